# The lower bound on the week's total: driving, waiting and idle loaders.
#
# tactical/backhauls.mod bounds the driving, by flows of trucks with no clock. This model adds what
# loaders and the clock ask of those flows. Every schedule that passes the checker is a solution,
# so the linear relaxation is a lower bound. The planner starts with REVISITED, CLUSTERS, ROUTES
# and SHIFTS empty, and finds their members as it goes. It always reads the shipped files.

include tactical.mod;

param idle_cost >= 0;                             # cost of an idle loader (money an hour)
var Idle {FORESTS} >= 0;                          # its loaders' idle time in the week (minutes)


# ---- Revisits ----------------------------------------------------------------------------------
# Either each of a forest's loads has a driver of its own, who must come from a base, or drivers
# come back for more. A few who come back leave the loader idle while they are away.

set REVISITED within FORESTS default {};          # with one loader, and no self-loading truck
set OUTLETS {REVISITED} within {MILLS, PRODUCTS}; # the orders that it can serve
set DESTINATIONS {f in REVISITED} := setof {(m, p) in OUTLETS[f]} m;      # and their mills
param round_minutes {f in REVISITED, DESTINATIONS[f]} > 0;
                                                  # least from a loading to the next there (minutes)
param many_drivers {REVISITED} integer, >= 1;     # drivers from which idling is not counted (count)

# A forest's day is of kind 0 if no driver comes back. Otherwise its kind is the number of its
# drivers, or `many_drivers` for any more.
set DAY_KINDS := {f in REVISITED, 0..many_drivers[f]};

# the most that the order can take from the forest in a day (units)
param day_limit {f in REVISITED, (m, p) in OUTLETS[f]} := min(supply[f, p],
    (if (m, p) in UNDATED then daily_share[m, p]
     else stock_capacity[m, p] + max {d in DAYS} demand[m, p, d]));

var Kind_Days {DAY_KINDS} >= 0;                   # of that kind (days)
var Kind_Sent {(f, k) in DAY_KINDS, OUTLETS[f]} >= 0;
                                                  # on those days (units)
var Last_Loads {(f, k) in DAY_KINDS, DESTINATIONS[f]} >= 0;
                                                  # a driver's last from there that day (loads)
var Earlier_Loads {(f, k) in DAY_KINDS, DESTINATIONS[f]: k > 0} >= 0;
                                                  # after which the driver comes back (loads)
var Kind_Idle {DAY_KINDS} >= 0;                   # the loader's idle time on those days (minutes)

# Each day that is worked is of one kind.
subject to Kinds_Of_Day {f in REVISITED}:
    sum {k in 0..many_drivers[f]} Kind_Days[f, k] <= sum {d in DAYS} Works[f, d];

# All that a forest sends goes on a day of some kind.
subject to Kinds_Send {f in REVISITED, (m, p) in OUTLETS[f]}:
    sum {k in 0..many_drivers[f]} Kind_Sent[f, k, m, p] = sum {d in DAYS: (f, m, p, d) in HAULS}
        (if weighed = 1 then Amount[f, m, p, d] else Loads[f, m, p, d]);

# No day sends an order more than it can take.
subject to Kind_Order {(f, k) in DAY_KINDS, (m, p) in OUTLETS[f]}:
    Kind_Sent[f, k, m, p] <= day_limit[f, m, p] * Kind_Days[f, k];

# No day sends more than the forest has.
subject to Kind_Supply {(f, k) in DAY_KINDS, (f, p) in SUPPLIES}:
    sum {(m, p) in OUTLETS[f]} Kind_Sent[f, k, m, p] <= supply[f, p] * Kind_Days[f, k];

# What is sent needs loads, which are at most full.
subject to Kind_Enough_Loads {(f, k) in DAY_KINDS, m in DESTINATIONS[f]}:
    full_load * (Last_Loads[f, k, m] + (if k > 0 then Earlier_Loads[f, k, m] else 0))
 >= sum {(m, p) in OUTLETS[f]} Kind_Sent[f, k, m, p];

