# A minimum stock.
#
# The paper lets a stock run out. Here a fall under the minimum is a shortfall, and each day that
# ends under it costs a little more, so that the stock is filled again.
#
# Needed when a stock has a minimum.

param minimum_stock {GUARDED} >= 0;               # to be held at the end of every day (units)
param under_cost >= 0, default 0;                 # for each day that ends under it (money a unit)

# how far the stock is under it at the day's end; a cyclic stock never is (units)
var Under {(m, p) in GUARDED, d in 0..days} >= 0,
    <= (if d = 0 or cyclic_stock = 1 then 0 else minimum_stock[m, p]);

# Each day ends on the minimum, or is under it by the rest.
subject to Minimum_Stock {(m, p) in GUARDED, d in DAYS}:
    Stock[m, p, d] + Under[m, p, d] >= minimum_stock[m, p];

# What is missing counts as shortfall once, on the day that it goes.
subject to Stock_Falls {(m, p) in GUARDED, d in DAYS}:
    Fall[m, p, d] >= Under[m, p, d] - Under[m, p, d - 1];

# Staying under the minimum has its own penalty.
subject to Stays_Under {c in RULE_COSTS: c = 'minimum_stock'}:
    Rule_Cost[c] = sum {(m, p) in GUARDED, d in DAYS} under_cost * Under[m, p, d];
