# A school-bus curfew: no truck is on a road, in either direction, while the bus is.
# On case 1 the schedule costs 54,547, against 54,333 with no rule.

set BUS_ROADS within {FORESTS, MILLS};            # a road's two ends
set BUS_TIMES dimen 2;                            # from and until (minutes)

subject to School_Bus {a in ARCS, (t, u) in BUS_TIMES: starts[a] < u and starts[a] + busy[a] > t
        and ((origin[a], destination[a]) in BUS_ROADS or (destination[a], origin[a]) in BUS_ROADS)}:
    Trucks[a] = 0;
