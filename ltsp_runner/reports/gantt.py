"""Lays out each day's trucks and loaders as lanes of bars on one time axis."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

from ltsp_runner.checking.verdict import DriverShift, LoaderShift
from ltsp_runner.reports.tables import LONG_DAY_HOURS, Tables, is_long
from ltsp_runner.schedule import Activity
from ltsp_runner.week import Forest, Week, clock
from ltsp_runner.wording import ACTIVITIES, duration


class Keys:
    """A short token for each truck and site, so that no user's text ends up in a selector."""

    def __init__(self, week: Week) -> None:
        self.truck = {name: f"t{number}" for number, name in enumerate(week.trucks)}
        self.site = {name: f"s{number}" for number, name in enumerate(week.sites)}

    def of(self, truck: str, *places: str) -> str:
        sites = (self.site[place] for place in dict.fromkeys(places) if place in self.site)
        return " ".join((self.truck[truck], *sites))


@dataclass(frozen=True)
class Bar:
    kind: str
    start: int
    end: int
    keys: str
    details: str
    text: str = ""


@dataclass
class Lane:
    name: str
    key: str
    bars: list[Bar] = field(default_factory=list)
    warning: str = ""


@dataclass
class Chart:
    """One day's lanes, by base and then by kind of site."""

    trucks: dict[str, list[Lane]] = field(default_factory=dict)
    loaders: dict[str, list[Lane]] = field(default_factory=dict)


def hours_shown(tables: Tables) -> range:
    """The same for every day, so that days compare at a glance."""
    drivers = tables.verdict.driver_shifts
    first = min((driver.start for driver in drivers), default=0) // 60
    last = -(-max((driver.end for driver in drivers), default=0) // 60)
    return range(first, max(last, first + 1))


def name_letters(week: Week) -> tuple[int, int]:
    """Room for the groups' names and for the lanes' names. A longer name is cut short."""
    sites = (len(name) + 10 * (site.loaders > 1) for name, site in week.sites.items())
    lanes = max((*sites, *(len(truck) + 2 for truck in week.trucks)), default=0)
    return min(max(map(len, ("Forests", *week.bases))), 16), min(max(lanes, 9), 26)


def charts(tables: Tables, keys: Keys) -> dict[int, Chart]:
    week = tables.week
    days = {day: Chart() for day in week.days}
    for driver in tables.verdict.driver_shifts:
        lanes = days[driver.day].trucks.setdefault(driver.rows[0].base, [])
        if not lanes or lanes[-1].name != driver.truck:
            lanes.append(Lane(driver.truck, keys.truck[driver.truck]))
        lanes[-1].bars += _truck_bars(tables, keys, driver)
        if is_long(driver):
            out = duration(driver.end - driver.start)
            lanes[-1].warning = f"Out for {out}: over {LONG_DAY_HOURS} hours"
    for shift in tables.verdict.loader_shifts:
        group = "Forests" if isinstance(week.sites[shift.site], Forest) else "Mills"
        bars = list(_loader_bars(tables, keys, shift))
        lane = Lane(loader_name(week, shift), keys.site[shift.site], bars)
        days[shift.day].loaders.setdefault(group, []).append(lane)
    return days


def loader_name(week: Week, shift: LoaderShift) -> str:
    several = week.sites[shift.site].loaders > 1
    return f"{shift.site}, loader {shift.loader}" if several else shift.site


def _times(start: int, end: int) -> str:
    return f"{clock(start)}\N{EN DASH}{clock(end)} ({duration(end - start)})"


def _bar(tables: Tables, keys: Keys, row: Activity) -> Bar:
    what = ACTIVITIES[row.activity] + (f", {row.product}" if row.product else "")
    where = row.origin if row.origin == row.destination else f"{row.origin} to {row.destination}"
    if (km := tables.km(row)) is not None:
        where += f", {km:,.0f} km"
    who = row.truck + (", second driver" if row.shift > 1 else "")
    return Bar(
        row.activity,
        row.start,
        row.end,
        keys.of(row.truck, row.origin, row.destination),
        "\n".join((what, where, _times(row.start, row.end), who)),
        row.destination if row.activity == "loaded" else "",
    )


def _truck_bars(tables: Tables, keys: Keys, driver: DriverShift) -> Iterator[Bar]:
    time = driver.start
    for row in driver.rows:
        if row.start > time and row.origin in tables.week.sites:  # a gap in an edited schedule
            details = "\n".join(("Wait", row.origin, _times(time, row.start), row.truck))
            yield Bar("wait", time, row.start, keys.of(row.truck, row.origin), details)
        if row.end > row.start:
            yield _bar(tables, keys, row)
        time = row.end


def _loader_bars(tables: Tables, keys: Keys, shift: LoaderShift) -> Iterator[Bar]:
    yield _bar(tables, keys, shift.rows[0])
    for before, row in pairwise(shift.rows):
        if row.activity == "load" and row.start > before.end:
            details = "\n".join(("Loader idle", shift.site, _times(before.end, row.start)))
            yield Bar("wait", before.end, row.start, keys.site[shift.site], details)
        yield _bar(tables, keys, row)
