"""The old plan, cut at the moment of an event into what has begun and what may change."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from ltsp_runner.checking import Verdict
from ltsp_runner.checking.breaks import stretches
from ltsp_runner.checking.time_windows import DRIVES, needed_minutes
from ltsp_runner.edits.places import Places
from ltsp_runner.problem.edits import BANNED, Term, piece_at
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Haul, Route, Start, Trip, whole_drives
from ltsp_runner.problem.schedule import Activity, Load, split_drives
from ltsp_runner.problem.verdict import DriverShift, loader_numbers
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.windows import NEVER, Window, clipped
from ltsp_runner.search.drivers import Driver, Past, Planned, drivers_of
from ltsp_runner.search.kernel.state import MOST_STOPS
from ltsp_runner.search.ledger import Ledger
from ltsp_runner.search.orders import Order

Rows = tuple[Activity, ...]

# A load beyond its pile or its order is dropped, which does not keep the rest from their times.
_OF_QUANTITIES = ("supply", "not_ready", "demand", "daily_share", "max_per_day", "stock", "lock")
_CHANGE_HOURS = 2.0  # a driver's day is changed only to save this much driving, or for a load


@dataclass(frozen=True, eq=False)
class Duty:
    """One driver's day in the old plan. Each of its services names its loader, if it has one."""

    driver: Driver  # as at the start of the day
    cut: int  # the minute of the day at which the event came
    done: Rows  # begun by then. A wait is cut there, and all else is finished
    planned: Rows  # the rest
    hit: bool  # a closure, a breakdown or an edit to the models rules some of the rest out
    frozen: bool  # it is over, or must stay as it is
    clocks: tuple[int, int] = (0, 0)  # driven and worked since the last pause, when it can go on
    held_minutes: int = 0  # for which an event keeps the driver out after the last row

    @property
    def key(self) -> tuple[int, str, int]:
        """The day, the truck and the shift."""
        return self.driver[:3]

    @property
    def aboard(self) -> str:
        """The product that the truck carries when it can go on, if any."""
        return self.start.product if self.start else ""

    @cached_property
    def fixed(self) -> Rows:
        """The rows that cannot change."""
        return self.done + self.planned * self.frozen

    @property
    def fixed_until(self) -> int:
        """When the driver is free of those rows."""
        return self.fixed[-1].end + self.held_minutes

    @cached_property
    def start(self) -> Start | None:
        if not self.done:
            return None
        last = next((row for row in self.done[::-1] if row.activity in ("load", "unload")), None)
        place, time = self.done[-1].destination, max(self.cut, self.done[-1].end)
        if last and last.activity == "load":
            return Start(place, time, last.origin, last.product, last.amount, *self.clocks)
        return Start(place, time, "", "", None, *self.clocks)

    def trips(self, rows: Rows) -> tuple[Trip, ...]:
        """The loads that these rows deliver, if they follow what is done."""
        loadings = [
            (row.origin, row.loader - 1 if row.loader else None, row.start)
            for row in rows
            if row.activity == "load"
        ]
        if self.start and self.start.product:
            loadings.insert(0, (self.start.forest, None, self.start.time))
        unloadings = (row for row in rows if row.activity == "unload")
        return tuple(
            Trip(forest, row.origin, row.product, loader, loads_at, row.start, row.amount)
            for (forest, loader, loads_at), row in zip(loadings, unloadings, strict=False)
        )

    @cached_property
    def route(self) -> Route:
        """What is planned."""
        lunch_at = next((row.start for row in self.planned if row.activity == "lunch"), None)
        homeward_at = whole_drives(self.planned)[-1].start if self.planned else 0
        return Route(*self.key, self.trips(self.planned), lunch_at, homeward_at, self.start)


def by_driver(verdict: Verdict) -> dict[tuple[int, str, int], DriverShift]:
    """Return the drivers' days by day, truck and shift."""
    return {(one.day, one.truck, one.shift): one for one in verdict.driver_shifts}


