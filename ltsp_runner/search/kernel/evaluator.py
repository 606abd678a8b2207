"""The route evaluator: whether a driver can do some stops in order, when, and at what cost.

It holds every rule of a driver's day: time windows of sites, roads and vehicles, other trucks'
bookings, lunch, breaks, the driver's hours and rest, the truck's other shift, and locks. It finds a
timing whenever there is one. That is the cheapest, unless a limit on hours cuts the cheapest off.
A modeller's bans are time windows here too, and prices and limits add to a timing's cost.
"""

from ltsp_runner.problem.windows import NEVER
from ltsp_runner.search.kernel.clocks import describe, most_breaks, with_breaks
from ltsp_runner.search.kernel.costs import book, truck_cost, uses_loader
from ltsp_runner.search.kernel.counters import count_stops, list_at, service_list
from ltsp_runner.search.kernel.guidance import charge, charge_shift, join_slots
from ltsp_runner.search.kernel.hours import drives_too_long_in_week, hours_left, is_rested
from ltsp_runner.search.kernel.labels import (
    HOME,
    LUNCH,
    START_LABELS,
    TINY,
    extend,
    find_slots,
    require,
)
from ltsp_runner.search.kernel.state import (
    INFEASIBLE,
    LUNCH_AT,
    Record,
    SearchState,
    copy_route,
    fits_lock,
    loader_at,
    stop_at,
    uniform,
)

_BREAK_COST = 1e-5  # so that of two timings that cost the same, the one with fewer breaks is taken


def measure(state: SearchState, route: Record) -> None:
    """Work out a route's driving cost and its length from its stops."""
    legs, stops = state.legs[route.table], state.stops
    driving, length, driven, place = 0.0, 0, 0, route.vehicle
    for at in range(route.count):
        stop = route.stop[at]
        driving += legs[place, stop].cost
        length += legs[place, stop].minutes + stops[stop].service
        driven += legs[place, stop].minutes - legs[place, stop].rounding
        if at % 2 == 0 and not legs[route.vehicle, stop].allowed:
            driving += INFEASIBLE
        place = stop
    if state.parameters.locked and not _keeps_locks(state, route):
        driving += INFEASIBLE
    route.driving = driving + legs[place, route.vehicle].cost
    route.length = length + legs[place, route.vehicle].minutes
    route.driven = driven + legs[place, route.vehicle].minutes


def _keeps_locks(state: SearchState, route: Record) -> bool:
    """Return whether the route's locked loads are as they must be, but for their times."""
    turn = 0
    for at in range(0, route.count, 2):
        number = route.amount[at + 1]
        if number:
            own = state.locks[number].turn
            if 0 < own < turn or not fits_lock(state, number, route, route.stop[at]):
                return False
            turn = max(turn, own)
    return True


def spare_minutes(vehicle: Record, route: Record) -> int:
    """Return the most minutes by which a measured route could grow."""
    lunch = vehicle.lunch if vehicle.skip_if_back_by < 0 else 0
    return int(vehicle.longest - lunch - route.length)


def too_long(vehicle: Record, route: Record) -> bool:
    """Return whether a measured route is too long for its driver, however it is timed."""
    too_far = route.driven > vehicle.max_driving
    return bool(too_far or (route.count and spare_minutes(vehicle, route) < 0))


def waiting_cost(vehicle: Record, route: Record) -> float:
    """Return what a timed route's waiting costs. Lunch is not paid.

    Nor is a break, but the search prices it as a wait. Or it would call every long wait a break.
    """
    lunch = vehicle.true_lunch if route.lunch >= 0 else 0
    return float(vehicle.waiting_cost * (route.back - route.leaves - route.length - lunch))


