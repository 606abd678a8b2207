"""The past as the weighbridge's tickets tell it, in place of the plan's.

A ticket gives only the end of an unloading. The rows before it are laid out from the travel table,
with any spare time as a queue at the mill. Where the truck was quicker, they are all shortened.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from ltsp_runner.checking import Verdict
from ltsp_runner.io.reading.tickets import Ticket
from ltsp_runner.planning.replanning.past import by_driver, clocks_after, wait_at
from ltsp_runner.problem.routes import Route, Start, Trip, activities, routes_in
from ltsp_runner.problem.schedule import Activity, grouped
from ltsp_runner.problem.verdict import DriverShift
from ltsp_runner.problem.week import Week, clock
from ltsp_runner.problem.wording import counted, listed

_OVERDUE_MINUTES = 60  # after which a load with no ticket is taken not to have been hauled
_LATE_MINUTES = 30  # behind the plan, from which an unloading gets a warning
_LISTED = 12
_MISSING = "Planned but with no ticket, and so not delivered"
_EXTRA, _ELSEWHERE = "Delivered but not planned", "From another forest than was planned"
_LATE = f"Unloaded over {_LATE_MINUTES} minutes later than was planned"
_AWAITED = "Due by now but with no ticket yet, and so taken to be waiting at the mill"


def tickets_in(verdict: Verdict) -> Iterator[Ticket]:
    """Yield the tickets that a schedule already records."""
    for driver in verdict.driver_shifts:
        for on, off in (haul for haul in driver.hauls if haul[1].ticket):
            names = off.truck, on.origin, off.origin, off.product
            yield Ticket(off.day, off.end, *names, off.amount, off.ticket, "")


class Record:
    """A plan's schedule with these tickets as all that was delivered before minute `now`."""

    def __init__(self, week: Week, plan: Verdict, tickets: Sequence[Ticket], now: int) -> None:
        self._week, self._now = week, now
        self._differences: dict[str, list[str]] = defaultdict(list)
        drivers = by_driver(plan)
        routes = dict(zip(drivers, routes_in(plan), strict=True))

        def driver_of(ticket: Ticket) -> tuple[int, str, int]:
            second = drivers.get((ticket.day, ticket.truck, 2))
            due = second.hauls[0][1].start if second and second.hauls else None
            is_second = second and due and ticket.time > (second.start + due) / 2
            return ticket.day, ticket.truck, 2 if is_second else 1

        own, self.schedule = grouped(tickets, driver_of), list[Activity]()
        for key in {**drivers, **own}:
            if week.minutes_past(key[0], now):
                route = routes.get(key, Route(*key, (), None, 0))
                self.schedule += self._day(route, drivers.get(key), own[key])
            else:
                self.schedule += drivers[key].rows

    @property
    def warnings(self) -> Iterator[str]:
        for what, loads in self._differences.items():
            yield f"{what}, {counted(len(loads), 'load')}: {listed(loads, _LISTED)}."

    def _day(
        self, route: Route, planned: DriverShift | None, tickets: Sequence[Ticket]
    ) -> list[Activity]:
        """Return one driver's day: its tickets, and then what is left of its plan."""
        week, rows, lunch_at = self._week, list[Activity](), route.lunch_at
        matched = _matched(route.trips, tickets)
        for number, ticket in enumerate(tickets):
            trip = route.trips[matched[number]] if number in matched else None
            self._compare(ticket, trip)
            new = _nominal(week, route, ticket, trip, rows[-1].origin if rows else None)
            if lunch_at is not None and lunch_at < (trip.unloads_at if trip else ticket.time):
                is_first = bool(rows and trip and lunch_at < trip.loads_at)
                new, lunch_at = _with_lunch(week, new, 0 if is_first else len(new) - 1), None
            leaves = ticket.time - new[-1].end
            if planned and matched.get(0) == 0:  # the delay may have come at any time
                leaves = min(leaves, planned.start)
            rows += _between(new, rows[-1].end if rows else max(0, leaves), ticket.time)
        done = max(matched.values(), default=-1) + 1
        for number in set(range(done)).difference(matched.values()):
            self._note(_MISSING, route, route.trips[number])
        start = None
        if rows:
            start = Start(rows[-1].origin, rows[-1].end, "", "", None, *clocks_after(week, rows, 0))
        if planned and planned.stopped and done == len(route.trips):
            return rows + _after_last_unloading(planned, rows[-1].end if rows else 0)
        rest = replace(route, trips=route.trips[done:], lunch_at=lunch_at, start=start)
        rest = replace(rest, breaks=route.breaks[2 * done :])
        return rows + self._still_to_come(rest)

    def _still_to_come(self, route: Route) -> list[Activity]:
        """Return the rows of a route's loads that have no ticket, less those long overdue."""
        week, cut = self._week, self._week.minutes_past(route.day, self._now)
        while route.trips:
            trip, rows = route.trips[0], list(activities(week, route))
            due = next(row.end for row in rows if row.activity == "unload")
            if cut < min(due, week.day_over):
                return rows
            if cut < min(due + _OVERDUE_MINUTES, week.day_over):
                self._note(_AWAITED, route, trip)
                trips = trip._replace(unloads_at=cut), *route.trips[1:]
                return list(activities(week, replace(route, trips=trips)))
            self._note(_MISSING, route, trip)
            route = replace(route, trips=route.trips[1:], homeward_at=0, breaks=route.breaks[2:])
            if route.trips and not route.start and (route.lunch_at or 0) < route.trips[0].loads_at:
                route = replace(route, lunch_at=None)  # it would be at the base
        return list(activities(week, route)) if route.start else []

    def _compare(self, ticket: Ticket, trip: Trip | None) -> None:
        if not ticket.row:
            return  # an earlier replan has spoken of it
        said = f"ticket {ticket.number} of {ticket.truck}".replace("ticket row", "row")
        if trip is None:
            self._differences[_EXTRA].append(said)
            return
        if trip.forest != ticket.forest:
            self._differences[_ELSEWHERE].append(f"{said} ({ticket.forest} for {trip.forest})")
        service = self._week.service_minutes(self._week.sites[ticket.mill])
        if (late := ticket.time - trip.unloads_at - service) > _LATE_MINUTES:
            self._differences[_LATE].append(f"{said} ({late} minutes)")

    def _note(self, what: str, route: Route, trip: Trip) -> None:
        when = f"{self._week.day_name(route.day)} at {clock(trip.unloads_at)}"
        self._differences[what].append(f"{route.truck}'s {trip.product} for {trip.mill} on {when}")


