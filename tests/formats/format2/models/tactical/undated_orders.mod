# Orders with no day.
#
# The paper's demand is given day by day. Many mills order a total for the week, and want it to
# arrive evenly, or no faster than their max_per_day.
#
# Needed when an order has no day.

param week_demand {UNDATED} >= 0;                 # ordered with no day (units)
param daily_share {UNDATED} >= 0;                 # most of it that one day takes (units)

# An order with no day is met over the week.
subject to Weekly_Demand {(m, p) in UNDATED}:
    Week_Short[m, p] + sum {d in DAYS, f in FETCHED_FROM[m, p, d]}
        (if weighed = 1 then Amount[f, m, p, d] else Loads[f, m, p, d])
  = week_demand[m, p];

# It is spread over the week's days.
subject to Even_Spread {(m, p) in UNDATED, d in DAYS}:
    sum {f in FETCHED_FROM[m, p, d]} (if weighed = 1 then Amount[f, m, p, d] else Loads[f, m, p, d])
 <= daily_share[m, p];
