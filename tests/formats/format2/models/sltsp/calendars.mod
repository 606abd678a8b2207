# Several time windows for a site in one day.
#
# Today's first opening and last closing are in time_windows.mod, and the gaps between are here.
# The network has no service in them. To change a window, edit the table of hours.

set SPLIT_SITES within FORESTS union MILLS default {};    # those with several windows today
set GAPS {SPLIT_SITES} dimen 2;                   # when the site is shut: from minute t until u
set SERVICES_AT {SPLIT_SITES} within ARCS;        # its loading or unloading arcs

# No loading or unloading reaches into a gap between two windows.
check {s in SPLIT_SITES, (t, u) in GAPS[s], a in SERVICES_AT[s]}:
    starts[a] + busy[a] <= t or starts[a] >= u;