def evaluate(state: SearchState, route: Record, budget: float) -> float:
    """Time a measured route that has no bookings, and return what it would add to the cost.

    Returns INFEASIBLE if it cannot be timed within the budget.
    """
    parameters, vehicle = state.parameters, state.stops[route.vehicle]
    if parameters.change_cost and _as_planned(state, route):
        state.planned[route.id].length, state.planned[route.id].table = route.length, route.table
        state.planned[route.id].driven = route.driven
        copy_route(state.planned[route.id], route)
        cost = book(state, route, 1)
        book(state, route, -1)
        return cost if cost <= budget else INFEASIBLE
    route.kept = False
    fixed = parameters.change_cost + truck_cost(state, route)
    budget -= fixed
    if route.count == 0 and vehicle.ready_at < 0:
        route.waiting, route.lunch, route.back, route.break_count = 0.0, -1, -1, 0
        return parameters.change_cost if budget >= 0 else INFEASIBLE
    limit, cost, table = budget if route.count else INFEASIBLE / 2, INFEASIBLE, route.table
    for other in range(2 if parameters.detours else 1):
        if other:
            route.table ^= 1
            measure(state, route)
        counted = count_stops(state, route, 1) if parameters.counting else 0.0
        relief = state.scratch.penalty if parameters.timed_terms or parameters.shift_terms else 0.0
        found = _time(state, route, min(limit, cost - TINY) - counted + relief)
        if parameters.counting:
            count_stops(state, route, -1)
        if found < INFEASIBLE:
            cost, table = found + counted, route.table
    if route.table != table:
        route.table = table
        measure(state, route)
    if parameters.counting and cost < INFEASIBLE:  # the timing saw only an estimate of penalties
        cost = book(state, route, 1) - fixed
        book(state, route, -1)
    if route.count == 0 and cost >= INFEASIBLE:
        blocks = route.partner >= 0 and state.routes[route.partner].count > 0
        penalty = parameters.infeasible_penalty if blocks else parameters.stranded_penalty
        cost = route.driving = penalty * parameters.shortfall_cost
        route.waiting, route.back = 0.0, NEVER
    return cost + fixed if cost <= min(budget, INFEASIBLE / 2) else INFEASIBLE


def _as_planned(state: SearchState, route: Record) -> bool:
    """Return whether the route has the old plan's stops, and their times are still free."""
    planned = state.planned[route.id]
    if not planned.kept or planned.count != route.count:
        return False
    for at in range(route.count):
        if planned.stop[at] != route.stop[at] or planned.amount[at] != route.amount[at]:
            return False
        if uses_loader(state, route, at):
            line, time = (
                state.bookings[planned.day, loader_at(state, planned, at)],
                planned.time[at],
            )
            find_slots(state, line, line[0].start, state.stops[route.stop[at]].service, time, time)
            if not state.scratch.slot_count:
                return False
    if state.stops[route.vehicle].links_days and not is_rested(state, planned):
        return False
    if drives_too_long_in_week(state, route, route.driven):
        return False
    if route.partner < 0 or planned.back < 0 or state.routes[route.partner].back < 0:
        return True
    partner = state.routes[route.partner]
    return bool(partner.back <= planned.leaves if route.second else planned.back <= partner.leaves)


def _time(state: SearchState, route: Record, budget: float) -> float:
    """Find the cheapest timing on the route's table of legs, and return its cost.

    The route is unchanged if there is none within the budget.
    """
    vehicle = state.stops[route.vehicle]
    if route.driving >= INFEASIBLE or too_long(vehicle, route):
        return INFEASIBLE
    if vehicle.links_days and drives_too_long_in_week(state, route, route.driven):
        return INFEASIBLE
    first, last, longest = hours_left(state, route)
    best, at = INFEASIBLE, vehicle.windows
    while True:  # the day lies within one of the truck's time windows
        opens = max(first, state.windows[at].first) if at else first
        closes = min(last, state.windows[at].last) if at else last
        best = min(
            best, _time_within(state, route, min(budget, best - TINY), opens, closes, longest)
        )
        at += 1
        if not vehicle.windows or state.windows[at].first >= NEVER:
            return best


