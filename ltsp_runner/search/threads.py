"""Dividing a state between threads, which each search some of the days, and joining it again.

They share the routes. All that ties days together is divided, so that whatever each does within
its own part leaves the week feasible.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from ltsp_runner.problem.instance import WEEK_DAYS
from ltsp_runner.problem.week import MIDNIGHT
from ltsp_runner.problem.windows import NEVER
from ltsp_runner.search.kernel.state import DRIVING, ON_DUTY, SearchState

_OWN = ("scratch", "drafts", "quotas", "labels", "loads")  # each thread has a copy of these,
_DIVIDED = ("stops", "orders", "supplies", "counters", "spent")  # and of these its own part
_HOURS = ("not_before", "not_after", "known_minutes")  # the routes' divided fields
_AMPLE = 20  # usual terms: a week's limit with this much slack is divided evenly


def most_threads(state: SearchState, working_days: int) -> int:
    """Return how many threads can search at once.

    Each needs its own days, and some need two so that loads can move. Only one can search if a
    driver's rest spans a whole day, or if a variable of a modeller's follows from several days and
    does more than price one row.
    """
    working = state.stops[state.stops["links_days"] & (state.stops["longest"] > 0)]
    long_rests = (working["min_rest"] + working["last"] - working["first"] > 2 * MIDNIGHT).any()
    most = max(1, min(working_days - 1, -(-2 * working_days // 3)))
    return 1 if long_rests or _has_tying_variable(state) else most


def _has_tying_variable(state: SearchState) -> bool:
    ends = np.flatnonzero(state.terms["counter"] < 0)
    weekly = state.counters[(state.counters["terms"] > 0) & (state.counters["day"] < 0)]
    lengths = ends[np.searchsorted(ends, weekly["terms"])] - weekly["terms"]
    return bool((lengths > 1 + (weekly["price"] != 0)).any())


def deal_days(days: int, working: Any, threads: int, random: np.random.Generator) -> list[Any]:
    """Return each thread's days. Working days are dealt first, since every thread needs one."""
    order = np.concatenate([random.permutation(working), np.setdiff1d(np.arange(days), working)])
    return [order[number::threads] for number in range(threads)]


@contextmanager
def divided(
    state: SearchState, shares: Sequence[Any], random: np.random.Generator
) -> Iterator[list[SearchState]]:
    """Give a state for each thread, and join them afterwards. `shares` has each thread's days."""
    views = [
        replace(state, **{n: _copy(getattr(state, n)) for n in _OWN + _DIVIDED}) for _ in shares
    ]
    undivided = {name: state.routes[name].copy() for name in _HOURS}
    for view, days in zip(views, shares, strict=True):
        view.scratch["statistics"], view.scratch["owns"] = 0, False
        view.scratch["owns"][days] = True
    if len(views) > 1:
        _divide_supply(state, views, random)
        _divide_orders(views, random)
        _divide_shares(state, views, random)
    if len(views) > 1 and state.stops["links_days"].any():
        thread = np.argmax([view.scratch["owns"][: len(state.sites)] for view in views], axis=0)
        _divide_rests(state, thread, random)
        _divide_weeks(state, views, thread, random)
    if state.parameters["counting"]:
        _divide_limits(views, shares, random)

    yield views

    state.supplies["spare"] = sum(view.supplies["spare"] for view in views)
    state.supplies["give"] += sum(view.supplies["give"] - state.supplies["give"] for view in views)
    state.stops["carried"] += sum(view.stops["carried"] - state.stops["carried"] for view in views)
    for view, days in zip(views, shares, strict=True):
        for name in ("loads", "give"):
            state.orders[name][:, days] = view.orders[name][:, days]
        state.scratch["statistics"] += view.scratch["statistics"]
    for name, values in undivided.items():
        state.routes[name] = values


def _copy(records: Any) -> Any:
    """Copy records as bytes, since numpy would copy them field by field."""
    return np.ndarray(records.shape, records.dtype, bytearray(records.tobytes()))


def _divide_supply(
    state: SearchState, views: Sequence[SearchState], random: np.random.Generator
) -> None:
    """Deal out the wood that becomes free on each day in full loads. One thread gets the rest."""
    spare, count, full = state.supplies["spare"], len(views), int(state.parameters["full_load"])
    free = np.maximum(0, np.minimum.accumulate(spare[:, ::-1], axis=1)[:, ::-1])
    loads, rest = np.divmod(np.diff(free, axis=1, prepend=0), full)
    parts = random.multinomial(loads, [1 / count] * count) * full
    owners = random.integers(count, size=(len(spare), 1))
    for number, view in enumerate(views):
        own = parts[:, :, number] + rest * (owners == number)
        view.supplies["spare"] = own.cumsum(axis=1) + (spare - free) * (owners == number)


def _divide_orders(views: Sequence[SearchState], random: np.random.Generator) -> None:
    """Give each order to one thread, which alone may add to it or move its dated loads."""
    owners, first = (
        random.integers(len(views), size=len(views[0].orders)),
        int(views[0].parameters["sources"]),
    )
    for number, view in enumerate(views):
        orders, others = view.orders, owners != number
        stops = view.stops[first : first + len(orders)]
        orders["due"][others] = stops["reserve"][others] = 0
        orders["due"][others, -1] = orders["loads"][others].sum(axis=1)
        orders["room"][others] = orders["due"][others, -1:]
        orders["weight"][others] = orders["weight"][others].max(axis=1, keepdims=True)
        dated = others & ~stops["undated"]
        orders["most"][dated] = orders["loads"][dated]


