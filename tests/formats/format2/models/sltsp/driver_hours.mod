# Drivers' hours.
#
# The paper lets a truck work the whole day. A flow cannot tell one truck from another, so each
# driver whose hours are limited is a member of BASES, with one truck.
#
# Needed when a fleet has max_hours.

set TIMED_BASES within BASES;                     # single drivers whose hours are limited
param max_minutes {TIMED_BASES} >= 0;             # from leaving the base to being back (minutes)

# A driver with limited hours is alone in a copy of the network.
check {b in TIMED_BASES}: trucks[b] <= 1;

# No driver is out longer than the fleet's most hours.
subject to Driver_Hours {b in TIMED_BASES}:
    sum {a in END_ARCS[b]} ends[a] * Trucks[a] - sum {a in START_ARCS[b]} starts[a] * Trucks[a]
 <= max_minutes[b];