def _time_within(
    state: SearchState, route: Record, budget: float, first: int, last: int, longest: int
) -> float:
    scratch, vehicle = state.scratch, state.stops[route.vehicle]
    sure = _prepare(state, route, last)
    if sure >= INFEASIBLE or sure > budget:
        return INFEASIBLE
    # A timing with no clocks is a relaxation that is far quicker, and rules most routes out.
    scratch.budget, low = budget - sure, 0
    for pausing in range(2 if vehicle.break_minutes else 1):
        set_off(state, route, first, last, longest)
        scratch.pausing = pausing
        low = _label(state, route)
        if low == scratch.label_count:
            return INFEASIBLE
    return sure + _write_cheapest(state, route, low)


def _label(state: SearchState, route: Record) -> int:
    """Extend the start labels by every stop, and return the first label that is home."""
    scratch, low = state.scratch, 0
    if state.stops[route.vehicle].starts_at_mill:
        _take_lunch(state, route, route.vehicle, low)
    for at in range(route.count):
        high, scratch.newest = scratch.label_count, -1
        visit(state, route, at, low, high)
        if scratch.label_count == high:
            return int(high)
        low = high
    high = scratch.label_count
    go_home(state, route, stop_at(route, route.count - 1), low, high)
    return int(high)


def _prepare(state: SearchState, route: Record, latest: int) -> float:
    """Note each stop's window and repeated loaders. Return a lower bound on the route's cost."""
    scratch, stops, legs = state.scratch, state.stops, state.legs[route.table]
    place = route.vehicle
    for at in range(route.count - 1, -1, -1):
        stop = stops[route.stop[at]]
        site = state.sites[route.day, stop.site]
        latest = min(latest - legs[route.stop[at], place].minutes - stop.service, site.last)
        if place == route.vehicle:  # the other drives take whole steps
            latest = latest // scratch.step * scratch.step
        if state.parameters.locked and at % 2 and route.amount[at]:
            latest = min(latest, state.locks[route.amount[at]].latest)
        if latest < site.first:
            return INFEASIBLE
        scratch.earliest[at], scratch.latest[at], place = site.first, latest, route.stop[at]
    for at in range(scratch.held):
        scratch.earliest[at] = route.time[at]
        scratch.latest[at] = min(scratch.latest[at], route.time[at])
    for at in range(0, route.count, 2):
        scratch.first_visit[at] = scratch.last_visit[at] = True
        for before in range(0, at, 2):
            if loader_at(state, route, before) == loader_at(state, route, at):
                scratch.first_visit[at] = scratch.last_visit[before] = False
    idle = 0.0
    for at in range(0, route.count, 2):
        if uses_loader(state, route, at):
            stop, line = (
                stops[route.stop[at]],
                state.bookings[route.day, loader_at(state, route, at)],
            )
            if line[0].start or not scratch.first_visit[at]:
                idle -= stop.true_service * stop.idle_cost
            if _lengthens(scratch, at, line, stop.service):
                idle += stop.service * stop.idle_cost
    return float(route.driving + idle)


def _lengthens(scratch: Record, at: int, line: Record, service: int) -> bool:
    """Return whether this is the route's only visit to a loader whose shift has no gap."""
    count, once = line[0].start, scratch.first_visit[at] and scratch.last_visit[at]
    return bool(count and once and line[count].start - line[1].start < count * service)


