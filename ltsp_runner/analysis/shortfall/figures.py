"""The figures of a week that a remedy may ease: one table of their kinds, and where each stands."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ltsp_runner.analysis.shortfall.amounts import Demand, delivery_days, least_load, less, total
from ltsp_runner.problem.instance import WEEK_DAYS, Instance, exact_step
from ltsp_runner.problem.routes import Reach
from ltsp_runner.problem.schedule import Cell
from ltsp_runner.problem.week import MIDNIGHT, Forest, Mill, Site, Week, clock
from ltsp_runner.problem.windows import NEVER
from ltsp_runner.problem.wording import counted, listed, quantity


def _time(_: Week, minutes: int) -> str:
    """Say a time as the tables take it, which is `01:30` for 25:30."""
    return f"{clock(minutes % MIDNIGHT)} (after midnight)" if minutes > MIDNIGHT else clock(minutes)


def _number(_: Week, value: float) -> str:
    return f"{value:g}"


class Scale(NamedTuple):
    """By how much one notch eases a figure, and how its values are said."""

    notch: float  # 0 for a figure that has only one other value, such as a ban
    say: Callable[[Week, Any], str]


_LATER, _EARLIER = Scale(5, _time), Scale(-5, _time)
_MORE, _LESS = Scale(1, quantity), Scale(-1, quantity)
_HIGHER, _LOWER = Scale(0.01, _number), Scale(-0.01, _number)
_ADDED, _NEARER = Scale(1, _number), Scale(-1, _number)
_DAY, _NAME = Scale(0, Week.day_name), Scale(0, lambda _, name: str(name))


class Kind(NamedTuple):
    """A kind of figure. In its sentences, `now` and `new` are the figure's two values."""

    cause: str
    scale: Scale
    fact: str
    remedy: str


