# Self-loading trucks.
#
# The paper's trucks all need a loader. One with its own crane has loading arcs that belong to no
# loader, so the day could take from the loaders the work that phase 1 planned for them.
#
# Needed when self-loading trucks use a forest that has min_hours, max_hours or cost_per_day.

set SHARED_FORESTS within FORESTS;                # whose limits or cost self-loading could dodge
param by_loader {SHARED_FORESTS} integer, >= 0;   # what phase 1 gives their loaders (loads)

# Self-loading trucks leave a forest's loaders the work that their limits and cost were met with.
subject to Loader_Share {f in SHARED_FORESTS}:
    sum {l in LOADERS: forest_of[l] = f} sum {k in 1..slots[l], a in LOADING[l, k]} Trucks[a]
  = by_loader[f];
