# A driver's hours at the wheel.
#
# The paper has no such limit. Each driver who has one is a member of BASES, with one truck.
#
# Needed when a fleet has max_driving_hours.

set DRIVING_BASES within BASES default {};        # single drivers whose driving is limited
set DRIVES_OF {DRIVING_BASES} within ARCS;        # their arcs on which a truck drives
param max_driving {DRIVING_BASES} >= 0;           # in one day (minutes)

# No driver drives for longer than the limit.
subject to Driving_Limit {b in DRIVING_BASES}:
    sum {a in DRIVES_OF[b]} busy[a] * Trucks[a] <= max_driving[b];
