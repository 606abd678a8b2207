"""Labels, and their extension by one visit: the arithmetic of the route evaluator.

A label says: the truck can be ready to go on at any time from `early` to `late`, for `cost` plus
`slope` for each minute past `early`. After `late` it can wait. When it is ready at time t, its
driver has been out for max(`busy`, t - `leaves_by`) minutes. Costs are piecewise linear in time,
so the work does not grow with finer steps.

A visit is described in the scratch space: a `drive` before it, the slots in which it can start,
and the `onward` minutes until the truck is ready again. Waiting costs `rate` before it, and
`next_rate` after it.
"""

from ltsp_runner.problem.windows import NEVER
from ltsp_runner.search.kernel.clocks import is_as_rested, run_clocks
from ltsp_runner.search.kernel.state import MOST_SLOTS, Record, SearchState, first_ending_after

LUNCH, HOME = -1, -2  # in place of a stop's position
START_LABELS = 2  # they come first: one for a day with lunch to come, and one for a day without
TINY = 1e-7


def require(scratch: Record, windows: int, shift: int) -> None:
    """Require the visit to start `shift` minutes after a time in this list of windows."""
    if windows:
        scratch.lists[scratch.list_count], scratch.shifts[scratch.list_count] = windows, shift
        scratch.list_count += 1


def find_slots(
    state: SearchState, line: Record, booked: int, service: int, time: int, latest: int
) -> None:
    """List the spans from `time` to `latest` that lie in the windows and between the bookings."""
    scratch, windows = state.scratch, state.windows
    count, booking, step = 0, first_ending_after(line, booked, time), scratch.step
    while time <= latest and count < MOST_SLOTS:
        while booking <= booked and line[booking].end <= time:
            booking += 1
        first, last = time, latest
        if booking <= booked:
            last = min(last, line[booking].start - service)
            if last < time:
                time = line[booking].end
                continue
        for number in range(scratch.list_count):
            at, shift = scratch.lists[number], scratch.shifts[number]
            while windows[at].last + shift < time:
                at += 1
            first = max(first, -(-(windows[at].first + shift) // step) * step)
            last = min(last, (windows[at].last + shift) // step * step)
        if first == time:
            scratch.slot_first[count], scratch.slot_last[count] = first, last
            scratch.slot_cost[count] = scratch.slot_slope[count] = 0.0
            count, first = count + 1, last + step
        time = first
    scratch.slot_count, scratch.list_count, scratch.uneven = count, 0, False


def dominates(other: Record, label: Record, rate: float, limited: bool) -> bool:
    """Return whether `other`, waiting at that rate, is as good as the label at all times."""
    if other.break_taken != label.break_taken or other.early > label.early:
        return False
    if limited and (other.busy > label.busy or other.leaves_by < label.leaves_by):
        return False
    if other.slope > rate and (label.slope <= rate or label.late > other.late):
        return False  # it was kept only for its shorter day, and stands in for no waiting
    for time in (label.early, label.late):
        theirs = other.cost + other.slope * (min(time, other.late) - other.early)
        theirs += rate * max(0, time - other.late)
        if theirs > label.cost + label.slope * (time - label.early) + TINY:
            return False
    return True


def _add(
    state: SearchState,
    vehicle: Record,
    parent: int,
    first: int,
    last: int,
    cost: float,
    slope: float,
) -> None:
    """Keep a label for a visit that starts from `first` to `last`, unless it is of no use."""
    scratch, labels = state.scratch, state.labels
    if scratch.label_count == len(labels):
        return
    before, label = labels[parent], labels[scratch.label_count]
    early, late = first + scratch.onward, last + scratch.onward
    busy = before.busy + scratch.drive + scratch.onward
    if vehicle.limited:
        slack = before.leaves_by + scratch.longest - early
        if busy > scratch.longest or slack < 0:
            return
        late = min(late, early + slack // scratch.step * scratch.step)
    if scratch.pausing:
        last = run_clocks(scratch, vehicle, before, label, first, late - scratch.onward)
        if last < first:
            return
        late = last + scratch.onward
    if min(cost, cost + slope * (late - early)) > scratch.budget:
        return
    label.early, label.late, label.cost, label.slope = early, late, cost, slope
    label.busy, label.leaves_by = busy, min(before.leaves_by, late - busy)
    label.break_taken = before.break_taken or scratch.position == LUNCH
    rival, pausing = scratch.newest, scratch.pausing
    while rival >= 0:
        other = labels[rival]
        is_better = dominates(other, label, scratch.next_rate, vehicle.limited)
        if is_better and (not pausing or is_as_rested(other, label)):
            return
        rival = other.rival
    label.parent, label.position, label.stop = parent, scratch.position, scratch.stop
    label.drive, label.onward, label.rival = scratch.drive, scratch.onward, scratch.newest
    scratch.newest = scratch.label_count
    scratch.label_count += 1


def extend(state: SearchState, vehicle: Record, low: int, high: int, before_lunch: int) -> None:
    """Extend labels [low:high] by the visit. With no lunch yet, it must start by `before_lunch`."""
    scratch = state.scratch
    rate, next_rate = scratch.rate, scratch.next_rate
    for parent in range(low, high):
        label = state.labels[parent]
        if label.break_taken and scratch.position == LUNCH:
            continue
        early, late = label.early + scratch.drive, label.late + scratch.drive
        if parent < START_LABELS:  # drives from a base keep their true minutes
            early = -(-early // scratch.step) * scratch.step
        latest = NEVER if label.break_taken else before_lunch
        for slot in range(scratch.slot_count):
            opens = max(early, scratch.slot_first[slot])
            closes = min(latest, scratch.slot_last[slot])
            if opens > closes:
                continue
            slope = scratch.slot_slope[slot]
            level = label.cost + scratch.slot_cost[slot] - slope * scratch.slot_first[slot]
            if opens <= late:  # the truck comes straight to it
                cost, last = (
                    level + slope * opens + label.slope * (opens - early),
                    min(late, closes),
                )
                rising = label.slope + slope
                # Where waiting afterwards is no dearer, a later start only shortens the day.
                if rising > next_rate or (rising == next_rate and not vehicle.limited):
                    _add(state, vehicle, parent, opens, opens, cost, 0.0)
                if rising < next_rate or vehicle.limited:
                    _add(state, vehicle, parent, opens, last, cost, rising)
            pays = rate + slope < next_rate
            if opens > late or (closes > late and pays):  # it waits first
                first = max(opens, late)
                cost = level + slope * first + label.slope * (late - early) + rate * (first - late)
                last, rising = (closes, rate + slope) if pays else (first, 0.0)
                _add(state, vehicle, parent, first, last, cost, rising)
            if closes >= late and not pays and slope >= 0 and not scratch.uneven:
                break  # later slots cost no less, and waiting can be done afterwards
