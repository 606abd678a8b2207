# Valid inequalities for (6) and (7).
#
# In the linear relaxation of (6) and (7), fractional flows let a shift end before it starts. These
# rows stand beside them, and raise the lower bound. They cut off no plan and change no cost: in any
# solution without them, set Started and Finished by each loader's first and last loading.
#
# To switch them off, remove this file's include from sltsp.mod, or put this line in a .dat file
# beside the models: param use_inequalities := 0;

param use_inequalities binary, default 1;         # 1: these rows stand beside the paper's
set BOUNDED_LOADERS := {l in LOADERS: tight = 0 and use_inequalities = 1};
                                                  # the loaders that have these rows
param sure_loads {LOADERS} integer, >= 0, default 0;
                                                  # what the loader puts on in any plan (loads)
param last_start {(l, k) in SLOTS} integer, >= 0, <= k, default k;
                                                  # where they must start, to finish in k (slot)

# 1: the loader's first loading is in this slot or an earlier one
var Started {l in BOUNDED_LOADERS, k in 0..slots[l]} binary, <= (if k = 0 then 0 else 1);
# 1: its last loading is in this slot or an earlier one
var Finished {l in BOUNDED_LOADERS, k in 0..slots[l]} binary,
    >= (if k = slots[l] and sure_loads[l] > 0 then 1 else 0), <= (if k = 0 then 0 else 1);

# A shift that has started stays started.
subject to Stays_Started {l in BOUNDED_LOADERS, k in 1..slots[l]}:
    Started[l, k - 1] <= Started[l, k];

# A shift that is finished stays finished.
subject to Stays_Finished {l in BOUNDED_LOADERS, k in 1..slots[l]}:
    Finished[l, k - 1] <= Finished[l, k];

# A loader that may have nothing to do still finishes any shift that it starts.
subject to Finishes {l in BOUNDED_LOADERS: sure_loads[l] = 0}:
    Started[l, slots[l]] <= Finished[l, slots[l]];

# A loader loads only from its first loading to its last.
subject to Loads_In_Shift {l in BOUNDED_LOADERS, k in 1..slots[l]}:
    sum {a in LOADING[l, k]} Trucks[a] <= Started[l, k] - Finished[l, k - 1];

# Those two lie far enough apart for its loads.
subject to Room_For_Loads {l in BOUNDED_LOADERS, k in 1..slots[l]}:
    Finished[l, k] <= Started[l, last_start[l, k]];

# The span of (6) and (7) lasts from the start of the first to the end of the last.
subject to Least_Span {l in BOUNDED_LOADERS}:
    Shift_End[l] - Shift_Start[l] >= sum {k in 1..slots[l]}
        ((slot_time[l, k] + load_minutes[l]) * (Finished[l, k] - Finished[l, k - 1])
         - slot_time[l, k] * (Started[l, k] - Started[l, k - 1]));
