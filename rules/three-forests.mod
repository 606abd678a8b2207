# At most three forests are open in a day, as when three loaders move between them.
# On case 1 the schedule costs 56,627, against 54,333 with no rule.

param most_forests integer, >= 0;                 # (forests a day)

subject to Open_Forests {d in DAYS}:
    sum {f in FORESTS} Works[f, d] <= most_forests;
