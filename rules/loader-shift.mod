# No loader's operator works a longer shift than this, from first loading to last.
# On case 1 the schedule costs 54,123, against 54,333 with no rule.

param longest_shift >= 0;                         # (minutes)

subject to Loader_Shift {l in LOADERS}:
    Shift_End[l] - Shift_Start[l] <= longest_shift;
