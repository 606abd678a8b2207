# Empty trucks that pass through other places.
#
# The paper has a road between any two places. Here an empty drive is one arc, however many roads
# it takes, and these checks hold the data to that. To have none, set shortcuts to no.

set SHORTCUTS default {};                         # ways over several roads, by number
set TAKING {SHORTCUTS} within ARCS;               # the arcs that go that way
set LEGS dimen 3, default {1..0, 1..0, 1..0};     # a shortcut, and the two ends of a road on it
param leg_after {LEGS} >= 0;                      # the drive before that road (minutes)
param leg_minutes {LEGS} >= 0;                    # the drive on that road (minutes)
param way_minutes {w in SHORTCUTS} :=             # the drive on them all (minutes)
    sum {(w, s, s2) in LEGS} leg_minutes[w, s, s2];

# Only an empty truck takes a shortcut, and it drives every leg.
check {w in SHORTCUTS, a in TAKING[w]}:
    kind[a] in {'start', 'deadhead', 'end'} and busy[a] = way_minutes[w];