_CLOSED = Kind("closed", _DAY, "{name} is closed on {now}.", "Open {name} on {now}.")
_CLOSES = "{name} closes at {now}{on}.", "Keep {name} open until {new}{on}{row}."
_OPENS = "{name} opens at {now}{on}.", "Open {name} at {new}{on}{row}."
_SET = "Set {column}{whose} to {new}."
_RAISE = "Raise {column} for fleet {name} to {new}{proviso}."
_LUNCH = "{who} must take {minutes} minutes for lunch at a mill, {hours}."
_OUT = "{who} may be out for {now} h a day."
_BREAK = "{who} must pause for {minutes} minutes after {now} h"
_FAR = "The round trip from {name} has a drive of {now} minutes, and is too long for one day."
KINDS = {
    "step": Kind(
        "step", _NAME, "This run rounds times to steps of {step} minutes.", "Run with --step {new}."
    ),
    "supply": Kind(
        "supply", _MORE, "{note}", "Raise the supply of {product} at {name} to {new}{on}."
    ),
    "ready": Kind(
        "not_ready",
        _MORE,
        "Of the {product} at {name}, {rest} will be ready only after {day}.",
        "Have {new} of {product} ready at {name} by {day}.",
    ),
    "capacity": Kind(
        "stock",
        _MORE,
        "{name} has room to stock {now} of {product} overnight.",
        "Let {name} stock {new} of {product}.",
    ),
    "minimum": Kind("minimum", _LESS, "", "Lower the minimum of {product} at {name} to {new}."),
    "max_per_day": Kind(
        "max_per_day",
        _MORE,
        "With max_per_day, {name} takes at most {now} of {product} a day.",
        "Raise max_per_day for {product} at {name} to {new}.",
    ),
    "daily_share": Kind(
        "daily_share",
        _NAME,
        "An order with no day is spread over the week, at no more than {share} a day.",
        "Order {product} for {name} by day: {parts}.",
    ),
    "min_fill": Kind("min_fill", _LOWER, "With min_fill at {now}, no load is under {least}.", _SET),
    "mill_closed": _CLOSED,
    "mill_closes": Kind("mill_hours", _LATER, *_CLOSES),
    "mill_opens": Kind("mill_hours", _EARLIER, *_OPENS),
    "mill_loaders": Kind("bay", _ADDED, "", "Give {name} {new} bays."),
    "forest_closed": _CLOSED,
    "forest_closes": Kind("forest_hours", _LATER, *_CLOSES),
    "forest_opens": Kind("forest_hours", _EARLIER, *_OPENS),
    "forest_loaders": Kind("loader", _ADDED, "", "Give {name} {new} loaders."),
    "least_hours": Kind(
        "least_hours",
        _LOWER,
        "On a day when it works, {name} must load for at least {now} h.",
        "Lower min_hours at {name} to {new}.",
    ),
    "most_hours": Kind(
        "most_hours",
        _HIGHER,
        "A loader at {name} may load for at most {now} h a day.",
        "Raise max_hours at {name} to {new}.",
    ),
    "trucks": Kind("trucks", _ADDED, "{note}", "Raise trucks for fleet {name} to {new}."),
    "days_off": Kind(
        "day_off", _DAY, "Fleet {name} has {now} off.", "Have fleet {name} work on {now}."
    ),
    "barred": Kind(
        "barred", _NAME, "Fleet {name} may not {deed} {now}.", "Let fleet {name} {deed} {now}."
    ),
    "ends": Kind(
        "driver_hours", _LATER, "Fleet {name} ends at {now}.", "Let fleet {name} work until {new}."
    ),
    "starts": Kind(
        "driver_hours",
        _EARLIER,
        "Fleet {name} starts at {now}.",
        "Let fleet {name} start at {new}.",
    ),
    "truck_closes": Kind(
        "truck_hours",
        _LATER,
        "{name} must be back by {now}{on}.",
        "Let {name} work until {new}{on}{row}.",
    ),
    "truck_opens": Kind(
        "truck_hours",
        _EARLIER,
        "{name} may not leave before {now}{on}.",
        "Let {name} leave at {new}{on}{row}.",
    ),
    "max_loads": Kind(
        "max_loads", _ADDED, "Fleet {name} may haul at most {loads} in the week.", _RAISE
    ),
    "max_hours": Kind("driver_hours", _HIGHER, _OUT, _RAISE),
    "preset_hours": Kind("hours_rules", _HIGHER, _OUT, _RAISE),
    "max_driving_hours": Kind(
        "driving_hours", _HIGHER, "{who} may drive for {now} h a day.", _RAISE
    ),
    "max_week_hours": Kind(
        "week_hours", _HIGHER, "{who} may be out for {now} h in seven days.", _RAISE
    ),
    "max_week_driving_hours": Kind(
        "week_driving", _HIGHER, "{who} may drive for {now} h in seven days.", _RAISE
    ),
    "break_after_hours": Kind("breaks", _HIGHER, _BREAK + " of driving.", _RAISE),
    "break_after_work_hours": Kind("breaks", _HIGHER, _BREAK + " of work.", _RAISE),
    "min_rest_hours": Kind(
        "rest_hours",
        _LOWER,
        "{who} must rest for {now} h between days.",
        "Lower min_rest_hours for fleet {name} to {new}{proviso}.",
    ),
    "lunch_to": Kind("lunch", _LATER, _LUNCH, _SET),
    "lunch_from": Kind("lunch", _EARLIER, _LUNCH, _SET),
    "day_ends": Kind("too_far", _LATER, "The trip does not fit a day that ends at {now}.", _SET),
    "day_starts": Kind("too_far", _EARLIER, "The trip does not fit a day from {now}.", _SET),
    "road": Kind(
        "no_road",
        _NAME,
        "There is no road from {name} to {ends}.{note}",
        "Add the road from {name} to {ends} to the travel table.",
    ),
    "shortcuts": Kind(
        "shortcuts",
        _NAME,
        "With shortcuts set to no, an empty truck may not pass through other places.",
        "Set shortcuts to yes.",
    ),
    "near_forest": Kind("too_far", _NEARER, _FAR, "Use a forest within {new} minutes of {ends}."),
    "near_base": Kind("too_far", _NEARER, _FAR, "Use trucks based within {new} minutes of {ends}."),
}
# The limits on a driver's hours, each with the value at which it binds no one.
_FREE_HOURS = {
    "max_hours": 24,
    "max_driving_hours": 24,
    "min_rest_hours": 0,
    "max_week_hours": 24 * WEEK_DAYS,
    "max_week_driving_hours": 24 * WEEK_DAYS,
    "break_after_hours": 24,
    "break_after_work_hours": 24,
}
_MORE_LOADERS, _MORE_TRUCKS = 20, 255  # the most that a remedy adds to a site, or to a fleet
_NEAREST = 3  # the bases for which new or shorter roads are tried


