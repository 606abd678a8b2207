# Rest between a driver's days, and hours in a week.
#
# The paper's days are independent. These rules tie them, so each day is given the driver's other
# days as data. Days that are solved side by side first divide what is to spare between them.
# Days worked before the week count among the other days. Each such driver is a member of BASES,
# with one truck.
#
# Needed when a fleet has min_rest_hours or max_week_hours.

set RESTING_BASES within BASES default {};        # single drivers who must rest
param min_rest {RESTING_BASES} >= 0;              # from coming back to leaving again (minutes)
param last_back {RESTING_BASES};                  # when the day before ends, mostly < 0 (minutes)
param next_out {RESTING_BASES};                   # when the day after starts (minutes)
set WEEKLY_BASES within BASES default {};         # single drivers whose week is limited
param max_week {WEEKLY_BASES} >= 0;               # away from the base in any seven days (minutes)
param other_days {WEEKLY_BASES} >= 0;             # the most that six others take of that (minutes)

# A driver has rested before leaving.
subject to Rest_Before {b in RESTING_BASES}:
    sum {a in START_ARCS[b]} (starts[a] - last_back[b] - min_rest[b]) * Trucks[a] >= 0;

# A driver is back in time to rest before the next day's start.
subject to Rest_After {b in RESTING_BASES}:
    sum {a in END_ARCS[b]} (next_out[b] - ends[a] - min_rest[b]) * Trucks[a] >= 0;

# No seven days hold more than a driver's hours for a week.
subject to Week_Hours {b in WEEKLY_BASES}:
    sum {a in END_ARCS[b]} ends[a] * Trucks[a] - sum {a in START_ARCS[b]} starts[a] * Trucks[a]
 <= max_week[b] - other_days[b];
