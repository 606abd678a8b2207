# Mills' unloading capacity.
#
# The paper limits only the forests' loaders in phase 1, so it can choose more loads for a mill
# than phase 2 can unload there. Without this file phase 2 still keeps to (5), and leaves loads.

# A mill takes no more loads than its loaders can unload within its time window.
subject to Mill_Capacity {m in MILLS, d in DAYS}:
    sum {(m, p) in DATED union UNDATED, f in FETCHED_FROM[m, p, d]} Loads[f, m, p, d]
 <= loaders[m] * turns[m, d];
