# A minimum stock.
#
# The paper lets a stock run out. Here the furthest that it falls under its minimum is a shortfall,
# and each day that ends under it costs a little more, so that the stock is filled again.
#
# Needed when a stock has a minimum.

param minimum_stock {GUARDED} >= 0;               # to be held at the end of every day (units)
param under_cost >= 0, default 0;                 # for each day that ends under it (money a unit)

# how far the stock is under it at the day's end; a cyclic stock never is (units)
var Under {(m, p) in GUARDED, d in 0..days} >= 0,
    <= (if d = 0 or cyclic_stock = 1 then 0 else minimum_stock[m, p]);

# 1: the stock may count as short that day. Only priorities make the day matter.
var Drawn_Down {GUARDED, DAYS: 'priorities' in RULE_COSTS} binary;

# Each day ends on the minimum, or is under it by the rest.
subject to Minimum_Stock {(m, p) in GUARDED, d in DAYS}:
    Stock[m, p, d] + Under[m, p, d] >= minimum_stock[m, p];

# What is missing counts as shortfall once, even if it is made up and drawn again.
subject to Stock_Falls {(m, p) in GUARDED, d in DAYS}:
    sum {d2 in 1..d} Fall[m, p, d2] >= Under[m, p, d];

# A shortfall cannot be put down to an earlier day, whose order may have a later priority.
subject to Short_When_Drawn {(m, p) in GUARDED, d in DAYS: 'priorities' in RULE_COSTS}:
    Short[m, p, d] + Fall[m, p, d] <= (demand[m, p, d] + minimum_stock[m, p]) * Drawn_Down[m, p, d];

# It counts only on a day that ends as far under the minimum as all the falls so far.
subject to Drawn_To_Lowest {(m, p) in GUARDED, d in DAYS: 'priorities' in RULE_COSTS}:
    Stock[m, p, d] + sum {d2 in 1..d} Fall[m, p, d2]
 <= minimum_stock[m, p] + stock_capacity[m, p] * (1 - Drawn_Down[m, p, d]);

# Staying under the minimum has its own penalty.
subject to Stays_Under {c in RULE_COSTS: c = 'minimum_stock'}:
    Rule_Cost[c] = sum {(m, p) in GUARDED, d in DAYS} under_cost * Under[m, p, d];
