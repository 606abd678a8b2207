# Phase 1, the tactical problem: which loads go from which forest to which mill on which day.
#
# El Hachemi, El Hallaoui, Gendreau and Rousseau, "Flow-based Integer Linear Programs to Solve
# the Weekly Log-Truck Scheduling Problem", section 4.1. The paper gives this model in prose
# only, so nothing here has an equation number. Quantities are full truckloads.


# ---- The week ----------------------------------------------------------------------------------

param days integer, >= 1;                         # length of the week (days)
set DAYS := 1..days;                              # J, the planning horizon
set FORESTS;                                      # F, the forest areas
set MILLS;                                        # M, the wood mills
set PRODUCTS;                                     # P, the assortments
set SUPPLIES within {FORESTS, PRODUCTS};          # what each forest has
set DATED within {MILLS, PRODUCTS};               # what each mill orders day by day
set UNDATED within {MILLS, PRODUCTS};             # what it orders as one total for the week
set HAULS within {FORESTS, MILLS, PRODUCTS, DAYS};    # trips that some truck could make that day

# The hauls again, by end, so that no constraint scans them all.
set SENT_TO {SUPPLIES, DAYS} within MILLS default {};                  # mills that can take it
set FETCHED_FROM {DATED union UNDATED, DAYS} within FORESTS default {};    # forests that have it

param supply {SUPPLIES} integer, >= 0;            # S, for the whole week (loads)
param demand {DATED, DAYS} integer, >= 0, default 0;  # D, used at the mill that day (loads)
param capacity {DATED} integer, >= 0, default 0;  # most stock overnight; 0 is just in time (loads)
param initial {DATED} integer, >= 0, default 0;   # stock before day 1 (loads)
param cyclic binary, default 0;                   # 1: each stock ends the week where it began
param week_demand {UNDATED} integer, >= 0;        # ordered with no day (loads)
param daily_share {UNDATED} integer, >= 0;        # most of it that one day takes (loads)

param loaders {FORESTS union MILLS} integer, >= 1;        # trucks served at once
param service_minutes {FORESTS union MILLS} > 0;          # one loading or unloading (minutes)
param turns {FORESTS union MILLS, DAYS} integer, >= 0;    # services that fit a loader's day
param min_hours {FORESTS} >= 0, default 0;        # least loading on a day that is worked (hours)
param max_hours {FORESTS} >= 0, default 24;       # most loading in a day, for each loader (hours)
param cost_per_day {FORESTS} >= 0, default 0;     # for a day that is worked (money)
set SELF_SERVED within {FORESTS, DAYS};           # where a self-loading truck can work

set LOADED_ROADS within {FORESTS, MILLS};         # the roads that hauls use
param loaded_minutes {LOADED_ROADS} >= 0;         # forest to mill (minutes)
param approach_minutes {FORESTS} >= 0, default 0; # shortest empty drive to the forest (minutes)
param most_loads {HAULS} >= 0, default 1e6;       # lowered to what phase 2 had room for (loads)
param truck_minutes {DAYS} >= 0;                  # all the trucks' time, less lunches (minutes)

param driving_cost >= 0;                          # (money an hour)
param shortfall_cost >= 0;                        # penalty for unmet demand (money a load)

var Loads {(f, m, p, d) in HAULS} integer, >= 0, <= most_loads[f, m, p, d];     # (loads)
var Stock {(m, p) in DATED, 0..days} >= 0, <= capacity[m, p];     # at the day's end (loads)
var Short {(m, p) in DATED, d in DAYS} integer, >= 0, <= demand[m, p, d];   # unmet (loads)
var Week_Short {UNDATED} >= 0;                    # unmet over the week (loads)
var Works {FORESTS, DAYS} binary;                 # 1: the forest's loader works that day
var By_Loader {FORESTS, DAYS} integer, >= 0;      # put on by the forest's own loaders (loads)
var Empty_Minutes {DAYS} >= 0;                    # driven empty; see "Backhauls" (minutes)

