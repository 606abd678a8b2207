"""Dividing a state between threads, which each search some of the days, and joining it again.

They share the routes. All that ties days together is divided, so that whatever each does within
its own part leaves the week feasible.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ltsp_runner.problem.instance import NEVER, WEEK_DAYS
from ltsp_runner.problem.week import MIDNIGHT
from ltsp_runner.search.kernel.state import SearchState
from ltsp_runner.search.limits import share_out

_OWN = ("scratch", "stops", "orders", "supplies", "drafts", "labels", "loads", "counters")


def most_threads(state: SearchState, working_days: int) -> int:
    """Some need two days, to move loads between. Rules that reach far leave the week whole."""
    vehicles, days = state.stops[state.stops["links_days"]], len(state.sites)
    working = vehicles[vehicles["longest"] > 0]
    long_rests = (working["min_rest"] + working["last"] - working["first"] > 2 * MIDNIGHT).any()
    rolling = days > WEEK_DAYS or state.routes["earlier_minutes"].any()
    long_weeks = rolling and (vehicles["max_week"] < NEVER).any()
    replanning = len(vehicles) and len(state.planned)
    most = max(1, min(working_days - 1, -(-2 * working_days // 3)))
    return 1 if long_rests or long_weeks or replanning else most


def deal_days(days: int, working: Any, threads: int, random: np.random.Generator) -> list[Any]:
    """Each thread's days. Every thread needs one on which someone can work, so those go first."""
    order = np.concatenate([random.permutation(working), np.setdiff1d(np.arange(days), working)])
    return [order[number::threads] for number in range(threads)]


def divided(
    state: SearchState, shares: Sequence[Any], random: np.random.Generator
) -> list[SearchState]:
    """A state for each thread. `shares` has each one's days."""
    views = [replace(state, **{n: getattr(state, n).copy() for n in _OWN}) for _ in shares]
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
        _divide_weeks(state, thread, random)
    if state.parameters["counting"]:
        share_out(views, shares, random)
    return views


def join(state: SearchState, views: Sequence[SearchState], shares: Sequence[Any]) -> None:
    state.supplies["spare"] = sum(view.supplies["spare"] for view in views)
    state.supplies["give"] += sum(view.supplies["give"] - state.supplies["give"] for view in views)
    state.stops["carried"] += sum(view.stops["carried"] - state.stops["carried"] for view in views)
    for view, days in zip(views, shares, strict=True):
        for name in ("loads", "give"):
            state.orders[name][:, days] = view.orders[name][:, days]
        state.scratch["statistics"] += view.scratch["statistics"]
    if len(views) > 1 and state.stops["links_days"].any():
        routes = state.routes
        routes["not_before"] = routes["known_minutes"] = routes["held_back"] = 0
        routes["not_after"] = NEVER


def _divide_supply(
    state: SearchState, views: Sequence[SearchState], random: np.random.Generator
) -> None:
    """What becomes free on each day goes out in full loads, and the rest of it in one piece."""
    spare, count = state.supplies["spare"], len(views)
    free = np.maximum(0, np.minimum.accumulate(spare[:, ::-1], axis=1)[:, ::-1])
    loads, rest = np.divmod(
        np.diff(free, axis=1, prepend=0), full := int(state.parameters["full_load"])
    )
    parts = random.multinomial(loads, [1 / count] * count) * full
    owners = random.integers(count, size=(len(spare), 1))
    for number, view in enumerate(views):
        own = parts[:, :, number] + rest * (owners == number)
        view.supplies["spare"] = own.cumsum(axis=1) + (spare - free) * (owners == number)


def _divide_orders(views: Sequence[SearchState], random: np.random.Generator) -> None:
    """Only an order's owner may add to it or, where stock ties its days, shift its loads."""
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
    """Only a fleet's owner may bring it nearer to either end of its share."""
    for stop in np.flatnonzero(state.stops["fleet"] == np.arange(len(state.stops))):
        owner = random.integers(len(views))
        for fleet in (view.stops[stop] for number, view in enumerate(views) if number != owner):
            if fleet["min_loads"]:
                fleet["min_loads"] = fleet["carried"]
            if fleet["max_loads"] < NEVER:
                fleet["max_loads"] = fleet["carried"]


def _divide_rests(state: SearchState, thread: Any, random: np.random.Generator) -> None:
    """Fix when each rest between two threads' days begins. `thread` has each day's."""
    routes = state.routes.reshape(len(state.sites), -1)
    vehicles, works = state.stops[routes["vehicle"]], routes["back"] >= 0
    rest = vehicles["min_rest"].max(axis=0, where=vehicles["longest"] > 0, initial=0)
    for day in np.flatnonzero(thread[:-1] != thread[1:]):
        # Each end of this span leaves one of the two days all of its hours, or all that it has.
        earliest = vehicles["first"][day + 1] + MIDNIGHT - rest
        low = np.where(works[day], routes["back"][day], earliest)
        high = np.where(
            works[day + 1], routes["leaves"][day + 1] + MIDNIGHT - rest, vehicles["last"][day]
        )
        low = np.where(works[day], low, np.minimum(low, high))
        high = np.maximum(low, high)
        low, high = np.clip(earliest, low, high), np.clip(vehicles["last"][day], low, high)
        part = np.clip(random.uniform(-0.5, 1.5, len(rest)), 0, 1)
        begins = (low + part * (high - low)).astype(int)
        routes["not_after"][day] = np.where(rest > 0, begins, NEVER)
        routes["not_before"][day + 1] = np.where(rest > 0, begins + rest - MIDNIGHT, 0)


def _divide_weeks(state: SearchState, thread: Any, random: np.random.Generator) -> None:
    """Threads take turns at each driver's spare minutes, and take what their days could hold."""
    routes = state.routes.reshape(len(state.sites), -1)
    vehicles = state.stops[routes["vehicle"]]
    minutes = np.where(routes["back"] >= 0, routes["back"] - routes["leaves"], 0)
    limit = vehicles["max_week"].min(axis=0, where=vehicles["longest"] > 0, initial=NEVER)
    left = spare = limit - minutes.sum(axis=0)
    for days in (thread == number for number in random.permutation(np.unique(thread))):
        taken = np.minimum(left, np.maximum(0, vehicles["longest"] - minutes)[days].sum(axis=0))
        routes["held_back"][days], left = spare - taken, left - taken
    routes["known_minutes"] = minutes