def duties_at(
    instance: Instance,
    old: Verdict,
    upset: Verdict,
    now: int,
    places: Places | None = None,
    kept: Collection[tuple[int, str]] = (),
) -> list[Duty]:
    """Return the day of each driver who works in the old plan, or could.

    `upset` is that plan's verdict after the events. A duty also counts as hit if a modeller's
    edit bans an arc or a load that it has still to come. Days and trucks that are `kept` stay.
    """

    def bans(rows: Rows, whole: bool) -> int:
        return sum(term.row.subscripts == BANNED for term in _terms(instance, places, rows, whole))

    week, loader_of = instance.week, loader_numbers(old)
    before, after = by_driver(old), by_driver(upset)
    ruled_out = {(v.day, v.truck, v.time) for v in upset.violations if v.rule not in _OF_QUANTITIES}
    reordered = {(event.name, event.product) for event in week.events if event.starts == now}
    duties = []
    upset_earlier = set()  # drivers whose later days may have to yield to their rest
    for driver in drivers_of(instance):
        key, cut = driver[:3], week.minutes_past(driver.day, now)
        rows = tuple(_without_gaps(before[key].rows, loader_of, cut)) if key in before else ()
        done = tuple(row for row in rows if row.start < cut)
        planned = rows[len(done) :]
        hit = any(
            (day, truck) == driver[:2] and planned[0].start <= time <= planned[-1].end
            for day, truck, time in (ruled_out if planned else ())
        )
        hit |= bool(planned) and planned[-1].destination != driver.vehicle.base
        # The search cannot hold a service that an edit by hand has made longer, or so many loads.
        edited = any(r.loader and r.end - r.start > needed_minutes(week, r) for r in planned)
        edited |= sum(row.activity == "unload" for row in planned) > MOST_STOPS // 2
        edited &= not (hit or any((row.origin, row.product) in reordered for row in planned))
        edited &= driver[1:3] not in upset_earlier
        if hit and driver.vehicle.links_days:
            upset_earlier.add(driver[1:3])
        frozen = cut == week.day_over or bool(done and not planned) or edited
        frozen |= driver[:2] in kept
        if planned and bans(rows, True) > bans(done, False):
            hit, frozen = True, False
        clocks, held = clocks_after(week, done, cut), after[key].held_minutes if key in after else 0
        duties.append(Duty(driver, cut, done, planned, hit, frozen, clocks, held))
    return duties


def clocks_after(week: Week, rows: Sequence[Activity], time: int) -> tuple[int, int]:
    """Return the minutes driven and worked since the last pause, once the rows are done."""
    limits = week.limits(week.trucks[rows[0].truck]) if rows else None
    if not (limits and limits.has_breaks and limits.break_minutes):
        return 0, 0
    now, done = max(time, rows[-1].end), list(stretches(week, rows, limits.break_minutes))
    is_rested = not done or now - done[-1].row.end >= limits.break_minutes
    return (0, 0) if is_rested else (done[-1].driven, now - done[-1].since)


def _terms(instance: Instance, places: Places | None, rows: Rows, whole: bool) -> Iterator[Term]:
    """Yield what these rows, which are a driver's `whole` day or not, add to a modeller's rules."""
    if not (edits := instance.edits):
        return
    for place, day, crew, time in places.of_rows(rows, whole) if places else ():
        terms = piece_at(edits.tariff(day, crew, place), time).terms
        yield from (Term(row, amount + slope * time) for row, amount, slope in terms)
    forest = ""
    for row in rows:
        if row.activity == "load":
            forest = row.origin
            yield from edits.by_loader.get((forest, row.day), ()) if row.loader else ()
        elif row.activity == "unload":
            haul = forest, row.origin, row.product, row.day
            yield from edits.hauls.get(haul, ())
            yield from (Term(r, n * (row.amount or 0)) for r, n, _ in edits.amounts.get(haul, ()))


