# Priorities in the week's lower bound.
#
# A plan that serves an urgent order first may drive further than one that delivers as much to
# others. Its lower bound is taken over the plans that deliver as much of each priority.
#
# Needed when a plan with priorities is short, for its lower bound.

set LIMITED_RANKS default {};                     # the priorities, but for the last
param most_short_of {LIMITED_RANKS} >= 0;         # what the plan leaves short of each (units)
set RANKED_DAYS {LIMITED_RANKS} within {DATED, DAYS} default {1..0, 1..0, 1..0};
                                                  # the orders that have it
set RANKED_WEEKS {LIMITED_RANKS} within UNDATED default {1..0, 1..0};    # and those with no day

# No priority is shorter than it is in the plan.
subject to Priority_Limit {r in LIMITED_RANKS}:
    sum {(m, p, d) in RANKED_DAYS[r]} Short[m, p, d]
  + sum {(m, p, d) in RANKED_DAYS[r]: (m, p) in GUARDED} Fall[m, p, d]
  + sum {(m, p) in RANKED_WEEKS[r]} Week_Short[m, p]
 <= most_short_of[r];
