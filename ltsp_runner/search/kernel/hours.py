"""What a driver's other days, and the truck's other shift, leave of one day."""

from ltsp_runner.problem.instance import WEEK_DAYS
from ltsp_runner.problem.week import MIDNIGHT
from ltsp_runner.problem.windows import NEVER
from ltsp_runner.search.kernel.state import DRIVING, ON_DUTY, Record, SearchState


def hours_left(state: SearchState, route: Record) -> tuple[int, int, int]:
    """Return the driver's available window: its start, its end and the most minutes in it.

    It allows for the truck's other shift and for the driver's other days.
    """
    vehicle = state.stops[route.vehicle]
    first, last, longest = vehicle.first, vehicle.last, vehicle.longest
    if route.partner >= 0 and state.routes[route.partner].back >= 0:
        if route.second:
            first = max(first, state.routes[route.partner].back)
        else:
            last = min(last, state.routes[route.partner].leaves)
    if vehicle.links_days:
        rested, rests, minutes = _beside_other_days(state, route)
        if vehicle.ready_at < 0:
            return max(first, rested), min(last, rests), min(longest, minutes)
        last = min(last, rests, state.routes[route.id].left_at + minutes)
    return first, last, longest


def is_rested(state: SearchState, route: Record) -> bool:
    """Return whether a timed route keeps the driver's rest and hours in a week."""
    rested, rests, minutes = _beside_other_days(state, route)
    within = rested <= route.leaves and route.back <= min(rests, route.leaves + minutes)
    return bool(route.back < 0 or within)


def drives_too_long_in_week(state: SearchState, route: Record, driven: int) -> bool:
    """Return whether so many minutes in a route take some seven days over the limit on driving."""
    most = state.stops[route.vehicle].max_week_driving
    return bool(most < NEVER and driven and driven > most - _busiest(state, route, DRIVING))


def _busiest(state: SearchState, route: Record, kind: int) -> int:
    """Return the most minutes that any seven days with the route's have without it."""
    apart, minutes, busiest = state.parameters.routes_a_day, 0, 0
    first = max(0, route.day - WEEK_DAYS + 1)
    for day in range(first, min(len(state.sites), route.day + WEEK_DAYS)):
        minutes += _own_minutes(state, route, day, kind)
        if day - WEEK_DAYS >= first:
            minutes -= _own_minutes(state, route, day - WEEK_DAYS, kind)
        if day >= route.day:
            busiest = max(
                busiest, minutes + state.spent[route.id + (day - route.day) * apart, kind]
            )
    return busiest


def _own_minutes(state: SearchState, route: Record, day: int, kind: int) -> int:
    """Return the minutes of the route's driver on another of this thread's days."""
    if day == route.day or not state.scratch.owns[day]:
        return 0
    other = state.routes[route.id + (day - route.day) * state.parameters.routes_a_day]
    if 0 <= other.back < NEVER:
        return int(other.driven if kind == DRIVING else other.back - _leaves(other))
    return int(other.known_minutes if other.left_at >= 0 and kind == ON_DUTY else 0)


def _leaves(route: Record) -> int:
    return int(route.leaves if route.left_at < 0 else route.left_at)


def _beside_other_days(state: SearchState, route: Record) -> tuple[int, int, int]:
    """Return the window that the driver's other days leave, and the week's unused minutes."""
    vehicle, own = state.stops[route.vehicle], state.routes[route.id]
    days, apart = len(state.sites), state.parameters.routes_a_day
    first, last = own.not_before, own.not_after
    reach = 1 + vehicle.min_rest // MIDNIGHT if vehicle.min_rest else 0  # in days
    for day in range(max(0, route.day - reach), min(days, route.day + reach + 1)):
        other = state.routes[route.id + (day - route.day) * apart]
        if state.scratch.owns[day] and 0 <= other.back < NEVER:
            if day < route.day:
                first = max(first, other.back + vehicle.min_rest - (route.day - day) * MIDNIGHT)
            elif day > route.day:
                last = min(last, _leaves(other) - vehicle.min_rest + (day - route.day) * MIDNIGHT)
    if vehicle.max_week >= NEVER:
        return first, last, NEVER
    return first, last, vehicle.max_week - _busiest(state, route, ON_DUTY)
