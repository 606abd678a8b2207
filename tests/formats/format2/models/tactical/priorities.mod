# Priorities of orders.
#
# The paper meets all demand. Where that cannot be done, an order that comes first has a penalty
# for shortfall that outweighs the loads of later orders that it could displace.
#
# Needed when orders have priorities.

param priority_cost {DATED, DAYS} >= 0, default 0;        # on top of shortfall_cost (money a unit)
param week_priority_cost {UNDATED} >= 0, default 0;       # the same, with no day (money a unit)

# An order that comes first is dearer to leave short.
subject to Priorities {c in RULE_COSTS: c = 'priorities'}:
    Rule_Cost[c] = sum {(m, p) in DATED, d in DAYS} priority_cost[m, p, d] * Short[m, p, d]
      + sum {(m, p) in GUARDED, d in DAYS} priority_cost[m, p, d] * Fall[m, p, d]
      + sum {(m, p) in UNDATED} week_priority_cost[m, p] * Week_Short[m, p];
