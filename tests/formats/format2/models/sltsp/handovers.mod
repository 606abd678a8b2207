# Two drivers for one truck.
#
# The paper has one shift. Here each of a truck's two drivers is a member of BASES, and the truck
# cannot be out with both at once.
#
# Needed when a fleet works two shifts.

set HANDOVERS within {BASES, BASES};              # the first and second driver of one truck

# A driver who shares a truck is alone in a copy of the network.
check {(b, b2) in HANDOVERS}: trucks[b] <= 1 and trucks[b2] <= 1;

# A second driver leaves once the first is back at the base.
subject to Handover {(b, b2) in HANDOVERS}:
    sum {a in END_ARCS[b]} ends[a] * Trucks[a]
 <= horizon - sum {a in START_ARCS[b2]} (horizon - starts[a]) * Trucks[a];
