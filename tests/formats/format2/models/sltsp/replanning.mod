# Replanning a day that has begun.
#
# The paper plans each day once. After a breakdown or a closure, the past is fixed and the rest is
# planned again. An event lasts from minute t until minute u.
#
# Needed when the week has events, as in `ltsp replan`.

param now >= 0, default 0;                        # how much of the day has happened (minutes)
set PAST_ARCS within ARCS default {};             # each was taken by one truck before then
set CLOSURES dimen 4;                             # a road's two ends, or a site twice; t and u
set BREAKDOWNS dimen 3;                           # a base that is one truck; t and u

# What has happened stays, and nothing else starts in the past.
subject to Past_Stays {a in ARCS: starts[a] < now}:
    Trucks[a] = (if a in PAST_ARCS then 1 else 0);

# No work starts at a closed site, or on a closed road.
check {a in ARCS, (s, s2, t, u) in CLOSURES: origin[a] = s and destination[a] = s2}:
    busy[a] = 0 or kind[a] = 'break' or starts[a] < t or starts[a] >= u;

# A broken truck starts no work, and nor does one that is running late.
check {a in ARCS, (b, t, u) in BREAKDOWNS: base[a] = b}:
    busy[a] = 0 or kind[a] = 'break' or starts[a] < t or starts[a] >= u;

# Only a truck that has broken down by then is left where it is.
check {a in STOPPED_ARCS}: exists {(b, t, u) in BREAKDOWNS} (base[a] = b and t <= starts[a]);