def _without_gaps(rows: Rows, loader_of: Mapping[Activity, int], cut: int) -> Iterator[Activity]:
    """A stay at the yard becomes a wait, and a wait is split at the moment of the event."""

    def waits(row: Activity, start: int, end: int) -> Iterator[Activity]:
        times = (start, cut, end) if start < cut < end else (start, end)
        return (wait_at(row, *span) for span in pairwise(times))

    time = rows[0].start
    for row in rows:
        if time < row.start:
            yield from waits(replace(row, product=""), time, row.start)
        if row.activity == "wait":
            yield from waits(row, row.start, row.end)
        else:
            yield replace(row, loader=loader_of.get(row))
        time = row.end


def wait_at(row: Activity, start: int, end: int) -> Activity:
    """Return a wait of that row's driver, with its cargo, at the place where it begins."""
    stay = replace(row, activity="wait", destination=row.origin, loader=None, amount=None)
    return replace(stay, start=start, end=end, ticket="", pauses=())


def search_start(
    instance: Instance, duties: Sequence[Duty], orders: Sequence[Order], places: Places | None
) -> tuple[Past, list[Route]]:
    """What the search works around, and the routes that it starts from, in their order of claim."""
    services = [row for duty in duties for row in duty.fixed if row.activity in ("load", "unload")]
    open_duties = [duty for duty in duties if not duty.frozen]
    ledger = Ledger(instance.week, orders, services)
    kept, unpromised = _within_quantities(open_duties, orders, ledger)
    upset = {duty.key for duty, trips in kept.items() if duty.hit or trips != duty.route.trips}
    shifts = {duty.key: duty for duty in duties}
    drivers, terms = [], defaultdict[int, list[Term]](list)
    for duty in duties:
        day, truck, shift = duty.key
        fixed = _terms(instance, places, duty.fixed, whole=duty.frozen)
        terms[day] += (term for term in fixed if term.row.subscripts != BANNED)
        driver = driver_from(instance, duty, shifts.get((day, truck, 3 - shift)))
        trips = duty.route.trips
        possible = not duty.hit and all(
            trip[1:3] in unpromised and instance.week.supply.get((trip.forest, trip.product))
            for trip in trips
        )
        drivers.append(
            driver._replace(
                planned=_planned(duty) if possible and not duty.frozen else None,
                bound_for=trips[0].mill if trips else "",
                may_give_up=duty.key in upset or not trips,
            )
        )

    def claim(duty: Duty) -> tuple[bool, bool, int]:
        """Those left alone come first, then those under way. A second shift yields to the first.

        A driver who must rest yields the days after one that was upset.
        """
        day, truck, shift = duty.key
        days = range(1, day + 1) if duty.driver.vehicle.links_days else [day]
        touched = any((d, truck, own) in upset for d in days for own in (shift, 1))
        return touched, not duty.start, duty.start.time if duty.start else shift

    routes = [
        replace(duty.route, trips=kept[duty][: MOST_STOPS // 2])
        for duty in sorted(open_duties, key=claim)
    ]
    change_cost = max([1.0, *(_CHANGE_HOURS * 60 * one.driving_cost for one in instance.vehicles)])
    loads = [
        Load(on.truck, on.day, on.origin, off.origin, on.product, off.end)
        for on, off in pairwise(services)
        if (on.activity, off.activity) == ("load", "unload")
    ]
    return Past(drivers, services, unpromised, change_cost, loads, terms), routes


def driving_in(week: Week, rows: Iterable[Activity]) -> int:
    return sum(needed_minutes(week, row) for row in rows if row.activity in DRIVES)


def driver_from(instance: Instance, duty: Duty, partner: Duty | None = None) -> Driver:
    """The driver as the event finds things: where the truck is, and what hours are left."""
    driver, start = duty.driver, duty.start
    if duty.fixed:
        past = duty.fixed[0].start, duty.fixed_until
        driver = driver._replace(past=past, driven=driving_in(instance.week, duty.fixed))
    if duty.frozen:
        return driver._replace(hours=())
    week, (day, truck, shift, vehicle, usual, *_) = instance.week, driver
    windows = instance.truck_windows.get(day, {}).get(truck, usual)
    if rows := duty.done or duty.planned * (not duty.hit):  # a day stays within one window
        left_in = (one for one in usual if rows[0].start < one.last)
        windows = clipped(windows, *next(left_in, (NEVER, NEVER)))
    windows = clipped(windows, start.time if start else duty.cut)
    first, last = max(windows, key=lambda one: one.last - one.first, default=(NEVER, NEVER))
    lunch_opens, lunch_ends = week.lunch_hours_on(truck, day)
    if start:
        has_lunched = any(row.activity == "lunch" for row in duty.done)
        has_lunched |= week.is_fact(day, lunch_ends - vehicle.lunch.minutes)
        vehicle = vehicle.under_way(day, duty.done[0].start, has_lunched, driver.driven)
    own = [e for e in week.events if e.kind in ("late", "late_lunch") and e.name == truck]
    if own and vehicle.lunch.starts:  # a late driver starts no lunch while held up
        held_until = max([0, *(event.on(day).stop for event in own if event.kind == "late")])
        starts = clipped([Window(lunch_opens, lunch_ends - vehicle.lunch.minutes)], held_until)
        vehicle = replace(vehicle, lunch=replace(vehicle.lunch, starts=starts))
    if partner and partner.fixed:
        vehicle = replace(vehicle, fixed_cost=0.0)
        if shift == 2:
            first = max(first, partner.fixed_until)
        else:
            last = min(last, partner.fixed[0].start)
    hours = clipped(vehicle.hours[day], first, last)
    return driver._replace(vehicle=vehicle, hours=hours, start=start)


def _planned(duty: Duty) -> Planned:
    rows, vehicle = duty.planned, duty.driver.vehicle
    rates = dict.fromkeys(DRIVES, vehicle.driving_cost)
    rates["wait"] = rates["break"] = vehicle.waiting_cost
    fixed = vehicle.fixed_cost if rows and not duty.done and vehicle.shifts == 1 else 0.0
    costs = (  # as the search prices them
        rates.get(row.activity, 0) * (row.end - row.start) for row in split_drives(rows)
    )
    return Planned(
        route=duty.route,
        bays=tuple((row.loader or 1) - 1 for row in rows if row.activity == "unload"),
        leaves=(duty.done + rows)[0].start if rows else -1,
        back=rows[-1].end if rows else -1,
        cost=sum(costs, fixed),
    )


def _within_quantities(
    duties: Sequence[Duty], orders: Sequence[Order], ledger: Ledger
) -> tuple[dict[Duty, tuple[Trip, ...]], dict[tuple[str, str], float]]:
    """Each duty's trips less those that no longer have wood or an order, and what orders lacked.

    Loads that are aboard keep their place, and then the earliest.
    """
    coming = [
        (bool(number or not duty.aboard), duty.driver.day, trip, duty)
        for duty in duties
        for number, trip in enumerate(duty.route.trips)
    ]
    surplus, stuck, promised = set(), set(), defaultdict[object, float](float)
    for to_load, day, trip, duty in sorted(coming, key=lambda c: (*c[:2], c[2].unloads_at)):
        haul, amount = Haul(trip.forest if to_load else "", *trip[1:3], day), trip.amount or 1
        has_space = ledger.space(haul) >= amount
        if has_space and (not to_load or ledger.wood(haul) >= amount):
            ledger.add(haul, amount)
        elif to_load:
            surplus.add((duty, trip))
            promised[ledger.order(haul)] += amount * has_space
        else:  # a truck that cannot deliver its load can fetch no other
            stuck.add(duty)
    kept = {
        duty: tuple(t for t in duty.route.trips if duty not in stuck and (duty, t) not in surplus)
        for duty in duties
    }
    return kept, {
        (order.mill, order.product): max(0, order.unmet(ledger.daily[order]) - promised[order])
        for order in orders
    }
