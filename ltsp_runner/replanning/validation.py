"""Validating a replanned week in both models, on networks that have an arc for each of its rows."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from ltsp_runner.checking import Verdict, check_schedule
from ltsp_runner.checking.time_windows import needed_minutes
from ltsp_runner.checking.verdict import DriverShift, loader_numbers
from ltsp_runner.driver.allowances import Allowance, allowances, works_in
from ltsp_runner.driver.day import Day
from ltsp_runner.driver.network import ARC_KINDS, Arc, Node
from ltsp_runner.driver.sltsp_data import Terms, day_data, rules_needed
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.driver.tactical_data import Lost
from ltsp_runner.driver.tightenings import tightenings
from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.engines.model_solver import ModelSolver
from ltsp_runner.errors import NoPlanError
from ltsp_runner.instance import Instance
from ltsp_runner.replanning.past import Duty, Rows, minutes_past
from ltsp_runner.routes import Haul, routes_in, whole_drives
from ltsp_runner.schedule import Activity
from ltsp_runner.week import Week

_SECONDS = 20.0  # with every flow or load fixed, it takes far less


class Answer(NamedTuple):
    schedule: Rows
    verdict: Verdict
    objective: float
    violated: tuple[str, ...]  # constraints of either model
    files: Mapping[str, str]
    tight: Mapping[int, tuple[str, ...]]  # each day's rows of a modeller's constraints


class _DayAnswer(NamedTuple):
    objective: float
    violated: tuple[str, ...]
    files: Mapping[str, str]
    tight: tuple[str, ...] = ()


class Validator:
    def __init__(
        self, tactical: Tactical, daily: ModelSolver, duties: Sequence[Duty], now: int
    ) -> None:
        self._tactical, self._daily, self._now = tactical, daily, now
        self._edited = tightenings(tactical.instance, daily)
        self._happened = {
            (row.day, row.truck, row.shift, row.start) for d in duties for row in d.done
        }
        self._days: dict[object, _DayAnswer] = {}

    def allows(self, week: Week, futures: Mapping[Duty, Rows]) -> bool:
        return not self.validate(week, futures).violated

    def validate(self, week: Week, futures: Mapping[Duty, Rows]) -> Answer:
        """Each day is put to `sltsp.mod` only once for each way in which it is driven."""
        schedule = tuple(row for duty, rows in futures.items() for row in _whole(week, duty, rows))
        verdict = check_schedule(week, schedule)
        if not verdict.ok:
            raise NoPlanError(
                "The checker finds the replanned week infeasible, so none was written."
                f"\n{verdict.violations[0]}\nThis is a bug: please report it."
            )
        objective, violated, files = 0.0, list[str](), dict[str, str]()
        tight, instance = {}, Instance.of(week, 1)
        allowed = allowances(instance, works_in(verdict), edited=self._edited)
        for day in week.days:
            drivers = tuple(driver for driver in verdict.driver_shifts if driver.day == day)
            if (day, drivers) not in self._days:
                self._days[day, drivers] = self._solve(
                    _day(instance, day, drivers, allowed[day]), verdict, drivers
                )
            cost, names, texts, tight[day] = self._days[day, drivers]
            objective, violated, files = objective + cost, [*violated, *names], {**files, **texts}
        violated += self._tactical.violated(routes_in(verdict), _SECONDS, lost_in(verdict))
        return Answer(schedule, verdict, objective, tuple(dict.fromkeys(violated)), files, tight)

    def _solve(self, day: Day, verdict: Verdict, drivers: Sequence[DriverShift]) -> _DayAnswer:
        loader_of, number = loader_numbers(verdict, first=0), day.number
        arcs, happened, stopped, cut = (
            [],
            set(),
            set(),
            minutes_past(day.instance.week, number, self._now),
        )
        for driver in drivers:
            for arc, row in _path(day, driver, loader_of):
                arcs.append(arc)
                if (
                    arc.starts < cut
                    and (row.day, row.truck, row.shift, row.start) in self._happened
                ):
                    happened.add(len(arcs))
            stopped |= {len(arcs)} if driver.stopped else set()
        terms = Terms(now=cut, happened=frozenset(happened), stopped=frozenset(stopped))
        data = Source(f"day{number}_step1.dat", day_data(day, arcs, terms))
        trucks: dict[tuple[str | int, ...], float] = {(n + 1,): 1 for n in range(len(arcs))}
        request = Request(seconds=_SECONDS, fixed={"Trucks": trucks})
        with closing(self._daily.load(data, ("Trucks",), rules_needed(day, terms))) as model:
            outcome = model.solve(request)
            if outcome.objective is None:
                return _DayAnswer(0.0, model.conflict(request) or ("the variables' bounds",), {})
            files = self._daily.files(data, model, Request(seconds=_SECONDS), outcome.values)
            tight = model.tight(outcome.values, changes_in(self._daily.model).limits)
        return _DayAnswer(outcome.objective, (), files, tight)


def _day(
    instance: Instance, number: int, drivers: Sequence[DriverShift], allowance: Allowance
) -> Day:
    pairs = (pair for driver in drivers for pair in driver.hauls)
    loads = [(Haul(on.origin, off.origin, on.product, number), on.amount) for on, off in pairs]
    return Day(instance, number, Counter(haul for haul, _ in loads), Counter(loads), allowance)


def lost_in(verdict: Verdict) -> tuple[Lost, ...]:
    served = loader_numbers(verdict)
    return tuple(
        Lost(row.origin, row.product, row.day, row in served, row.amount or 1)
        for driver in verdict.driver_shifts
        for row in [row for row in driver.rows if row.activity == "load"][len(driver.hauls) :]
    )


def _whole(week: Week, duty: Duty, future: Rows) -> Iterator[Activity]:
    """The driver's whole day. Only a forest with several loaders has them named."""
    rows, cut = [*duty.done, *future], len(duty.done)
    if 0 < cut < len(rows) and rows[cut - 1].activity == rows[cut].activity == "wait":
        rows[cut - 1 : cut + 1] = [replace(rows[cut - 1], end=rows[cut].end)]
    for row in rows:
        named = row.activity == "load" and week.sites[row.origin].loaders > 1
        yield row if named else replace(row, loader=None)