# The cost of full truckloads and of forests' working days. The paper has no shortfall: here
# demand that cannot be met is penalised. Empty driving counts only with backhauls on.
minimize Week_Cost:
    sum {(f, m, p, d) in HAULS} driving_cost / 60 * loaded_minutes[f, m] * Loads[f, m, p, d]
  + sum {f in FORESTS, d in DAYS} cost_per_day[f] * Works[f, d]
  + sum {(m, p) in DATED, d in DAYS} shortfall_cost * Short[m, p, d]
  + sum {(m, p) in UNDATED} shortfall_cost * Week_Short[m, p]
  + sum {d in DAYS} driving_cost / 60 * Empty_Minutes[d];

# A forest sends no more of a product than it has for the week.
subject to Supply {(f, p) in SUPPLIES}:
    sum {d in DAYS, m in SENT_TO[f, p, d]} Loads[f, m, p, d] <= supply[f, p];

# Each day's demand is met from stock and that day's deliveries. The rest is stocked.
subject to Daily_Demand {(m, p) in DATED, d in DAYS}:
    Stock[m, p, d - 1] + sum {f in FETCHED_FROM[m, p, d]} Loads[f, m, p, d] + Short[m, p, d]
  = demand[m, p, d] + Stock[m, p, d];

# The week starts with the stock that is known,
subject to Initial_Stock {(m, p) in DATED: cyclic = 0}:
    Stock[m, p, 0] = initial[m, p];

# or, where the week is to be repeated, with the stock that it ends on.
subject to Cyclic_Stock {(m, p) in DATED: cyclic = 1}:
    Stock[m, p, 0] = Stock[m, p, days];

# A forest's loaders put on all that it sends, but for what self-loading trucks take.
subject to Loader_Needed {f in FORESTS, d in DAYS: not ((f, d) in SELF_SERVED)}:
    By_Loader[f, d] >= sum {(f, p) in SUPPLIES, m in SENT_TO[f, p, d]} Loads[f, m, p, d];

# They put on nothing else.
subject to Loader_Used {f in FORESTS, d in DAYS}:
    By_Loader[f, d] <= sum {(f, p) in SUPPLIES, m in SENT_TO[f, p, d]} Loads[f, m, p, d];

# A loader works no more than its most hours, nor longer than trucks can be there.
subject to Loader_Most {f in FORESTS, d in DAYS}:
    By_Loader[f, d] <= Works[f, d] * min(loaders[f] * turns[f, d],
        floor(loaders[f] * max_hours[f] * 60 / service_minutes[f] + 1e-6));

# On a day when it works, it works its least hours.
subject to Loader_Least {f in FORESTS, d in DAYS: min_hours[f] > 0}:
    By_Loader[f, d] >= Works[f, d] * ceil(min_hours[f] * 60 / service_minutes[f] - 1e-6);

# A day's loads fit the trucks' time, were each reached by the shortest empty drive.
subject to Truck_Time {d in DAYS}:
    sum {(f, p) in SUPPLIES, m in SENT_TO[f, p, d]} Loads[f, m, p, d]
        * (approach_minutes[f] + service_minutes[f] + loaded_minutes[f, m] + service_minutes[m])
 <= truck_minutes[d];


# ---- Not in the paper: mills' bays and orders with no day --------------------------------------

# A mill takes no more loads than its bays can unload within its hours.
subject to Mill_Capacity {m in MILLS, d in DAYS}:
    sum {(m, p) in DATED union UNDATED, f in FETCHED_FROM[m, p, d]} Loads[f, m, p, d]
 <= loaders[m] * turns[m, d];

# An order with no day is met over the week,
subject to Weekly_Demand {(m, p) in UNDATED}:
    sum {d in DAYS, f in FETCHED_FROM[m, p, d]} Loads[f, m, p, d] + Week_Short[m, p]
  = week_demand[m, p];

# and is spread over its days.
subject to Even_Spread {(m, p) in UNDATED, d in DAYS}:
    sum {f in FETCHED_FROM[m, p, d]} Loads[f, m, p, d] <= daily_share[m, p];


