"""The arrays that the compiled search works on.

A route is a row of stops: a source (a forest's product) at each even position, and a need (a
mill's order) at each odd one. Fleets are stops too, standing for their bases. A post is one
loader or bay. The board holds few arrays, since numba passes each as a dozen arguments.
"""

from typing import Any, NamedTuple

import numpy as np

from ltsp_runner.search.kernel.jit import compiled

Record = Any  # one element of a structured array

MOST_STOPS = 96  # in one route
MOST_LABELS = 1024  # while timing one route
MOST_CHANGED = 40  # routes in one rebuild
MOST_OFFERS = 64  # places tried for one load
NEVER = 1 << 20  # minutes
NO_ROAD = 1e12  # money


def _record(**fields: object) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


LEG = _record(
    cost="f8",  # driving, and the waiting that rounding adds
    minutes="i4",
    allowed="?",  # from a fleet to a source: its trucks may load there
)
STOP = _record(
    site="i4",
    service="i4",
    true_service="i4",
    post="i4",  # the site's first
    lanes="i4",  # how many posts it has
    spare="i4",  # a source's loads that no route takes
    least="i4",  # a forest's loads on a day when it works
    most="i4",
    day_cost="f8",
    starts="i4",  # a fleet's hours
    ends="i4",
    longest="i4",
    self_loading="?",
)
SITE_DAY = _record(first="i4", last="i4", loads="i4")  # when services start; loaders' loads
NEED_DAY = _record(
    due="i4",  # deliveries up to this day that avoid a shortfall
    room="i4",  # and the most that stock allows
    most="i4",  # on this day alone
    loads="i4",
)
TURN = _record(time="i4", route="i4")  # a post's turns in order; turn 0's time is their number
ROUTE = _record(
    id="i4",
    day="i4",
    fleet="i4",
    twin="i4",  # the route before it, if that is of a like truck, else -1
    partner="i4",  # the same truck's other shift, else -1
    second="?",
    count="i4",
    lunch="i4",  # when it starts, else -1
    leaves="i4",
    homeward="i4",
    back="i4",
    length="i4",  # minutes of driving and service
    driving="f8",
    waiting="f8",
    stop=("i2", MOST_STOPS),
    lane=("i2", MOST_STOPS),
    time=("i2", MOST_STOPS),
)
LABEL = _record(
    cost="f8", slope="f8", early="i4", late="i4", parent="i4", stop="i4", waited="i4", fed="?"
)
RULES = _record(
    waiting_cost="f8",  # a minute
    loader_cost="f8",
    shortfall_cost="f8",
    underwork_cost="f8",  # a load, while a forest's day is under its least hours
    forbidden_cost="f8",
    step="i4",
    lunch_first="i4",
    lunch_last="i4",
    lunch="i4",
    true_lunch="i4",
    unfed_home_by="i4",
    unfed_leaves_from="i4",
    sources="i4",
    needs="i4",
    routes_a_day="i4",
    day_count="i4",  # this thread's days
    days=("i4", 400),
    random="u8",
    label_count="i4",
    changed_count="i4",
    pending_count="i4",
    pending=("i4", 256),  # needs whose loads were taken out
    latest=("i4", MOST_STOPS),
    earlier=("i4", MOST_STOPS),  # the position of the route's first turn at the same loader
    later=("u1", MOST_STOPS),  # whether it has another there
    offer_cost=("f8", MOST_OFFERS),
    offer_price=("f8", MOST_OFFERS),
    offer=("i8", MOST_OFFERS),
)


class Board(NamedTuple):
    rules: Record  # with one thread's scratch space
    legs: Any  # by stop and stop
    stops: Any
    sites: Any  # by day and site
    needs: Any  # by need and day
    turns: Any  # by day, post and turn
    routes: Any  # by day, then by driver
    drafts: Any  # two routes being tried, then copies of those that a rebuild has changed
    labels: Any


@compiled
def uniform(rules: Record) -> float:
    """A number in (0, 1], by xorshift."""
    state = rules.random
    state ^= state << np.uint64(13)
    state ^= state >> np.uint64(7)
    state ^= state << np.uint64(17)
    rules.random = state
    return float((np.int64(state >> np.uint64(11)) + 1) * 2.0**-53)


@compiled
def below(rules: Record, limit: int) -> int:
    return int((1.0 - uniform(rules)) * limit)


@compiled
def any_route(rules: Record) -> int:
    day = rules.days[below(rules, rules.day_count)]
    return int(day * rules.routes_a_day + below(rules, rules.routes_a_day))
