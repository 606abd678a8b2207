# Forests and products that a fleet may not haul.
#
# The paper's trucks are all alike. Here a base's copy of the network lacks the arcs that its trucks
# may not take, and this check holds the data to that. To change a ban, edit the table of fleets.

set BARRED_FORESTS within {BASES, FORESTS};       # where the base's trucks may not load
set BARRED_CARGO dimen 2;                         # a base, and a cargo that it may not carry

# No truck hauls from a forest, or carries a cargo, that it is barred from.
check {(f, m, c) in HAULS, a in HAULING[f, m, c]}:
    not ((base[a], f) in BARRED_FORESTS or (base[a], c) in BARRED_CARGO);