@dataclass(frozen=True)
class Figure:
    """One figure of a week, which can be eased by 1 to `most` notches."""

    kind: str
    cell: Cell  # with its value as it stands or, if it has no notches, with what is to change
    cause: str = field(compare=False)
    limit: float = field(compare=False)  # the value beyond which it cannot be eased
    words: Mapping[str, object] = field(compare=False)  # for its kind's sentences; others are empty
    week: Week = field(compare=False, repr=False)

    @property
    def most(self) -> int:
        if not (notch := KINDS[self.kind].scale.notch):
            return 1
        now, limit = self.cell.value / notch, self.limit / notch
        return math.ceil(limit - 1e-9) - math.floor(now + 1e-9) if limit > now else 0

    @property
    def fact(self) -> str:
        """A sentence on how the figure stands, or nothing."""
        return self._said(KINDS[self.kind].fact, 0)

    def remedy(self, notches: int) -> str:
        return self._said(KINDS[self.kind].remedy, notches)

    def value(self, notches: int) -> Any:
        """Return the value after so many notches, which is a round one unless it is the limit."""
        if not (notch := KINDS[self.kind].scale.notch):
            return self.cell.value
        eased = round((math.floor(self.cell.value / notch + 1e-9) + notches) * notch, 2)
        return min(self.limit, eased) if notch > 0 else max(self.limit, eased)

    def _said(self, sentence: str, notches: int) -> str:
        say = KINDS[self.kind].scale.say
        now, new = say(self.week, self.cell.value), say(self.week, self.value(notches))
        words = defaultdict(str, self.words, now=now, new=new, column=self.cell.column)
        return sentence.format_map(words)


@dataclass(frozen=True)
class _Row:
    """One row of a week's table, whose cells are figures."""

    week: Week
    table: str
    key: tuple[Any, ...]  # as a `Cell` has it
    record: object = None  # which has the row's columns as its fields

    def figure(
        self, kind: str, column: str, limit: float = 0, now: object = None, **words: object
    ) -> Figure:
        """Return the figure in that column. Its value is `now`, or else the record's."""
        name: Any = next(iter(self.key), "")
        if self.table == "fleets":
            row, name = name, self.week.fleets[name - 1].name
            alike = [n for n, fleet in enumerate(self.week.fleets, 1) if fleet.name == name]
            name += f" (row {alike.index(row) + 1} of that name)" if len(alike) > 1 else ""
        words |= {"name": name, "whose": f" for fleet {name}" if name else ""}
        value = getattr(self.record, column, None) if now is None else now
        cell = Cell(self.table, self.key, column, value)
        return Figure(kind, cell, KINDS[kind].cause, limit, words, self.week)


def _settings(week: Week) -> _Row:
    return _Row(week, "settings", (), week.settings)


def min_fill(instance: Instance) -> Figure:
    week = instance.week
    limit, least = 0.01 if week.weighed else week.settings.min_fill, least_load(instance)
    return _settings(week).figure("min_fill", "min_fill", limit, least=quantity(week, least))


