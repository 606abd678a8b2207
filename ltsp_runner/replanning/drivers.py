"""Each driver's day, cut at the moment of an event into what has begun and what has not."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ltsp_runner.checking import Verdict
from ltsp_runner.schedule import Activity, Kind
from ltsp_runner.week import MIDNIGHT, Fleet, Week


class Step(NamedTuple):
    """A row of the schedule, without its driver."""

    kind: Kind
    origin: str
    destination: str
    product: str
    start: int
    end: int
    loader: int | None = None  # from 1, at a forest or a mill; None where none is used


Steps = tuple[Step, ...]


class Job(NamedTuple):
    forest: str
    mill: str
    product: str


def jobs_in(steps: Steps) -> list[Job]:
    """Each loading with its unloading. A load that is never delivered is left out."""
    loadings = (step for step in steps if step.kind == "load")
    unloadings = (step for step in steps if step.kind == "unload")
    pairs = zip(loadings, unloadings, strict=False)
    return [Job(on.origin, off.origin, on.product) for on, off in pairs]


def minutes_past(day: int, now: int) -> int:
    """How much of the day has happened, at that minute of the week."""
    return min(max(now - (day - 1) * MIDNIGHT, 0), MIDNIGHT)


@dataclass(frozen=True, eq=False)
class Driver:
    day: int
    truck: str
    shift: int
    fleet: Fleet
    past: Steps  # begun before the event. A wait is cut there, and all else is finished
    planned: Steps  # the rest, as the old plan has it
    free_at: int

    @property
    def finished(self) -> bool:
        return self.free_at >= MIDNIGHT or bool(self.past and not self.planned)

    @property
    def place(self) -> str:
        return self.past[-1].destination if self.past else self.fleet.base

    @cached_property
    def has_lunched(self) -> bool:
        return any(step.kind == "lunch" for step in self.past)

    @cached_property
    def aboard(self) -> Step | None:
        """The loading of what the truck carries."""
        services = [step for step in self.past if step.kind in ("load", "unload")]
        return services[-1] if services and services[-1].kind == "load" else None

    def jobs(self, steps: Steps) -> list[Job]:
        """The loads that these steps deliver. One that is aboard is the first."""
        return jobs_in((self.aboard, *steps) if self.aboard else steps)

    def rows(self, week: Week, steps: Steps) -> list[Activity]:
        """The whole day, if it goes on with these steps."""
        whole = [*self.past, *steps]
        if self.past and steps and self.past[-1].kind == steps[0].kind == "wait":
            whole[len(self.past) - 1 : len(self.past) + 1] = [
                self.past[-1]._replace(end=steps[0].end)
            ]
        return [
            Activity(
                self.day,
                self.truck,
                self.fleet.base,
                *step[:6],
                shift=self.shift,
                loader=step.loader if named else None,
            )
            for step in whole
            for named in [step.kind == "load" and week.sites[step.origin].loaders > 1]
        ]


def drivers_at(week: Week, verdict: Verdict, now: int) -> list[Driver]:
    """All who work in the old plan, and all who could be called in. `verdict` is the old plan's."""
    loader_of = {row: shift.loader for shift in verdict.loader_shifts for row in shift.rows}
    rows = {(one.day, one.truck, one.shift): one.rows for one in verdict.driver_shifts}
    drivers = []
    for day in week.days:
        cut = minutes_past(day, now)
        for truck, fleet in week.trucks.items():
            for shift in range(1, fleet.shifts + 1) if day not in fleet.days_off else ():
                steps = list(_steps(rows.get((day, truck, shift), ()), loader_of, cut))
                past = tuple(step for step in steps if step.start < cut)
                free_at = max(cut, past[-1].end if past else week.hours(fleet)[0])
                planned = tuple(steps[len(past) :])
                drivers.append(Driver(day, truck, shift, fleet, past, planned, free_at))
    return drivers


def _steps(rows: Sequence[Activity], loader_of: dict[Activity, int], cut: int) -> Iterator[Step]:
    """A gap that an edit has left between two rows becomes a wait."""

    def waits(place: str, product: str, start: int, end: int) -> Iterator[Step]:
        for a, b in ((start, cut), (cut, end)) if start < cut < end else ((start, end),):
            yield Step("wait", place, place, product, a, b)

    time = rows[0].start if rows else 0
    for row in rows:
        if time < row.start:
            yield from waits(row.origin, "", time, row.start)
        if row.activity == "wait":
            yield from waits(row.origin, row.product, row.start, row.end)
        else:
            where = row.origin, row.destination
            yield Step(row.activity, *where, row.product, row.start, row.end, loader_of.get(row))
        time = row.end
