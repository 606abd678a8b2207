# A fee for each truck that goes out, so that fewer trucks work longer days.
# On case 1 the schedule costs 54,743, against 54,333 with no rule, and 11,100 is charged.

param truck_fee >= 0;                             # (money a truck and day)

subject to Truck_Fee:
    Added_Cost['trucks'] = sum {b in BASES, a in START_ARCS[b]} truck_fee * Trucks[a];