# ---- Not in the paper: backhauls ---------------------------------------------------------------
# Empty driving costs as much as loaded driving, so the choice of loads should see it. Trucks
# flow from bases to forests, from mills to forests and from mills home, with no clock. Every
# schedule is such a flow, so the linear relaxation is a floor under the cost of driving.

param backhauls binary, default 0;                # 0: the paper's objective
set FLEETS;                                       # trucks of one base with the same rules
set OUT_ROADS within {FLEETS, FORESTS};           # from the base to a first loading
set EMPTY_ROADS within {MILLS, FORESTS};          # from an unloading to the next loading
set HOME_ROADS within {MILLS, FLEETS};            # from a last unloading to the base
param out_minutes {OUT_ROADS} >= 0;               # (minutes)
param deadhead_minutes {EMPTY_ROADS} >= 0;        # (minutes)
param home_minutes {HOME_ROADS} >= 0;             # (minutes)
param drivers {FLEETS, DAYS} integer, >= 0;       # who can go out that day
param driver_minutes {FLEETS} >= 0;               # one driver's time, less lunch (minutes)
param most_short >= 0, default 1e9;               # most shortfall, for the floor (loads)

var Out {OUT_ROADS, DAYS} >= 0;                   # (trucks)
var Deadheads {EMPTY_ROADS, DAYS} >= 0;           # (trucks)
var Home {HOME_ROADS, DAYS} >= 0;                 # (trucks)

# An empty truck comes for every load,
subject to Forest_Arrivals {f in FORESTS, d in DAYS: backhauls = 1}:
    sum {(b, f) in OUT_ROADS} Out[b, f, d] + sum {(m, f) in EMPTY_ROADS} Deadheads[m, f, d]
  = sum {(f, p) in SUPPLIES, m in SENT_TO[f, p, d]} Loads[f, m, p, d];

# and leaves the mill after it.
subject to Mill_Departures {m in MILLS, d in DAYS: backhauls = 1}:
    sum {(m, b) in HOME_ROADS} Home[m, b, d] + sum {(m, f) in EMPTY_ROADS} Deadheads[m, f, d]
  = sum {(m, p) in DATED union UNDATED, f in FETCHED_FROM[m, p, d]} Loads[f, m, p, d];

# As many trucks come home to a base as left it,
subject to Base_Returns {b in FLEETS, d in DAYS: backhauls = 1}:
    sum {(m, b) in HOME_ROADS} Home[m, b, d] = sum {(b, f) in OUT_ROADS} Out[b, f, d];

# and no more leave than it has drivers.
subject to Base_Drivers {b in FLEETS, d in DAYS: backhauls = 1}:
    sum {(b, f) in OUT_ROADS} Out[b, f, d] <= drivers[b, d];

# The day's empty driving is the sum of those three flows.
subject to Empty_Driving {d in DAYS: backhauls = 1}:
    Empty_Minutes[d] = sum {(b, f) in OUT_ROADS} out_minutes[b, f] * Out[b, f, d]
      + sum {(m, f) in EMPTY_ROADS} deadhead_minutes[m, f] * Deadheads[m, f, d]
      + sum {(m, b) in HOME_ROADS} home_minutes[m, b] * Home[m, b, d];

# Enough trucks go out to do the day's work.
subject to Trucks_Out {d in DAYS: backhauls = 1}:
    Empty_Minutes[d] + sum {(f, p) in SUPPLIES, m in SENT_TO[f, p, d]} Loads[f, m, p, d]
        * (service_minutes[f] + loaded_minutes[f, m] + service_minutes[m])
 <= sum {(b, f) in OUT_ROADS} driver_minutes[b] * Out[b, f, d];

# A plan's floor is taken over the plans that deliver as much as it does.
subject to Shortfall_Limit {d in DAYS: d = 1 and backhauls = 1}:
    sum {(m, p) in DATED, j in DAYS} Short[m, p, j] + sum {(m, p) in UNDATED} Week_Short[m, p]
 <= most_short;