def _matched(trips: Sequence[Trip], tickets: Sequence[Ticket]) -> dict[int, int]:
    """Return, by position, the trip that each ticket is for: one with its mill and product."""
    weighed, planned = [(one.mill, one.product) for one in tickets], [one[1:3] for one in trips]
    blocks = SequenceMatcher(None, weighed, planned, autojunk=False).get_matching_blocks()
    return {a + n: b + n for a, b, size in blocks for n in range(size)}


def _nominal(
    week: Week, route: Route, ticket: Ticket, trip: Trip | None, place: str | None
) -> list[Activity]:
    """Return the ticket's rows from that place or else the base, from minute 0 with no wait."""
    fleet = week.trucks[route.truck]
    amount = (ticket.amount or (trip.amount if trip else fleet.payload)) if week.weighed else None
    load = Trip(ticket.forest, ticket.mill, ticket.product, None, 0, 0, amount)
    alone = Route(*route.driver, (load,), None, 0, Start(place or fleet.base, 0))
    rows = list(activities(week, alone))
    while rows[-1].activity != "unload":
        rows.pop()
    return [*rows[:-1], replace(rows[-1], ticket=ticket.number)]


def _with_lunch(week: Week, rows: Sequence[Activity], at: int) -> list[Activity]:
    minutes, row = week.settings.lunch_minutes, rows[at]
    lunch = replace(wait_at(row, row.start, row.start + minutes), activity="lunch")
    return [*rows[:at], lunch, *_moved(rows[at:], minutes)]


def _between(rows: Sequence[Activity], start: int, end: int) -> list[Activity]:
    """Return rows that began at minute 0, fitted between these two times."""
    if (spare := end - start - rows[-1].end) >= 0:
        return [*_moved(rows[:-1], start), *_moved(rows[-1:], start + spare)]
    scale = (end - start) / rows[-1].end
    return [
        replace(row, start=start + round(row.start * scale), end=start + round(row.end * scale))
        for row in rows
    ]


def _after_last_unloading(driver: DriverShift, free_at: int) -> list[Activity]:
    """Return the end of a day that an event cut short, which no ticket tells of."""
    rows = [row for row in driver.rows if not driver.hauls or row.start >= driver.hauls[-1][1].end]
    return _moved(rows, max(0, free_at - rows[0].start)) if rows else []


def _moved(rows: Sequence[Activity], minutes: int) -> list[Activity]:
    return [replace(row, start=row.start + minutes, end=row.end + minutes) for row in rows]