# No load is under the least that a truck goes out for.
subject to Kind_Least_Load {(f, k) in DAY_KINDS, m in DESTINATIONS[f]: k > 0}:
    least_load * (Last_Loads[f, k, m] + Earlier_Loads[f, k, m])
 <= sum {(m, p) in OUTLETS[f]} Kind_Sent[f, k, m, p];

# Each of a day's drivers has a last load.
subject to Kind_Drivers {(f, k) in DAY_KINDS: k > 0}:
    sum {m in DESTINATIONS[f]} Last_Loads[f, k, m] >= k * Kind_Days[f, k];

# Only the last kind can have more drivers than its number.
subject to Kind_No_More {(f, k) in DAY_KINDS: 0 < k and k < many_drivers[f]}:
    sum {m in DESTINATIONS[f]} Last_Loads[f, k, m] <= k * Kind_Days[f, k];

# During the shortest round of the day, the loader serves no other driver twice.
subject to Idle_One_Round {(f, k) in DAY_KINDS: 0 < k and k < many_drivers[f]}:
    Kind_Idle[f, k] >= Kind_Days[f, k]
        * ((min {m in DESTINATIONS[f]} round_minutes[f, m]) - k * service_minutes[f]);

# All the rounds of k drivers lie between their first loadings and their last.
subject to Idle_All_Rounds {(f, k) in DAY_KINDS: 0 < k and k < many_drivers[f]}:
    Kind_Idle[f, k]
 >= sum {m in DESTINATIONS[f]}
        (round_minutes[f, m] / k - service_minutes[f]) * Earlier_Loads[f, k, m];

# The week's idle time is at least that of its days.
subject to Idle_Kinds {f in REVISITED}:
    Idle[f] >= sum {k in 0..many_drivers[f]} Kind_Idle[f, k];

set CLUSTERS dimen 2, default {1..0, 1..0};       # a number, and a forest in REVISITED
set INSIDE {CLUSTERS} within FORESTS union MILLS; # that forest, and any other sites

# Each of a forest's drivers enters any cluster of sites that holds it.
subject to Cluster_Entries {(c, f) in CLUSTERS}:
    sum {(b, f2) in OUT_ROADS: f2 in INSIDE[c, f]} sum {d in DAYS} Outbound[b, f2, d]
  + sum {(m, f2) in EMPTY_ROADS: f2 in INSIDE[c, f] and not (m in INSIDE[c, f])}
        sum {d in DAYS} Deadheads[m, f2, d]
  + sum {(m, p) in DATED union UNDATED: m in INSIDE[c, f]}
        sum {d in DAYS, f2 in FETCHED_FROM[m, p, d]: not (f2 in INSIDE[c, f])} Loads[f2, m, p, d]
 >= sum {k in 0..many_drivers[f], m in DESTINATIONS[f]} Last_Loads[f, k, m];


# ---- Routes and shifts -------------------------------------------------------------------------
# The flows are made of whole routes, which keep time windows and lunch, and load only during
# loaders' shifts. Days with the same hours are added up as a group.

set GROUPS within DAYS default {};                # the first day of each group
set GROUP_DAYS {GROUPS} within DAYS;              # all its days
set SHIFT_FORESTS within {GROUPS, FORESTS} default {1..0, 1..0};      # forests that can send in it
set PERIODS dimen 3, default {1..0, 1..0, 1..0};  # a group, a site, and a part of the day by number
param period_minutes {FORESTS union MILLS} > 0;   # the length of a period there (minutes)

set ROUTES default {};                            # drivers' days, by number
param route_cost {ROUTES};                        # beyond its legs at driving_cost (money)
set SHIFTS default {};                            # loaders' days, by number
param shift_minutes {SHIFTS} >= 0;                # from first loading to end of last (minutes)
param spare_minutes {SHIFTS} >= 0;                # more than its most loads could fill (minutes)

# The routes and shifts again, by where they count. The number says how often, or for how long.

