# Work that passes midnight.
#
# A working day belongs to the day on which it starts, and its minutes count on: 01:30 is 1530.
# No equation changes for that. To change the hours, edit day_starts and day_ends in the settings.

param day_minutes := 24 * 60;                     # from one day to the next (minutes)

# No truck leaves before the previous day's work has ended, so two days never meet at a loader.
check {b in BASES, a in START_ARCS[b]}: starts[a] >= horizon - day_minutes;
