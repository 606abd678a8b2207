# A haulier's least and most share of the week's loads.
#
# The paper has one fleet. A share ties the days, so each day is given its part of it. The most is
# a limit. The least yields to the orders: the search gives what it can, and no day takes that back.
#
# Needed when a fleet has min_loads or max_loads.

set SHARE_FLEETS default {};                      # fleets that have a share
set DELIVERIES {SHARE_FLEETS} within ARCS;        # their unloading arcs
param fleet_least {SHARE_FLEETS} >= 0;            # today's part of min_loads (loads)
param fleet_most {SHARE_FLEETS};                  # what other days leave of max_loads (loads)

# A fleet keeps its least share.
subject to Fleet_Least {h in SHARE_FLEETS}:
    sum {a in DELIVERIES[h]} Trucks[a] >= fleet_least[h];

# It hauls no more than its most.
subject to Fleet_Most {h in SHARE_FLEETS}:
    sum {a in DELIVERIES[h]} Trucks[a] <= fleet_most[h];