def set_off(state: SearchState, route: Record, first: int, last: int, longest: int) -> None:
    """Begin with the start labels. At the base, leaving later costs nothing."""
    scratch, vehicle = state.scratch, state.stops[route.vehicle]
    under_way = vehicle.ready_at >= 0
    for number in range(START_LABELS):
        label = state.labels[number]
        label.early, label.late = (
            (vehicle.ready_at, vehicle.ready_at) if under_way else (first, last)
        )
        label.break_taken = number == 1
        if label.break_taken:
            label.early = max(label.early, vehicle.skip_if_leaves_from)
        label.cost, label.slope, label.busy, label.leaves_by = 0.0, 0.0, 0, NEVER
        label.stop, label.driven, label.worked = route.vehicle, vehicle.driven, vehicle.worked
        label.rested_by = vehicle.ready_at - vehicle.worked if under_way else NEVER
    scratch.label_count, scratch.newest, scratch.stop = START_LABELS, -1, route.vehicle
    scratch.leaves_from, scratch.back_by, scratch.next_rate = first, last, vehicle.waiting_cost
    scratch.longest, scratch.pausing = longest, False


def visit(state: SearchState, route: Record, at: int, low: int, high: int) -> None:
    """Extend labels [low:high] by a stop. A loading includes the drive to its mill.

    So every visit ends at a mill, and lunch may follow it.
    """
    first_new = state.scratch.label_count
    if state.scratch.pausing:
        _serve_with_breaks(state, route, at, low, high)
    else:
        _serve(state, route, at, low, high, 0, 0)
    _take_lunch(state, route, route.stop[at | 1], first_new)


def _serve_with_breaks(state: SearchState, route: Record, at: int, low: int, high: int) -> None:
    """Extend the labels once for each way to have breaks on the drives around a loading."""
    rate, most, most_before, most_after = state.scratch.next_rate, 0, 0, 0
    if at % 2 == 0:
        legs, stop, vehicle = state.legs[route.table], route.stop[at], state.stops[route.vehicle]
        to, haul = legs[stop_at(route, at - 1), stop], legs[stop, route.stop[at + 1]]
        most = most_breaks(vehicle, to.minutes + state.stops[stop].service + haul.minutes)
        most_before = most_breaks(vehicle, to.minutes - to.rounding)
        most_after = most_breaks(vehicle, haul.minutes - haul.rounding)
    for before in range(most_before + 1):
        for after in range(min(most_after, most - before) + 1):
            state.scratch.next_rate = rate
            _serve(state, route, at, low, high, before, after)


