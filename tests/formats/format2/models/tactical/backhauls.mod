# Backhauls, and the lower bound on the week's driving.
#
# The paper chooses loads by their loaded driving alone, but empty driving costs as much. Here
# trucks flow from bases to forests, from mills to forests and from mills home, with no clock. Every
# plan of phase 2 is such a flow, so the linear relaxation is a lower bound on the cost of driving.
#
# Needed when backhauls = 1, with which the planner chooses loads and finds the week's lower bound.

param backhauls binary, default 0;                # 1: empty driving counts too
set FLEETS;                                       # trucks of one base with the same rules
set OUT_ROADS within {FLEETS, FORESTS};           # from the base to a first loading
set EMPTY_ROADS within {MILLS, FORESTS};          # from an unloading to the next loading
set HOME_ROADS within {MILLS, FLEETS};            # from a last unloading to the base
param out_minutes {OUT_ROADS} >= 0;               # the drive from base to forest (minutes)
param deadhead_minutes {EMPTY_ROADS} >= 0;        # the drive from mill to forest (minutes)
param home_minutes {HOME_ROADS} >= 0;             # the drive from mill to base (minutes)
param drivers {FLEETS, DAYS} integer, >= 0;       # who can go out that day (count)
param driver_minutes {FLEETS} >= 0;               # one driver's time, less lunch (minutes)
param most_short >= 0, default 1e9;               # most shortfall, for the lower bound (units)

var Outbound {OUT_ROADS, DAYS} >= 0;              # driving from base to forest (trucks)
var Deadheads {EMPTY_ROADS, DAYS} >= 0;           # driving from mill to forest (trucks)
var Homebound {HOME_ROADS, DAYS} >= 0;            # driving from mill to base (trucks)

# An empty truck comes for every load.
subject to Forest_Arrivals {f in FORESTS, d in DAYS: backhauls = 1}:
    sum {(b, f) in OUT_ROADS} Outbound[b, f, d] + sum {(m, f) in EMPTY_ROADS} Deadheads[m, f, d]
  = sum {(f, p) in SUPPLIES, m in SENT_TO[f, p, d]} Loads[f, m, p, d];

# An empty truck leaves the mill after every load.
subject to Mill_Departures {m in MILLS, d in DAYS: backhauls = 1}:
    sum {(m, b) in HOME_ROADS} Homebound[m, b, d] + sum {(m, f) in EMPTY_ROADS} Deadheads[m, f, d]
  = sum {(m, p) in DATED union UNDATED, f in FETCHED_FROM[m, p, d]} Loads[f, m, p, d];

# As many trucks come home to a base as left it.
subject to Base_Returns {b in FLEETS, d in DAYS: backhauls = 1}:
    sum {(m, b) in HOME_ROADS} Homebound[m, b, d] = sum {(b, f) in OUT_ROADS} Outbound[b, f, d];

# No more leave a base than it has drivers.
subject to Base_Drivers {b in FLEETS, d in DAYS: backhauls = 1}:
    sum {(b, f) in OUT_ROADS} Outbound[b, f, d] <= drivers[b, d];

# The day's empty driving is the sum of those three flows.
subject to Empty_Driving {d in DAYS: backhauls = 1}:
    Empty_Minutes[d] = sum {(b, f) in OUT_ROADS} out_minutes[b, f] * Outbound[b, f, d]
      + sum {(m, f) in EMPTY_ROADS} deadhead_minutes[m, f] * Deadheads[m, f, d]
      + sum {(m, b) in HOME_ROADS} home_minutes[m, b] * Homebound[m, b, d];

# Enough drivers go out to do the day's work.
subject to Enough_Drivers {d in DAYS: backhauls = 1}:
    Empty_Minutes[d] + sum {(f, p) in SUPPLIES, m in SENT_TO[f, p, d]} Loads[f, m, p, d]
        * (service_minutes[f] + loaded_minutes[f, m] + service_minutes[m])
 <= sum {(b, f) in OUT_ROADS} driver_minutes[b] * Outbound[b, f, d];

# A plan's lower bound is taken over the plans that deliver as much as it does.
subject to Shortfall_Limit {1..backhauls}:
    sum {(m, p) in DATED, d in DAYS} Short[m, p, d] + sum {(m, p) in UNDATED} Week_Short[m, p]
  + sum {(m, p) in GUARDED, d in DAYS} Fall[m, p, d]
 <= most_short;