def fleet_limits(week: Week, number: int) -> Iterator[Figure]:
    """Yield a fleet's `max_loads`, and the limits on hours that it or the preset gives."""
    fleet = week.fleets[number]
    row, limits = _Row(week, "fleets", (number + 1,), fleet), week.limits(fleet)
    if fleet.max_loads is not None:
        yield row.figure("max_loads", "max_loads", NEVER, loads=counted(fleet.max_loads, "load"))
    for column, limit in _FREE_HOURS.items():
        words = {"who": f"The drivers of fleet {fleet.name}", "minutes": limits.break_minutes}
        if getattr(fleet, column) is not None:
            yield row.figure(column, column, limit, **words)
        elif (hours := getattr(limits, column)) is not None:
            kind = "preset_hours" if column == "max_hours" else column
            words["who"] = f"Under hours_rules={week.settings.hours_rules}, drivers"
            preset = row.figure(
                kind, column, limit, hours, **words, proviso=" if the law allows it"
            )
            yield replace(preset, cause="hours_rules")


class Scope:
    """The sites, fleets and days that bear on some short orders, with the nearest first."""

    def __init__(self, instance: Instance, reach: Reach, short: Mapping[Demand, float]) -> None:
        week = instance.week
        self._instance, self._week, self._reach = instance, week, reach
        self._loads = sum(math.ceil(part / least_load(instance)) for part in short.values())
        self._plenty = math.ceil((week.loads_ordered + 1) * week.full_load)  # of any product
        self._pairs = list(dict.fromkeys(order[:2] for order in short))
        self._mills = list(dict.fromkeys(mill for mill, _ in self._pairs))
        self._days = sorted({day for order in short for day in delivery_days(week, order)})[::-1]
        nearest = sorted((f.name for f in week.forests), key=lambda f: self._far(f, self._mills))
        self._sources: dict[str, list[str]] = {}  # the forests that have a product, or else might
        for _, product in self._pairs:
            named = [forest for forest in nearest if (forest, product) in week.supply]
            having = [forest for forest in named if week.supply[forest, product]]
            self._sources[product] = having or named or nearest
        self._forests = [f for f in nearest if any(f in own for own in self._sources.values())]

        def distance(row: int) -> tuple[bool, int]:
            base = week.fleets[row].base
            minutes = self._far(base, self._forests) + self._far(base, self._mills)
            return not week.fleets[row].trucks, minutes

        self._rows = sorted(range(len(week.fleets)), key=distance)

    def figures(self, kinds: Sequence[str]) -> list[Figure]:
        """Return the figures of these kinds that can be eased, in the order of the kinds."""
        every = [*self._settings(), *self._supply(), *self._orders()]
        # These two are slow to find in a large week.
        every += self._roads() if "road" in kinds else ()
        every += self._step() if "step" in kinds else ()
        for name in (*self._mills, *self._forests):
            every += self._site(self._week.sites[name])
        for row in self._rows:
            every += self._fleet(row)
        for hours in self._week.truck_hours.values():
            every += self._openings(hours, "truck")
        found = dict.fromkeys(one for one in every if one.kind in kinds and one.most)
        return sorted(found, key=lambda one: kinds.index(one.kind))

    def _step(self) -> Iterator[Figure]:
        step, exact = self._instance.step, exact_step(self._week)
        if exact % step:
            yield _Row(self._week, "options", ()).figure("step", "step", now=exact, step=step)

    def _settings(self) -> Iterator[Figure]:
        rules, row = self._week.settings, _settings(self._week)
        if not rules.shortcuts:
            yield row.figure("shortcuts", "shortcuts", now=True)
        yield min_fill(self._instance)
        first, last = _widest(self._week, rules.day_starts, rules.day_ends)
        yield row.figure("day_starts", "day_starts", first)
        yield row.figure("day_ends", "day_ends", last)

    def _supply(self) -> Iterator[Figure]:
        week = self._week
        for product, forests in self._sources.items():
            for forest in forests:
                has = week.supply.get((forest, product), 0)
                dated = week.supply_by(forest, product, 1) < has
                on = f", with the extra ready on {week.day_name(1)}" if dated else ""
                note = "" if has else f"No forest has any {product}."
                row, most = _Row(week, "supply", (forest, product, 1)), has + self._plenty
                yield row.figure("supply", week.unit, most, has, product=product, on=on, note=note)
                for day in self._days if dated else ():
                    ready = week.supply_by(forest, product, day)
                    name, rest = week.day_name(day), quantity(week, has - ready)
                    yield _Row(week, "supply", (forest, product, day)).figure(
                        "ready", week.unit, has, ready, product=product, day=name, rest=rest
                    )

    def _orders(self) -> Iterator[Figure]:
        week = self._week
        for pair in self._pairs:
            order, product = (*pair, None), pair[1]
            if stock := week.stock.get(pair):
                row = _Row(week, "stock", pair, stock)
                yield row.figure(
                    "capacity", "capacity", stock.capacity + self._plenty, product=product
                )
                yield row.figure("minimum", "minimum", product=product)
            row = _Row(week, "demand", order)
            if (most := week.max_per_day.get(pair)) is not None:
                yield row.figure("max_per_day", "max_per_day", self._plenty, most, product=product)
            elif order in week.demand and (dated := self._by_day(order)):
                each = (f"{quantity(week, n)} on {week.day_name(day)}" for day, n in dated if n)
                share, parts = quantity(week, week.daily_share(*pair)), listed(each, len(dated))
                yield row.figure(
                    "daily_share", week.unit, now=dated, product=product, share=share, parts=parts
                )

    def _by_day(self, order: Demand) -> tuple[tuple[int, float], ...]:
        """Spread an undated order over the days when it can be hauled."""
        days = sorted({haul.day for haul in self._reach.hauls if haul[1:3] == order[:2]})
        each, extra = divmod(self._week.demand[order], len(days) or 1)
        return tuple((day, total((each, min(1, less(extra, n))))) for n, day in enumerate(days))

    def _site(self, site: Site) -> Iterator[Figure]:
        noun = "mill" if isinstance(site, Mill) else "forest"
        row = _Row(self._week, f"{noun}s", (site.name,), site)
        for day in (day for day in self._days if day in site.closed_days):
            yield row.figure(f"{noun}_closed", "closed_days", now=day)
        yield row.figure(f"{noun}_loaders", "loaders", site.loaders + _MORE_LOADERS)
        if isinstance(site, Forest):
            yield row.figure("least_hours", "min_hours")
            if site.max_hours is not None:
                yield row.figure("most_hours", "max_hours", 24)
        yield from self._openings(site, noun)
        dated = {opening.day for opening in site.openings}
        if None not in dated and not dated.issuperset(self._days):
            on = " on days with no hours of their own" if dated else ""
            first, last = _widest(self._week, site.opens, site.closes)
            yield row.figure(f"{noun}_opens", "opens", first, on=on)
            yield row.figure(f"{noun}_closes", "closes", last, on=on)

    def _openings(self, site: Site, noun: str) -> Iterator[Figure]:
        """Yield the rows of the table `hours` in force: a day's own, or else those with no day."""
        week, dated = self._week, {row.day for row in site.openings}
        in_force = {day if day in dated else None for day in self._days}
        for number, row in reversed(list(enumerate(site.openings, 1))):
            alike = [other for other in site.openings if other.day == row.day]
            first, last = _widest(week, min(alike).opens, max(alike).closes)
            first = max([first, *(other.closes for other in alike if other < row)])
            last = min([last, *(other.opens for other in alike if other > row)])
            own = _Row(week, "hours", (site.name, number), row)
            on = f" on {week.day_name(row.day)}" if row.day else ""
            for column, limit in (("opens", first), ("closes", last)) * (row.day in in_force):
                which = f", in place of {clock(getattr(row, column) % MIDNIGHT)} in the hours table"
                yield own.figure(f"{noun}_{column}", column, limit, on=on, row=which)

    def _fleet(self, number: int) -> Iterator[Figure]:
        week, fleet, rules = self._week, self._week.fleets[number], self._week.settings
        row = _Row(week, "fleets", (number + 1,), fleet)
        note = "" if fleet.trucks else f"Fleet {fleet.name} has no trucks."
        yield row.figure(
            "trucks", "trucks", fleet.trucks + min(self._loads, _MORE_TRUCKS), note=note
        )
        yield from fleet_limits(week, number)
        for day in (day for day in self._days if day in fleet.days_off):
            yield row.figure("days_off", "days_off", now=day)
        for forest in sorted(fleet.barred_forests, key=lambda f: (f not in self._forests, f)):
            deed = "load at" if forest in self._forests else "pass through"
            yield row.figure("barred", "barred_forests", now=forest, deed=deed)
        for product in (product for product in self._sources if product in fleet.barred_products):
            yield row.figure("barred", "barred_products", now=product, deed="carry")
        widest = _widest(week, rules.day_starts, rules.day_ends)
        for column, now, limit in zip(("starts", "ends"), week.hours(fleet), widest, strict=True):
            if (given := getattr(fleet, column)) is not None and (now - given) % MIDNIGHT == 0:
                yield row.figure(column, column, limit + given - now)
        lunch, own = week.lunch_hours(fleet), (fleet.lunch_from, fleet.lunch_to) != (None, None)
        ends = zip(("lunch_from", "lunch_to"), lunch, _widest(week, *lunch), strict=True)
        for column, now, limit in ends if rules.lunch_minutes else ():
            given = getattr(rules if getattr(fleet, column) is None else fleet, column)
            yield (row if own else _settings(week)).figure(
                column,
                column,
                limit + given - now,
                given,
                who=f"A driver of fleet {fleet.name}" if own else "The driver",
                minutes=rules.lunch_minutes,
                hours=f"between {clock(lunch[0] % MIDNIGHT)} and {clock(lunch[1] % MIDNIGHT)}",
            )

    def _roads(self) -> Iterator[Figure]:
        week = self._week
        bases = list(dict.fromkeys(week.fleets[row].base for row in self._rows))[:_NEAREST]
        rounds = ((b, f, m) for m, p in self._pairs for f in self._sources[p] for b in bases)
        for base, forest, mill in dict.fromkeys(rounds):
            for leg in ((forest, mill), (base, forest), (mill, base)):
                has_way = week.empty_minutes(*leg) is not None
                if not has_way or (leg == (forest, mill) and leg not in week.roads):
                    note = " A loaded haul needs a road of its own." if has_way else ""
                    yield _Row(week, "travel", leg).figure(
                        "road", "minutes", ends=leg[1], note=note
                    )
            for kind, places in (
                ("near_forest", (forest, mill, base)),
                ("near_base", (base, mill)),
            ):
                longest, ends = max([0, *drives(week, places).values()]), dict.fromkeys(places[1:])
                yield _Row(week, "travel", places).figure(
                    kind, "minutes", 1, longest, ends=listed(ends)
                )

    def _far(self, origin: str, places: Iterable[str]) -> int:
        drive = self._week.empty_minutes if origin in self._week.bases else self._week.minutes
        times = (drive(origin, place) for place in places)
        return min((minutes for minutes in times if minutes is not None), default=NEVER)


def _widest(week: Week, starts: int, ends: int) -> tuple[int, int]:
    """Return the 24 hours that a time window may grow to. They pass midnight only at night."""
    if max(ends, week.day_over) <= MIDNIGHT:
        return 0, MIDNIGHT
    first = max(0, (starts + ends - MIDNIGHT) // 2)
    return first, first + MIDNIGHT


def drives(week: Week, places: Collection[str]) -> dict[tuple[str, str], int]:
    """Return the minutes between the first of the places and each other one, in both directions."""
    site, *ends = places
    legs = (leg for end in ends for leg in ((site, end), (end, site)))
    return {
        leg: minutes for leg in legs if (minutes := week.minutes(*leg) or week.empty_minutes(*leg))
    }