def _divide_shares(
    state: SearchState, views: Sequence[SearchState], random: np.random.Generator
) -> None:
    """Give each fleet to one thread, which alone may bring it nearer to an end of its share."""
    for stop in np.flatnonzero(state.stops["fleet"] == np.arange(len(state.stops))):
        owner = random.integers(len(views))
        for fleet in (view.stops[stop] for number, view in enumerate(views) if number != owner):
            if fleet["min_loads"]:
                fleet["min_loads"] = fleet["carried"]
            if fleet["max_loads"] < NEVER:
                fleet["max_loads"] = fleet["carried"]


def _divide_rests(state: SearchState, thread: Any, random: np.random.Generator) -> None:
    """Fix when each rest between two threads' days begins. `thread` has each day's owner."""
    routes = state.routes.reshape(len(state.sites), -1)
    vehicles, works = state.stops[routes["vehicle"]], _works(routes)
    leaves = np.where(routes["left_at"] < 0, routes["leaves"], routes["left_at"])
    rest = vehicles["min_rest"].max(axis=0, where=vehicles["longest"] > 0, initial=0)
    for day in np.flatnonzero(thread[:-1] != thread[1:]):
        # Each end of this span leaves one of the two days all of its hours, or all that it has.
        earliest = vehicles["first"][day + 1] + MIDNIGHT - rest
        low = np.where(works[day], routes["back"][day], earliest)
        high = np.where(works[day + 1], leaves[day + 1] + MIDNIGHT - rest, vehicles["last"][day])
        low = np.where(works[day], low, np.minimum(low, high))
        high = np.maximum(low, high)
        low, high = np.clip(earliest, low, high), np.clip(vehicles["last"][day], low, high)
        part = np.clip(random.uniform(-0.5, 1.5, len(rest)), 0, 1)
        begins = (low + part * (high - low)).astype(int)
        not_after, not_before = routes["not_after"][day], routes["not_before"][day + 1]
        np.minimum(not_after, begins, out=not_after, where=rest > 0)
        np.maximum(not_before, begins + rest - MIDNIGHT, out=not_before, where=rest > 0)


def _divide_weeks(
    state: SearchState, views: Sequence[SearchState], thread: Any, random: np.random.Generator
) -> None:
    """Divide each driver's spare minutes in any seven days.

    Threads take in turn what their days could hold.
    """
    routes = state.routes.reshape(len(state.sites), -1)
    vehicles, works = routes["vehicle"], _works(routes)
    longest = state.stops["longest"][vehicles]
    to_come = np.where(works, routes["back"] - routes["leaves"], 0)
    under_way = np.where(works, routes["back"] - routes["left_at"], routes["known_minutes"])
    routes["known_minutes"] = np.where(routes["left_at"] < 0, to_come, under_way)
    driven = routes["driven"] * works
    for kind, name, minutes, room in (
        (ON_DUTY, "max_week", routes["known_minutes"], longest - to_come),
        (DRIVING, "max_week_driving", driven, longest - driven),
    ):
        limit = state.stops[name][vehicles].min(axis=0, where=longest > 0, initial=NEVER)
        left = limit - state.spent[:, kind].reshape(routes.shape) - in_seven_days(minutes)
        for number in random.permutation(len(views)) if (limit < NEVER).any() else ():
            owns = (thread == number)[:, None]
            taken = np.minimum(left, in_seven_days(np.maximum(0, room) * owns))
            views[number].spent[:, kind] = (limit - taken - in_seven_days(minutes * owns)).ravel()
            left -= taken


def in_seven_days(daily: Any) -> Any:
    """Return, for each day, the sum of its row and of the six before it."""
    total = daily.cumsum(axis=0)
    return np.concatenate([total[:WEEK_DAYS], total[WEEK_DAYS:] - total[:-WEEK_DAYS]])


def _works(routes: Any) -> Any:
    """Return whether each route leaves its base and comes back."""
    return (routes["back"] >= 0) & (routes["back"] < NEVER)


def _divide_limits(
    views: Sequence[Any], shares: Sequence[Any], random: np.random.Generator
) -> None:
    """Give each thread a part of the slack in each of the week's limits, or one of them all."""
    owners = random.integers(len(views), size=len(views[0].counters))
    for number, (view, days) in enumerate(zip(views, shares, strict=True)):
        counters = view.counters
        weekly, owned = counters["day"] < 0, owners == number
        is_limit = (counters["terms"] == 0) & (counters["owner"] == 0)
        for bound, sign in (("most", 1), ("least", -1)):
            shared = weekly & is_limit & np.isfinite(counters[bound])
            value, unit = counters["value"][shared], counters["unit"][shared]
            slack = counters[bound][shared] - value
            part = np.where(sign * slack >= _AMPLE * unit, 1 / len(views), owned[shared])
            counters[bound][shared] = value + part * slack
        mine = np.where(weekly, owned, np.isin(counters["day"], days))
        view.scratch["penalty"] = max(0.0, counters["relief"][mine].sum())
