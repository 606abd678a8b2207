"""Finding out which of a week's locks can be kept, and saying why another cannot."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ltsp_runner.checking import check_schedule
from ltsp_runner.checking.locks import locks_on, with_locks_kept
from ltsp_runner.planning.phases import Problem
from ltsp_runner.planning.run import Run
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import Lock, Week
from ltsp_runner.problem.wording import lock_in_words
from ltsp_runner.search import starts
from ltsp_runner.search.orders import Order, open_orders, orders_after

_TRIED_ALONE = 20  # locks, in looking for their reasons


def with_feasible_locks(run: Run, problem: Problem, start: Sequence[Activity]) -> Problem:
    """Return the problem with those locks that the search can keep together."""
    week, instance = problem.week, Instance.of(problem.week)
    possible = replace(week, locks=tuple(one for one in week.locks if not obstacle(instance, one)))
    orders = [orders_after(week, check_schedule(week, start))] if start else []
    given = Instance.of(possible), [*orders, *_order_lists(week)], starts.usable_routes(week, start)
    loads = run.search("the locks", starts.keep_locks, *given)
    if loads is None:
        return problem
    locked = (loads[position] for position in locks_on(week.locks, loads))
    hauls = Counter(Haul(one.forest, one.mill, one.product, one.day) for one in locked)
    return replace(problem, week=with_locks_kept(week, loads), locked=hauls)


def warnings_of_locks(run: Run, given: Week, planned: Week, has_past: bool) -> Iterator[str]:
    """Name each lock of the week as it was given that the plan's week lacks, with the reason."""
    if not (dropped := Counter(given.locks) - Counter(planned.locks)):
        return
    instance = Instance.of(planned).after_events() if planned.events else Instance.of(planned)
    for number, lock in enumerate(dropped.elements()):
        why = obstacle(instance, lock)
        if not why and number < _TRIED_ALONE:
            why = run.search("the locks", _obstacle_in_time, given, lock)
        others = "the other locks" + ", and the routes that had to stay" * has_past
        why = why or f"the search found no room for it beside {others}"
        yield f"WARNING: the locked {lock_in_words(given, lock)} is not in the plan, since {why}."


def obstacle(instance: Instance, lock: Lock) -> str | None:
    """Say what rules a load out at any time of day, if anything does."""
    week = instance.week
    if lock.truck and lock.truck not in week.trucks:
        return "the week has no such truck"
    now = week.events[-1].starts if week.events else 0
    days = [day for day in week.days if lock.day in (None, day)]
    deadline = lock.deliver_by or week.settings.day_ends
    if not (days := [day for day in days if week.minutes_past(day, now) < deadline]):
        return "its time has passed"
    piles = [
        (f, p) for f, p in week.supply if lock.forest in (None, f) and lock.product in (None, p)
    ]
    if not (ready := [(*pile, d) for pile in piles for d in days if week.supply_by(*pile, d)]):
        return "there is no such wood" + " yet" * any(map(week.supply.get, piles))
    orders = [one for own in _order_lists(week) for one in own if lock.mill in (None, one.mill)]
    hauls = [
        Haul(forest, order.mill, product, day)
        for forest, product, day in ready
        for order in orders
        if order.product == product and order.space([0] * len(week.days), day) > 0
    ]
    if not hauls:
        return "no order or stock can take it"
    if not (hauls := [haul for haul in hauls if haul[:2] in week.roads]):
        return "no road joins the forest and the mill"
    closed = [[s for s in h[:2] if not instance.stations[s].starts[h.day]] for h in hauls]
    if all(closed):
        return f"{closed[0][0]} is closed"
    hauls = [haul for haul, sites in zip(hauls, closed, strict=True) if not sites]
    vehicles = [one for one in instance.vehicles if lock.truck in (None, *one.trucks)]
    working = [
        (vehicle, haul)
        for vehicle in vehicles
        for haul in hauls
        if instance.truck_windows.get(haul.day, {}).get(lock.truck or "", vehicle.hours[haul.day])
    ]
    if not working:
        return f"{lock.truck or 'every truck'} is off work then"
    if not any(vehicle.may_load(haul.forest, haul.product) for vehicle, haul in working):
        return f"{lock.truck or 'every truck'} is barred from that forest or product"
    return None


def _obstacle_in_time(week: Week, lock: Lock) -> str | None:
    """Say why the search finds no time for the load in an empty week, if it finds none."""

    def fits(week: Week, lock: Lock) -> bool:
        alone = replace(week, locks=(lock,), events=())
        loads = starts.keep_locks(Instance.of(alone), _order_lists(alone), ())
        return bool(with_locks_kept(alone, loads).locks)

    if fits(week, lock):
        return None
    if lock.deliver_by is not None and fits(week, replace(lock, deliver_by=None)):
        return "it cannot be unloaded so early"
    if fits(replace(week, forests=tuple(replace(f, min_hours=0) for f in week.forests)), lock):
        return "too few loads can join it for the forest's min_hours"
    return "the trip does not fit the truck's payload, share and hours, and the sites' hours"


def _order_lists(week: Week) -> list[tuple[Order, ...]]:
    """Return the orders or, if the stocks' opening levels are free, those for several levels."""
    if not week.settings.cyclic_stock:
        return [open_orders(week, {key: one.initial for key, one in week.stock.items()})]
    levels = (
        {key: one.minimum + (one.capacity - one.minimum) * part for key, one in week.stock.items()}
        for part in (0, 1)
    )
    return [open_orders(week, opening) for opening in levels]