set CARRYING {GROUPS, LOADED_ROADS} dimen 2, default {1..0, 1..0};    # a route, and its loads
set DEADHEADING {GROUPS, EMPTY_ROADS} dimen 2, default {1..0, 1..0};  # a route, and its drives
set STARTING {GROUPS, OUT_ROADS} within ROUTES default {};            # routes that start so
set ENDING {GROUPS, HOME_ROADS} within ROUTES default {};             # routes that end so
set SERVED {PERIODS} dimen 2, default {1..0, 1..0};       # a route, and its minutes with a loader
set ON_SHIFT {PERIODS} dimen 2, default {1..0, 1..0};     # a shift, and its minutes
set SHIFTS_AT {SHIFT_FORESTS} within SHIFTS default {};   # the forest's shifts

var Driven {ROUTES} >= 0;                         # over the group's days (count)
var Worked {SHIFTS} >= 0;                         # over the group's days (count)
var Group_Idle {SHIFT_FORESTS} >= 0;              # its loaders' idle time in the group (minutes)

# Every load is on a route.
subject to Route_Loads {g in GROUPS, (f, m) in LOADED_ROADS}:
    sum {(r, n) in CARRYING[g, f, m]} n * Driven[r]
  = sum {d in GROUP_DAYS[g], (f, p) in SUPPLIES: (f, m, p, d) in HAULS} Loads[f, m, p, d];

# Routes' drives from mills to forests are the flows, which pay for them.
subject to Route_Deadheads {g in GROUPS, (m, f) in EMPTY_ROADS}:
    sum {(r, n) in DEADHEADING[g, m, f]} n * Driven[r]
  = sum {d in GROUP_DAYS[g]} Deadheads[m, f, d];

# So are their first drives.
subject to Route_Starts {g in GROUPS, (b, f) in OUT_ROADS}:
    sum {r in STARTING[g, b, f]} Driven[r] = sum {d in GROUP_DAYS[g]} Outbound[b, f, d];

# So are their last drives.
subject to Route_Ends {g in GROUPS, (m, b) in HOME_ROADS}:
    sum {r in ENDING[g, m, b]} Driven[r] = sum {d in GROUP_DAYS[g]} Homebound[m, b, d];

# A loader serves one truck at a time, and at a forest only during its shift.
subject to Period_Service {(g, j, t) in PERIODS}:
    sum {(r, n) in SERVED[g, j, t]} n * Driven[r]
 <= sum {(s, n) in ON_SHIFT[g, j, t]} n * Worked[s]
  + (if j in MILLS then loaders[j] * period_minutes[j] * card(GROUP_DAYS[g]) else 0);

# A loader has at most one shift on a day that is worked.
subject to One_Shift {(g, f) in SHIFT_FORESTS}:
    sum {s in SHIFTS_AT[g, f]} Worked[s] <= loaders[f] * sum {d in GROUP_DAYS[g]} Works[f, d];

# A loader on shift is idle when it is not loading.
subject to Idle_Shifts {(g, f) in SHIFT_FORESTS}:
    Group_Idle[g, f] >= sum {s in SHIFTS_AT[g, f]} shift_minutes[s] * Worked[s]
      - service_minutes[f] * sum {d in GROUP_DAYS[g]} By_Loader[f, d];

# A shift that is longer than its most loads take is idle for the rest.
subject to Idle_Long_Shifts {(g, f) in SHIFT_FORESTS}:
    Group_Idle[g, f] >= sum {s in SHIFTS_AT[g, f]} spare_minutes[s] * Worked[s];

# The week's idle time is at least that of its groups.
subject to Idle_Groups {f in FORESTS: card(GROUPS) > 0}:
    Idle[f] >= sum {(g, f) in SHIFT_FORESTS} Group_Idle[g, f];


# ---- What they add to the cost of driving ------------------------------------------------------

# Idle loaders, and routes' waiting, parking and dearer rates.
subject to Beyond_Driving {c in RULE_COSTS: c = 'week_bound'}:
    Rule_Cost[c] = sum {f in FORESTS} idle_cost / 60 * Idle[f]
      + sum {r in ROUTES} route_cost[r] * Driven[r];
