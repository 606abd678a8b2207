"""The arrays that the compiled search works on.

A route is a row of stops: a source (a forest's product) at each even position, and an order at
each odd one. Vehicles are stops too: a leg from one starts where the truck does, and a leg to one
ends at its base. A mill's bays count as loaders.
Quantities are whole numbers: of loads or, in a weighed week, of thousandths of its unit.
"""

from dataclasses import dataclass, fields
from typing import Annotated, Any

import numpy as np

from ltsp_runner.search.parameters import MOVES, SearchParameters

Record = Any  # one element of a structured array
# For the arguments of entry points.
Flags = Annotated[Any, np.dtype(bool), 1]
Pairs = Annotated[Any, np.dtype("i8"), 2]

MOST_STOPS = 96  # in one route
MOST_LABELS = 1024  # while timing one route
MOST_SLOTS = 800  # in one loader's day
MOST_CHANGED = 60  # routes in one move, beside those of one day
MOST_LOADS = 2048  # of one product, whose amounts are balanced together
MOST_PLACES = 64  # tried for one load
MOST_CANDIDATES = 4096  # sources, or routes of one day, that a move looks at
INFEASIBLE = 1e12  # as a cost
FAR = 1 << 14  # the minutes of a leg that does not exist
ON_DUTY, DRIVING = range(2)  # the minutes that are limited in a week
LUNCH_AT, WAITING_AT, SERVICE_AT = range(3)  # columns after the legs'; the last for each loader
RUIN_RECREATE, EXCHANGE, CHANGE_FOREST, SWAP_STOPS, ROTATE, CHANGE_LOADER, DISPATCH = range(
    len(MOVES)
)


def _record(**fields: object) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


