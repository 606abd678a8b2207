# Lunch.
#
# The paper's lunch is in its network and has no equation. So is ours, but a short morning or
# afternoon may go without. These checks hold the data to that. To change lunch, edit the settings.

param lunch_from >= 0;                            # when lunch may start (minutes)
param lunch_to >= 0;                              # when it must be over (minutes)
param break_from {BASES} default lunch_from;      # the first, for a night crew (minutes)
param break_to {BASES} default lunch_to;          # the second, for a night crew (minutes)
param lunch_minutes >= 0;                         # how long it lasts; 0 is no lunch (minutes)
param lunch_for_all binary;                       # 1: also in a short morning or afternoon
set LUNCHLESS_ARCS within ARCS;                   # end arcs before lunch, start arcs after it

# Lunch is taken whole, at a mill, inside its time window.
check {a in ARCS: kind[a] = 'break'}:
    origin[a] in MILLS and busy[a] = lunch_minutes
    and starts[a] >= break_from[base[a]] and starts[a] + busy[a] <= break_to[base[a]];

# Only a short morning or afternoon goes without lunch, and only where the week allows it.
check {a in LUNCHLESS_ARCS diff STOPPED_ARCS}: lunch_for_all = 0 and
    (kind[a] = 'end' and ends[a] <= break_from[base[a]] + lunch_minutes
     or kind[a] = 'start' and starts[a] >= break_to[base[a]] - lunch_minutes);