def _serve(
    state: SearchState, route: Record, at: int, low: int, high: int, before: int, after: int
) -> None:
    """Extend labels [low:high] by a service, with so many breaks on the drives around a loading."""
    scratch, legs, vehicle = state.scratch, state.legs[route.table], state.stops[route.vehicle]
    stop = state.stops[route.stop[at]]
    drive, onward, earliest, loader_cost = 0, stop.service, NEVER, stop.idle_cost
    service = service_list(state, route, at) if state.parameters.edited else 0
    require(scratch, service, 0)
    for parent in range(low, high):
        earliest = min(earliest, state.labels[parent].early)
    require(scratch, state.sites[route.day, stop.site].windows, 0)
    place, mill = route.stop[at - 1] if at else route.vehicle, route.stop[at | 1]
    approach, haul = legs[place, route.stop[at]], legs[route.stop[at], mill]
    grid = 1 if place == route.vehicle else scratch.step  # a drive from the base is not rounded
    if at % 2 == 0:
        drive = with_breaks(vehicle, approach, before, grid)
        onward += with_breaks(vehicle, haul, after, scratch.step)
        require(scratch, approach.windows, drive)
        require(scratch, haul.windows, -stop.service)
        if place == route.vehicle:
            require(scratch, vehicle.windows, drive)
            earliest = max(earliest, scratch.leaves_from) + drive
            earliest = -(-earliest // scratch.step) * scratch.step - drive
    line, queues = (
        state.bookings[route.day, loader_at(state, route, at)],
        uses_loader(state, route, at),
    )
    booked = line[0].start if queues else 0
    earliest = max(earliest + drive, scratch.earliest[at])
    find_slots(state, line, booked, stop.service, earliest, scratch.latest[at])

    # A loader that no other truck visits idles for as long as this one is away, which makes
    # every minute between two visits dearer. Any other loader idles if its shift grows.
    scratch.rate = scratch.next_rate
    ahead = behind = fixed = 0.0
    if queues and at % 2 == 0:
        ahead, behind = loader_cost * scratch.first_visit[at], loader_cost * scratch.last_visit[at]
        if not booked:
            scratch.next_rate += ahead - behind
        elif _lengthens(scratch, at, line, stop.service):
            fixed = -loader_cost * stop.service  # the lower bound holds this much already
    fixed += (scratch.rate - vehicle.waiting_cost) * drive
    fixed += (scratch.next_rate - vehicle.waiting_cost) * onward
    if scratch.pausing:
        fixed += _describe_service(state, route, at, drive, onward, before, after)
    for slot in range(scratch.slot_count):
        time, cost = scratch.slot_first[slot], fixed
        if booked and time < line[1].start:
            cost, scratch.slot_slope[slot] = cost + ahead * (line[1].start - time), -ahead
        elif booked and time > line[booked].start:
            cost, scratch.slot_slope[slot] = cost + behind * (time - line[booked].start), behind
        scratch.slot_cost[slot] = cost
    if state.parameters.timed_terms:
        charge(state, route.day, service, 0)
        if at % 2 == 0:
            charge(state, route.day, approach.windows, drive)
            charge(state, route.day, haul.windows, -stop.service)
        join_slots(scratch)
    if state.parameters.shift_terms and queues and at % 2 == 0:
        is_first, is_last = scratch.first_visit[at] > 0, scratch.last_visit[at] > 0
        charge_shift(state, route.day, line, stop.true_service, is_first, is_last)

    scratch.position, scratch.stop = at, route.stop[at]
    scratch.drive, scratch.onward = drive, onward
    extend(state, vehicle, low, high, vehicle.put_off_until - onward)


def _describe_service(
    state: SearchState, route: Record, at: int, drive: int, onward: int, before: int, after: int
) -> float:
    """Describe the visit for the clocks. Return what its breaks add to the cost."""
    scratch, legs, vehicle = state.scratch, state.legs[route.table], state.stops[route.vehicle]
    service, scratch.lunching, scratch.rounding = state.stops[route.stop[at]].service, 0, 0
    if at % 2:
        describe(scratch, 0, 0, 0, 0)
        describe(scratch, 1, service, 0, 0)
        return 0.0
    to, haul = (
        legs[stop_at(route, at - 1), route.stop[at]],
        legs[route.stop[at], route.stop[at + 1]],
    )
    empty, loaded = to.minutes - to.rounding, haul.minutes - haul.rounding
    describe(scratch, 0, drive - empty - before * vehicle.break_minutes, empty, before)
    describe(scratch, 1, service, loaded, after)
    scratch.rounding = onward - service - loaded - after * vehicle.break_minutes
    if after:  # the truck leaves the forest when it is loaded, so that rounding is at the mill too
        scratch.rounding += service - state.stops[route.stop[at]].true_service
    added = drive + onward - service - to.minutes - haul.minutes
    return float(vehicle.waiting_cost * added + _BREAK_COST * (before + after))


def _take_lunch(state: SearchState, route: Record, mill: int, low: int) -> None:
    """Add labels in which the driver has lunch at that stop, after those from `low` on."""
    scratch, labels, vehicle = state.scratch, state.labels, state.stops[route.vehicle]
    high = scratch.label_count
    while low < high and (labels[low].break_taken or labels[low].early > vehicle.lunch_last):
        low += 1
    if low == high:
        return
    there = list_at(state, route, mill, LUNCH_AT) if state.parameters.edited else 0
    # A wait may draw a short lunch out into a pause.
    pause = -(-vehicle.break_minutes // scratch.step) * scratch.step
    for longer in range(2 if scratch.pausing and pause > vehicle.lunch else 1):
        minutes = pause if longer else vehicle.lunch
        require(scratch, vehicle.lunch_windows, 0)
        require(scratch, there, 0)
        find_slots(state, state.bookings[0, 0], 0, 0, vehicle.lunch_first, vehicle.lunch_last)
        scratch.rate = scratch.next_rate
        for slot in range(scratch.slot_count):
            unpaid = vehicle.waiting_cost * vehicle.true_lunch
            scratch.slot_cost[slot] = scratch.rate * minutes - unpaid
        charge(state, route.day, there, 0)
        scratch.position, scratch.drive = LUNCH, 0
        scratch.onward = scratch.lunching = minutes
        extend(state, vehicle, low, high, NEVER)


def go_home(state: SearchState, route: Record, place: int, low: int, high: int) -> None:
    """Extend labels [low:high], which are at that stop, by the drive to the base."""
    scratch, vehicle = state.scratch, state.stops[route.vehicle]
    leg, scratch.newest = state.legs[route.table, place, route.vehicle], -1
    step, line = scratch.step, state.bookings[0, 0]
    for breaks in range(1 + (most_breaks(vehicle, leg.minutes) if scratch.pausing else 0)):
        minutes = with_breaks(vehicle, leg, breaks, 1)
        require(scratch, leg.windows, 0)
        require(scratch, vehicle.windows, -minutes)
        latest = (scratch.back_by - minutes) // step * step
        find_slots(state, line, 0, 0, scratch.leaves_from // step * step, latest)
        if scratch.pausing:
            describe(scratch, 0, 0, 0, 0)
            describe(scratch, 1, 0, leg.minutes, breaks)
            scratch.lunching = scratch.rounding = 0
            for slot in range(scratch.slot_count):
                scratch.slot_cost[slot] = vehicle.waiting_cost * (minutes - leg.minutes)
                scratch.slot_cost[slot] += _BREAK_COST * breaks
        if state.parameters.timed_terms:
            charge(state, route.day, leg.windows, 0)
        scratch.position, scratch.drive, scratch.onward = HOME, 0, minutes
        scratch.rate = scratch.next_rate
        extend(state, vehicle, low, high, (vehicle.skip_if_back_by - minutes) // step * step)


def _write_cheapest(state: SearchState, route: Record, low: int) -> float:
    """Write the times of the cheapest label from `low` on into the route, and return its cost."""
    scratch, labels = state.scratch, state.labels
    best, best_cost, best_rank, ready = low, INFEASIBLE, INFEASIBLE, 0
    for number in range(low, scratch.label_count):
        label = labels[number]
        # Ties that fall at random let the search move on plateaus.
        chance = uniform(scratch) if state.parameters.random_ties and not scratch.soonest else 0.0
        late = label.slope < -TINY or (label.slope < TINY and chance > 0.5)
        time = label.late if late else label.early
        cost = label.cost + label.slope * (time - label.early)
        rank = cost + TINY * (uniform(scratch) if chance else time / 1000)
        if rank < best_rank:
            best, best_cost, best_rank, ready = number, cost, rank, time
    route.back, route.lunch, route.break_count = ready, -1, 0
    while best >= START_LABELS:
        label = labels[best]
        if scratch.pausing and label.position == HOME:
            route.break_count = route.breaks[route.count] = label.after
        elif scratch.pausing and label.position >= 0 and label.position % 2 == 0:
            route.breaks[label.position], route.breaks[label.position + 1] = (
                label.before,
                label.after,
            )
            route.break_count += label.before + label.after
        ready -= label.onward
        if label.position == HOME:
            route.homeward = ready
        elif label.position == LUNCH:
            route.lunch = ready
        else:
            route.time[label.position] = ready
        best = label.parent
        ready = min(ready - label.drive, labels[best].late)
    route.leaves = ready
    route.waiting = waiting_cost(state.stops[route.vehicle], route)
    return best_cost