# Lists of windows lie end to end, each closed by a window at NEVER. A field called `windows` has
# the position of one. It is 0 where there is no limit, or none beyond a first and a last time.
WINDOW = _record(first="i4", last="i4", terms="i4", always="i4")  # for these two, see `counters`
# Chains of terms lie end to end too, each closed by counter -1. The chain at 0 is empty.
TERM = _record(counter="i4", stride="i4", amount="f8", slope="f8")  # the stride is for each day
COUNTER = _record(  # a modeller's row or variable: see `rows`
    value="f8",
    least="f8",
    most="f8",
    day="i4",  # -1 if it counts on several
    is_weekly="?",
    relief="f8",  # the most that moves could save on it, at the last recount
    # For a row.
    unit="f8",  # its usual term
    weight="f8",  # the penalty for each unit of excess
    excess="f8",  # as it was at the last recount
    uses="i4",  # terms that it holds
    loads="f8",  # on which those rest
    needs="i4",  # of them, for its bounds to hold
    owner="i4",  # the variable that yields to it, else 0
    factor="f8",  # that variable's in it
    constraint="i4",  # its rows' weights rise and fall together
    may_lapse="?",  # it can also be met by taking all its terms away
    is_wall="?",  # its penalty is always high
    # For a variable.
    terms="i4",
    rest="f8",  # its value where no row pushes it
    price="f8",
    next_unsettled="i4",
    is_unsettled="?",
    is_whole="?",
)
LEG = _record(
    cost="f8",  # driving, and the waiting that rounding adds
    windows="i4",  # in which the drive can start
    minutes="i2",
    rounding="u1",  # the part of them that is not driven
    allowed="?",  # from a vehicle to a source: it may load there
)
STOP = _record(
    site="i4",
    service="i4",
    true_service="i4",
    first_loader="i4",  # of the site, among all loaders
    loaders="i4",  # 0 for a load that is already aboard
    product="i4",
    aboard="i4",  # the amount of a load that is already on its truck
    undated="?",  # an order that any day may fill
    min_loads="i4",  # of a forest's day, or of a fleet's week
    max_loads="i4",
    cost_per_day="f8",  # a vehicle has it here only if two drivers share it, else on its legs
    idle_cost="f8",
    reserve="i8",  # the minimum of an order's stock
    unpromised="i8",  # the part of an order that the old plan left short too
    newest="i4",  # the last in this stop's chain: of labels in exploring reach, else of loads
    arrivals="i4",  # and that of the chain of all ways to reach this forest
    to_haul="i4",  # in dispatching: the loads that the day had, and has not got back yet
    needs="i8",  # likewise: how much more an order should get that day
    at_cut="i8",  # an order's `needs`, or a source's `to_haul`, as the dispatch began
    # The rest is for vehicles.
    first="i4",
    last="i4",
    windows="i4",
    longest="i4",
    limited="?",  # by a driver's most hours, and not by `first` and `last` alone
    self_loading="?",
    starts_at_mill="?",
    ready_at="i4",  # for a truck that is under way, else -1
    payload="i4",
    least_load="i4",
    max_driving="i4",
    min_rest="i4",  # 0 if there is none
    max_week="i4",
    max_week_driving="i4",
    links_days="?",  # by any of those three
    break_minutes="i4",  # 0 if the driver needs no pause
    break_after_driving="i4",
    break_after_work="i4",
    driven="i4",  # for a truck that is under way: since the last pause
    worked="i4",
    fleet="i4",  # the vehicle that counts its fleet's loads, if that has a share, else -1
    carried="i4",
    waiting_cost="f8",
    lunch="i4",
    true_lunch="i4",
    lunch_first="i4",
    lunch_last="i4",
    lunch_windows="i4",
    skip_if_back_by="i4",
    skip_if_leaves_from="i4",
    put_off_until="i4",
)
SITE_DAY = _record(
    first="i4",
    last="i4",
    windows="i4",
    loads="i4",  # its loaders'
    to_serve="i4",  # in dispatching: the minutes that the loads still to haul will take there
    past="i4",  # at site 0, in replanning: the terms of what cannot change that day
)
# `give` is what the loads could shed, and each still hold its truck's least load.
ORDER_DAY = _record(due="i8", room="i8", most="i8", loads="i8", give="i8", weight="f8")  # `Order`
SUPPLY_DAY = _record(spare="i8", give="i8")  # of what is ready by that day: what no route takes
LOAD = _record(  # see `amounts`
    route="i4",
    at="i4",
    day="i4",
    source="i4",
    order="i4",
    give="i4",  # what it holds above its truck's least load
    room="i4",  # and under its payload
    next_from="i4",  # the next load from the same source, else -1
    next_to="i4",  # and for the same order
    parent="i4",
    queued="i4",  # the load at this position in the queue
    seen="?",
)
# A loader's bookings are in order from position 1. Position 0 has their number as its `start`,
# and as its `route` a window whose two chains are the terms at the shift's start and at its end.
BOOKING = _record(start="i2", end="i2", route="i4")  # the route is -1 for what cannot change
ROUTE = _record(
    id="i4",
    day="i4",
    vehicle="i4",
    table="i4",  # of legs
    twin="i4",  # the route before it, if that is of a like truck, else -1
    partner="i4",  # the same truck's other shift, else -1
    second="?",
    kept="?",  # it is as the old plan has it
    count="i4",  # of stops
    lunch="i4",  # when it starts, else -1
    leaves="i4",
    homeward="i4",
    back="i4",  # -1 for a truck that stays at its base, and NEVER for one that is stranded
    length="i4",  # minutes of driving and service
    driven="i4",  # minutes of driving alone
    # For rest and a week's hours: what is known of the driver beside the days of this thread.
    not_before="i4",
    not_after="i4",
    left_at="i4",  # for a driver who is under way, else -1
    known_minutes="i4",  # away from the base that day
    free_at="i4",  # in dispatching: when it can take another load, or NEVER
    break_count="i4",  # `breaks` means nothing if this is 0
    driving="f8",
    waiting="f8",
    prices="f8",  # what its terms added to counter 0, if that is above 0
    stop=("i2", MOST_STOPS),
    loader=("i2", MOST_STOPS),  # which of the site's
    time=("i2", MOST_STOPS),
    amount=("i4", MOST_STOPS),  # at each source. At an order: the number of its lock, else 0
    breaks=("u1", MOST_STOPS + 1),  # on the drive to each stop, and home
)
# What a locked load must have. A day or site of -1 is any. Its unloading starts by `latest`.
LOCK = _record(first_driver="i4", last_driver="i4", day="i4", site="i4", latest="i4", turn="i4")
LABEL = _record(  # see the evaluator
    cost="f8",
    slope="f8",
    early="i4",
    late="i4",
    busy="i4",
    leaves_by="i4",
    parent="i4",
    rival="i4",  # the label before it at the same place, else -1
    position="i2",
    stop="i2",
    drive="i2",
    onward="i2",
    driven="i2",  # for these three, see `clocks`
    worked="i2",
    rested_by="i4",
    before="u1",  # breaks on the drive before the visit
    after="u1",
    break_taken="?",
    any_later="?",  # for an arrival at a forest: its road lets it come at any later time too
)
# For `screening`. A leg `begins` and `ends` after so many minutes of its route's length.
ROUTE_LEG = _record(tail="i4", head="i4", begins="i4", ends="i4", cost="f8")
# The positions in two routes, and what the new leg from each adds to the length before its head.
CUT = _record(p="i2", q="i2", out="i4", back="i4", cost="f4")
PARAMETERS = _record(
    **{one.name: "i8" if one.type is int else "f8" for one in fields(SearchParameters)},
    sources="i4",
    orders="i4",
    products="i4",
    routes_a_day="i4",
    minute_cost="f8",  # of driving: the unit of temperatures
    loader_cost="f8",
    shortfall_cost="f8",
    share_cost="f8",
    full_load="f8",
    weighed="?",
    shares="?",
    reserves="?",
    under_weight="f8",
    change_cost="f8",  # for a route that is not kept; 0 unless replanning
    detours="?",  # tables of legs come in pairs: waiting for closed roads, and going round them
    edited="?",  # the tables of legs have columns for what happens at each stop
    counting="?",  # there are terms
    timed_terms="?",
    shift_terms="?",
    amount_terms="?",
    lapsing="?",  # some limit can also be met by taking all its terms away
    gathering="f8",  # times the root of a forest's loads that day: see `Penalties.gathering`
    fills_up="?",  # a forest's short day is led to its least hours, and not to no load
    locked="?",  # the week has locks
    rewards="?",  # a load that no order needs may pay all the same
)
SCRATCH = _record(
    day_count="i4",  # this thread's days
    days=("i4", 400),
    owns=("u1", 400),  # 1 for each of them
    random="u8",
    step="i4",
    penalty="f8",  # the counters' `relief` in all
    unsettled="i4",  # the first variable on that list, else 0
    # The visit that the evaluator is extending labels by.
    leaves_from="i4",
    back_by="i4",
    longest="i4",
    position="i4",
    stop="i4",
    drive="i4",
    onward="i4",
    rate="f8",
    next_rate="f8",
    budget="f8",
    pausing="?",  # the labels have clocks, and the next five describe the visit for them
    still=("i4", 2),
    driving=("i4", 2),
    breaks=("i4", 2),
    rounding="i4",  # after the second drive
    lunching="i4",  # its minutes, if the visit is a lunch
    newest="i4",
    label_count="i4",
    list_count="i4",
    lists=("i4", 5),
    shifts=("i4", 5),
    uneven="?",  # a later slot may cost less
    slot_count="i4",
    slot_first=("i4", MOST_SLOTS),
    slot_last=("i4", MOST_SLOTS),
    slot_cost=("f8", MOST_SLOTS),
    slot_slope=("f8", MOST_SLOTS),
    # By position in the route that it is timing.
    earliest=("i4", MOST_STOPS),
    latest=("i4", MOST_STOPS),
    first_visit=("u1", MOST_STOPS),  # of this route to that loader
    last_visit=("u1", MOST_STOPS),
    route_legs=(ROUTE_LEG, (2, MOST_STOPS + 1)),
    cuts=(CUT, (MOST_STOPS + 1) * (MOST_STOPS // 2 + 1)),
    # Dispatching.
    held="i4",  # so many of the route's first stops keep their times
    soonest="?",  # of the cheapest timings, the evaluator takes the earliest
    non_delay="?",  # a load takes the first free turns if it can
    thrift="f8",  # the share of loaded driving that counts as waste
    urgency="f8",  # for these six weights, see `SearchParameters`
    pace="f8",
    source_pace="f8",
    loyalty="f8",
    favour="f8",
    noise="f8",
    # Sampling.
    narrow="?",  # the move looks at a sample of the routes, and at the cheapest sources
    candidate_count="i4",
    candidates=("i4", MOST_CANDIDATES),  # routes
    sources=("i4", MOST_CANDIDATES),
    source_ranks=("f4", MOST_CANDIDATES),
    # Ruin and recreate.
    changed_count="i4",
    pending_count="i4",
    pending=("i4", 256),  # orders whose loads were removed
    any_size="?",  # a load is placed for its cost alone, whatever its truck and source hold
    lock="i4",  # that the load being inserted is to keep, else 0
    place_rank=("f8", MOST_PLACES),
    place_price=("f8", MOST_PLACES),
    place=("i8", MOST_PLACES),
    statistics=("f8", (len(MOVES), 4)),  # the fields of `MoveStatistics`
)


@dataclass(frozen=True, eq=False)
class SearchState:
    """Each array is annotated with its dtype and its dimensions. With none, it is one record."""

    parameters: Annotated[Any, PARAMETERS, 0]
    scratch: Annotated[Any, SCRATCH, 0]  # one thread's
    windows: Annotated[Any, WINDOW, 1]
    terms: Annotated[Any, TERM, 1]
    counters: Annotated[Any, COUNTER, 1]
    hauls: Annotated[Any, np.dtype("i4"), 3]  # by day, source and order: the terms of an amount
    legs: Annotated[Any, LEG, 3]  # by table, stop and stop
    stops: Annotated[Any, STOP, 1]
    sites: Annotated[Any, SITE_DAY, 2]  # by day and site
    orders: Annotated[Any, ORDER_DAY, 2]  # by order and day
    supplies: Annotated[Any, SUPPLY_DAY, 2]  # by source and day; one column if all is ready at once
    bookings: Annotated[Any, BOOKING, 3]  # by day, loader and position
    routes: Annotated[Any, ROUTE, 1]  # by day, then by driver
    planned: Annotated[Any, ROUTE, 1]  # the same as the old plan has them; empty unless replanning
    drafts: Annotated[Any, ROUTE, 1]  # two routes being tried, then those that a move has changed
    # By route, and ON_DUTY or DRIVING: the driver's minutes, in the seven days up to the route's,
    # that are not this thread's to use. They were worked earlier, or are other threads'.
    spent: Annotated[Any, np.dtype("i4"), 2]
    quotas: Annotated[Any, np.dtype("i2"), 2]  # by source and order: `to_haul` for each pair
    labels: Annotated[Any, LABEL, 1]
    loads: Annotated[Any, LOAD, 1]  # empty unless the week is weighed
    locks: Annotated[Any, LOCK, 1]  # from position 1


def uniform(scratch: Record) -> float:
    """Return a random number in (0, 1], by xorshift."""
    bits = scratch.random
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    scratch.random = bits
    return float((np.int64(bits >> np.uint64(11)) + 1) * 2.0**-53)


def below(scratch: Record, limit: int) -> int:
    """Return a random whole number from 0 to just under the limit."""
    return int((1.0 - uniform(scratch)) * limit)


def any_day(scratch: Record) -> int:
    """Choose one of this thread's days at random."""
    return int(scratch.days[below(scratch, scratch.day_count)])


def any_route_on(state: SearchState, day: int) -> Record:
    apart = state.parameters.routes_a_day
    return state.routes[day * apart + below(state.scratch, apart)]


def any_route(state: SearchState) -> Record:
    return any_route_on(state, any_day(state.scratch))


def stop_at(route: Record, at: int) -> int:
    """Return the stop at that position. Before the first and after the last, it is the vehicle."""
    return int(route.stop[at] if 0 <= at < route.count else route.vehicle)


def loader_at(state: SearchState, route: Record, at: int) -> int:
    """Return the loader that serves the route's stop at that position, among all loaders."""
    return int(state.stops[route.stop[at]].first_loader + route.loader[at])


def first_ending_after(line: Record, booked: int, time: int) -> int:
    """Return the position of the first of a loader's bookings that ends later than that time."""
    low = 1
    while booked > 0:
        half = (booked + 1) >> 1
        low += half * (line[low + half - 1].end <= time)
        booked -= half
    return low


def copy_route(source: Record, target: Record) -> None:
    target.id, target.day, target.vehicle = source.id, source.day, source.vehicle
    target.table, target.kept = source.table, source.kept
    target.partner, target.second, target.count = source.partner, source.second, source.count
    target.lunch, target.leaves, target.back = source.lunch, source.leaves, source.back
    target.homeward, target.length = source.homeward, source.length
    target.driving, target.waiting = source.driving, source.waiting
    target.prices, target.driven = source.prices, source.driven
    target.break_count = source.break_count
    for at in range(source.count + 1 if source.break_count else 0):
        target.breaks[at] = source.breaks[at]
    for at in range(source.count):
        target.stop[at], target.loader[at] = source.stop[at], source.loader[at]
        target.time[at], target.amount[at] = source.time[at], source.amount[at]


def copy_stop(source: Record, at: int, target: Record, to: int) -> None:
    target.stop[to], target.loader[to] = source.stop[at], source.loader[at]
    target.amount[to] = source.amount[at]


def has_free_twin(state: SearchState, route: Record) -> bool:
    """Return whether an empty route can be skipped, as a like truck before it is free too."""
    routes, apart = state.routes, state.parameters.routes_a_day
    if route.twin < 0 or routes[route.twin].count:
        return False
    if not state.stops[route.vehicle].links_days:
        return True
    stops = 0
    for number in range(route.twin % apart, len(routes), apart):
        other = routes[number]  # another thread may be changing it
        stops += other.count if state.scratch.owns[other.day] else other.known_minutes
    return stops == 0


def fits_lock(state: SearchState, number: int, route: Record, source: int) -> bool:
    """Return whether a load from that source in that route has its lock's truck, day and site."""
    lock, driver = state.locks[number], route.id % state.parameters.routes_a_day
    if not lock.first_driver <= driver <= lock.last_driver:
        return False
    has_day = lock.day < 0 or lock.day == route.day
    return bool(has_day and (lock.site < 0 or lock.site == state.stops[source].site))


def rank_place(scratch: Record, count: int, most: int, rank: float, price: float, code: int) -> int:
    """Keep a place among the `most` that rank best, and return how many there now are."""
    at = min(count, most - 1)
    while at > 0 and scratch.place_rank[at - 1] > rank:
        scratch.place[at] = scratch.place[at - 1]
        scratch.place_rank[at] = scratch.place_rank[at - 1]
        scratch.place_price[at] = scratch.place_price[at - 1]
        at -= 1
    scratch.place_rank[at], scratch.place_price[at], scratch.place[at] = rank, price, code
    return min(count + 1, most)


def remember(state: SearchState, route: Record) -> bool:
    """Keep a copy of a route that is about to change, if there is room for one."""
    scratch, drafts = state.scratch, state.drafts
    for number in range(scratch.changed_count):
        if drafts[2 + number].id == route.id:
            return True
    if 2 + scratch.changed_count == len(drafts):
        return False
    copy_route(route, drafts[2 + scratch.changed_count])
    scratch.changed_count += 1
    return True
