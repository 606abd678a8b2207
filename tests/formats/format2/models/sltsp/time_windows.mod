# Time windows of sites and fleets.
#
# The paper has one horizon for all. Here an arc outside a time window is left out of the network,
# and these checks hold the data to that. To change a time window, edit the week's tables.

param opens {FORESTS union MILLS} >= 0;           # when the site opens today (minutes)
param closes {FORESTS union MILLS} >= 0;          # when it closes; 0 on a closed day (minutes)
param leaves_from {BASES} >= 0;                   # when the base's trucks may leave (minutes)
param back_by {BASES} <= horizon;                 # when they must be back (minutes)

# Loading and unloading lie within the site's time window.
check {a in ARCS: kind[a] in {'loading', 'unloading'}}:
    starts[a] >= opens[origin[a]] and starts[a] + busy[a] <= closes[origin[a]];

# Trucks leave and come back within their fleet's time window.
check {b in BASES, a in START_ARCS[b] union END_ARCS[b]}:
    starts[a] >= leaves_from[b] and ends[a] <= back_by[b];
