# Wood that is ready in mid-week.
#
# The paper's supply can all be hauled on day 1.
#
# Needed when supply has days.

set NOT_ALL_READY within {SUPPLIES, DAYS} default {1..0, 1..0, 1..0};
                                                  # days on which some is still to come
param ready {NOT_ALL_READY} >= 0;                 # what has been ready by then (units)

# No wood is hauled before it is ready.
subject to Ready_Supply {(f, p, d) in NOT_ALL_READY}:
    sum {d2 in 1..d, m in SENT_TO[f, p, d2]}
        (if weighed = 1 then Amount[f, m, p, d2] else Loads[f, m, p, d2])
 <= ready[f, p, d];