def _path(
    day: Day, driver: DriverShift, loader_of: Mapping[Activity, int]
) -> Iterator[tuple[Arc, Activity]]:
    """The driver's arcs from source to sink, each with the row that it stands for."""
    week, crew = day.instance.week, day.crew_of[driver.truck, driver.shift]
    # As in planning, a shortcut is one arc. Its legs matter only where a road is closed, or the
    # truck stops at its yard between two of them, which leaves a gap that costs nothing.
    by_legs = any(event.kind == "closed_road" for event in week.events)
    by_legs |= any(row.end < after.start for row, after in pairwise(driver.rows))
    rows = list(driver.rows) if by_legs else whole_drives(driver.rows)
    first, last, lunch = rows[0], rows[-1], crew.vehicle.lunch
    origins = rows.copy()
    if first.activity != "empty":  # a base at a forest, in a plan that was edited by hand
        rows.insert(0, replace(first, activity="empty", destination=first.origin, end=first.start))
        origins.insert(0, first)
    if driver.stopped or len(rows) == 1 or last.activity not in ("empty", "loaded"):
        rows.append(replace(last, activity="empty", origin=last.destination, start=last.end))
        origins.append(last)
    break_taken = lunch.excuses(leaves=first.start) and all(r.activity != "lunch" for r in rows)
    path: list[Arc] = []
    tail: Node | None = None
    forest, driven = "", 0
    for number, row in enumerate(rows):
        kind = ARC_KINDS["wait" if row.activity == "lunch" and not lunch.minutes else row.activity]
        break_taken |= kind == "break"
        if kind == "loading":
            forest = row.origin
        elif kind == "loaded":
            driven = number
        elif kind == "unloading":  # the drive that brought the load counts for its haul
            path[driven] = path[driven]._replace(
                cargo=day.cargo[row.product], haul=(forest, row.origin)
            )
            forest = ""
        head = Node(row.destination, row.end, bool(forest), break_taken)
        loader = loader_of.get(row) if kind == "loading" else None
        legs = [one for one in driver.rows if row.start <= one.start < row.end]
        busy = sum(needed_minutes(week, leg) for leg in legs)
        path.append(
            Arc(kind if tail else "start", crew.id, tail, head, row.start, row.end, busy, loader)
        )
        tail = head
    path[-1] = path[-1]._replace(kind="end", head=None)
    return zip(path, origins, strict=True)
