# A truck that is running late.
#
# The paper's trucks keep their times. A late one is among the BREAKDOWNS of replanning.mod until it
# can go on. But unlike a driver who waits for a repair, its driver cannot use that time for lunch.

set LATE_BASES within BASES default {};           # single trucks that are running late
param late_from {LATE_BASES};                     # when each was found to be late (minutes)
param late_until {LATE_BASES};                    # when each can go on (minutes)

# A late driver starts no lunch in that time.
check {a in ARCS: kind[a] = 'break' and base[a] in LATE_BASES}:
    starts[a] < late_from[base[a]] or starts[a] >= late_until[base[a]];
