# Several time windows for a site in one day.
#
# Today's first opening and last closing are in time_windows.mod, and the gaps between are here.
# The network has no service in them. To change a window, edit the table of hours.

set GAPS dimen 3, default {1..0, 1..0, 1..0};     # a site that is shut from minute t until u

# No loading or unloading reaches into a gap between two windows.
check {(s, t, u) in GAPS, a in ARCS: origin[a] = s and kind[a] in {'loading', 'unloading'}}:
    starts[a] + busy[a] <= t or starts[a] >= u;
