"""What a dispatcher reports, read from the flags of `ltsp replan` into the week."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import combinations, pairwise
from pathlib import Path

from ltsp_runner.checking import check_schedule
from ltsp_runner.checking.quantities import carried
from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Number
from ltsp_runner.io.reading.events import EventReader
from ltsp_runner.io.reading.names import tidy
from ltsp_runner.io.reading.tickets import read_tickets
from ltsp_runner.planning.replanning.adjusting import slid, with_amounts
from ltsp_runner.planning.replanning.past import Rows
from ltsp_runner.planning.replanning.record import Record, tickets_in
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import DECIMALS, MIDNIGHT, Event, Week
from ltsp_runner.problem.wording import listed, quoted, unit_symbol

Order = tuple[str, str, int | None]  # mill, product, day

_DELAY = Number(1, MIDNIGHT, whole=True, unit="minutes")
_SLIDING_MINUTES = 20  # a truck that is later than this gives up its places in the queues
_LATER_LUNCH = 120  # minutes by which it may be put off for a truck that tickets show to be late


@dataclass(frozen=True, kw_only=True)
class News:
    """The flags, as they were typed."""

    at: str
    until: str | None = None
    late: Sequence[str] = ()
    broken: Sequence[str] = ()
    closed: Sequence[str] = ()
    closed_roads: Sequence[str] = ()
    orders: Sequence[str] = ()
    supplies: Sequence[str] = ()
    hired: Sequence[str] = ()
    tickets: Path | None = None


def week_after(week: Week, schedule: Rows, news: News) -> tuple[Week, Rows, int]:
    """The week with these events in it, its schedule as they find it, and their moment.

    Raises InputError with every problem.
    """
    problems: list[str] = []

    @contextmanager
    def reading(flag: str, text: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            problems.append(f"--{flag} {quoted(text)}: {error}")

    now, ends, events, delays = -1, week.ends, list[Event](), dict[str, int]()
    with reading("at", news.at):
        now = _moment_of_news(EventReader(week), news.at)
    for text in news.hired:
        with reading("add-truck", text):
            week = _with_one_more(week, EventReader(week).fleets.find(text))
            events.append(Event("hired", list(week.trucks)[-1], now, week.ends))
    reader, after = EventReader(week), week
    if news.tickets and now >= 0:
        schedule, warnings = _ticketed(week, schedule, news.tickets, now)
        after = replace(week, warnings=(*week.warnings, *warnings))
        events.append(Event("tickets", tidy(news.tickets.name)[-limits.NAME_LENGTH :], now, ends))
    if news.until is not None:
        with reading("until", news.until):
            ends = _moment_of_end(reader, news.until, now)
            if not (news.broken or news.closed or news.closed_roads):
                raise ValueError("it goes with --broken, --closed or --closed-road.")
    for text in news.late if now >= 0 else ():
        with reading("late", text):
            name, typed = _sides(text, "TRUCK=MINUTES, such as Depot-1=45")
            minutes, truck = int(_DELAY.parse(typed)), reader.trucks.find(name)
            if truck in delays:
                raise ValueError("that truck is given twice.")
            event, schedule = _delayed(week, schedule, truck, minutes, now)
            events.append(event)
            delays[truck] = minutes
    for text in news.broken:
        with reading("broken", text):
            events.append(Event("broken", reader.trucks.find(text), now, ends))
    for text in news.closed:
        with reading("closed", text):
            events.append(Event("closed", reader.sites.find(text), now, ends))
    for text in news.closed_roads:
        with reading("closed-road", text):
            origin, end = _parts(text, '"PLACE, PLACE"', reader.places.find, reader.places.find)
            events.append(Event("closed_road", origin, now, ends, reader.road_to(origin, end)))
    changed: set[tuple[object, ...]] = set()
    for text in news.supplies if now >= 0 else ():
        with reading("supply", text):
            pile, size = _pile(reader, text)
            if pile in changed:
                raise ValueError("that pile is given twice.")
            changed.add(pile)
            events.append(Event("supply", pile[0], now, week.ends, product=pile[1]))
            after = _with_pile(after, schedule, pile, size, now)
    for text in news.orders:
        with reading("order", text):
            order, size = _order(reader, text, now)
            if order in changed:
                raise ValueError("that order is changed twice.")
            _refuse_mixed(after, *order)
            changed.add(order)
            was = week.demand.get(order, 0) if order[2] is None else 0
            events.append(Event("order", order[0], now, week.ends, product=order[1], was=was))
            after = _reordered(after, order, size)
    if not (events or problems):
        problems.append(
            "Say what has happened: --tickets, --late, --broken, --closed, --closed-road, --order,"
            " --supply or --add-truck."
        )
    if news.orders and week.loads_in(sum(after.demand.values())) > limits.LOADS:
        problems.append(f"--order: a week may have at most {limits.LOADS:,} loads.")
    if problems:
        raise InputError(*problems)
    # What an event that lies ahead did to the old plan is worked out anew.
    known = (e for e in week.events if e.starts <= now or e.kind not in ("stranded", "late_lunch"))
    after = replace(after, events=(*known, *dict.fromkeys(events)))
    if news.tickets or (delays and max(delays.values()) <= _SLIDING_MINUTES):
        schedule = slid(after, schedule, now)
    if week.weighed and (news.tickets or news.supplies):
        schedule = with_amounts(after, schedule, now)
    return after, schedule, now


def _ticketed(week: Week, schedule: Rows, path: Path, now: int) -> tuple[Rows, list[str]]:
    """Return the schedule with the file's tickets as its past, and warnings about them."""
    (tickets, warnings), plan = read_tickets(path, week), check_schedule(week, schedule)
    if later := [ticket.row for ticket in tickets if ticket.moment > now]:
        warnings += (f"Tickets after --at are NOT USED: {listed(later, 12)}.",)
    tickets = [ticket for ticket in tickets if ticket.moment <= now]
    if all(ticket.moment > week.ticketed_until for ticket in tickets):
        tickets = [*tickets_in(plan), *tickets]  # the list goes on from the last one
    record = Record(week, plan, tickets, now)
    return tuple(record.schedule), [*warnings, *record.warnings]


def _with_one_more(week: Week, name: str) -> Week:
    """Return the week with a truck like the fleet's last. It has no part in the fleet's share."""
    like = next(fleet for fleet in week.fleets[::-1] if fleet.name == name)
    hired = replace(like, trucks=1, min_loads=0, max_loads=None, driver="")
    return replace(week, fleets=(*week.fleets, hired))


def _sides(text: str, form: str) -> tuple[str, str]:
    """Return what stands before and after the last equals sign."""
    names, equals, typed = text.rpartition("=")
    if not equals:
        raise ValueError(f"write it as {form}.")
    return names, typed.strip()


def _pile(reader: EventReader, text: str) -> tuple[tuple[str, str], float]:
    form = f'"FOREST, PRODUCT = {reader.week.unit.upper()}"'
    names, typed = _sides(text, form)
    forest, product = _parts(names, form, reader.forests.find, reader.products.find)
    return (forest, product), _size(reader.week, typed)


def _with_pile(week: Week, schedule: Rows, pile: tuple[str, str], size: float, now: int) -> Week:
    """Return the week in which so much is left of a pile now. Later days' wood still comes."""
    loadings = (r for r in schedule if r.activity == "load" and (r.origin, r.product) == pile)
    taken = carried(week, (r for r in loadings if r.start < week.minutes_past(r.day, now)))
    late = {k: n for k, n in week.late_supply.items() if k[:2] != pile or k[2] > week.day_at(now)}
    supply = round(taken + size + sum(n for key, n in late.items() if key[:2] == pile), DECIMALS)
    return replace(week, supply={**week.supply, pile: supply}, late_supply=late)


def _moment_of_news(reader: EventReader, text: str) -> int:
    week, now = reader.week, reader.moment(text)
    if now >= week.ends:
        raise ValueError("the week is over by then.")
    facts = (event.starts for event in week.events if event.kind in ("late", "supply", "tickets"))
    if now < (last := max(facts, default=0)):  # any other event may be known in advance
        raise ValueError(
            f"this plan was made on {week.moment_name(last)}, which is later."
            " Start from the plan that it replaced."
        )
    return now


def _moment_of_end(reader: EventReader, text: str, now: int) -> int:
    week, ends = reader.week, reader.moment(text)
    if ends <= now and week.day_over > MIDNIGHT and ends % MIDNIGHT == week.day_over % MIDNIGHT:
        ends += MIDNIGHT  # the 06:00 at which that day's night ends
    if ends <= now:
        raise ValueError("it must be later than --at.")
    return ends


def _form(week: Week) -> str:
    return (
        f'"MILL, PRODUCT, DAY = {week.unit.upper()}", with no day for an order for the whole week'
    )


def _order(reader: EventReader, text: str, now: int) -> tuple[Order, float]:
    week, form = reader.week, _form(reader.week)
    names, typed = _sides(text, form)
    size, finders = _size(week, typed), (reader.mills.find, reader.products.find)
    try:
        mill, product = _parts(names, form, *finders)
        return (mill, product, None), size
    except ValueError:
        if names.count(",") < 2:
            raise
    mill, product, day = _parts(names, form, *finders, lambda text: str(reader.day(text)))
    if week.end_of(int(day)) <= now:
        raise ValueError(f"{week.day_name(int(day))} is over by then.")
    return (mill, product, int(day)), size


def _size(week: Week, text: str) -> float:
    """An order's size in the week's unit, which may be written after it."""
    decimals = rf"(?:\.[0-9]{{1,{DECIMALS}}})?" * week.weighed
    unit = f"{week.unit.removesuffix('s')}s?|{unit_symbol(week.unit)}"
    if found := re.fullmatch(rf"([0-9]{{1,9}}{decimals}) *(?:{unit})?", text, re.IGNORECASE):
        return float(found[1]) if week.weighed else int(found[1])
    if week.weighed:
        raise ValueError(f"{quoted(text)} is not an amount in {week.unit}, such as 1200 or 37.5.")
    raise ValueError(f"{quoted(text)} is not a whole number of loads.")


def _reordered(week: Week, order: Order, size: float) -> Week:
    """An order for a new day takes the priority of the mill's other days, if they all agree."""
    priorities, rounding = dict(week.priorities), week.rounding
    others = {priorities.get(key) for key in week.demand if key[:2] == order[:2]}
    if len(others) == 1 and (priority := others.pop()):
        priorities[order] = priority
    if rounding:
        more = (size - week.demand.get(order, 0)) * rounding.payload
        rounding = rounding._replace(ordered=max(0, round(rounding.ordered + more, DECIMALS)))
    demand = {**week.demand, order: size}
    return replace(week, demand=demand, priorities=priorities, rounding=rounding)


def _refuse_mixed(week: Week, mill: str, product: str, day: int | None) -> None:
    days = {key[2] for key in week.demand if key[:2] == (mill, product)}
    if day is not None and None in days:
        raise ValueError(f"{mill} orders {product} for the whole week, so give no day.")
    if day is None and None not in days and (days or (mill, product) in week.stock):
        raise ValueError(f"{mill} orders {product} day by day, so give a day: {_form(week)}.")


def _parts(text: str, form: str, *finders: Callable[[str], str]) -> list[str]:
    """Names between commas. A name may hold commas itself."""
    pieces = text.split(",")
    error = ValueError(f"write it as {form}.")
    for cuts in combinations(range(1, min(len(pieces), 20)), len(finders) - 1):
        parts = (",".join(pieces[a:b]).strip() for a, b in pairwise((0, *cuts, len(pieces))))
        try:
            return [find(part) for find, part in zip(finders, parts, strict=True)]
        except ValueError as unknown:
            error = unknown
    raise error


def _delayed(week: Week, schedule: Rows, truck: str, minutes: int, now: int) -> tuple[Event, Rows]:
    """The event, and the schedule, in which a drive home that is under way takes longer.

    No row may pass the driver's hours, so a longer delay lies after that drive. Any other work
    that has begun keeps its times, and the delay is a wait after it.
    Raises ValueError, for the user, if the truck has nothing to be late for.
    """
    day = week.day_at(now)
    midnight = (day - 1) * MIDNIGHT
    own = (r for r in schedule if (r.day, r.truck) == (day, truck) and r.activity != "wait")
    ahead = sorted((r for r in own if r.end + midnight > now), key=lambda r: (r.start, r.end))
    if not ahead:
        raise ValueError(f"the truck has no work left on {week.day_name(day)}.")
    first = ahead[0]
    has_begun = first.start + midnight < now
    onward = [row for row in ahead[has_begun:] if row.shift == first.shift]
    until = (first.end if has_begun else first.start) + minutes
    event = Event("late", truck, now, midnight + min(until, 2 * MIDNIGHT))
    if not onward:
        later = tuple(replace(row, end=until) if row is first else row for row in schedule)
        so_far = [r for r in later if r.truck == truck and (r.day, r.shift) <= (day, first.shift)]
        broken = {violation.rule for violation in check_schedule(week, so_far).violations}
        if broken.isdisjoint(("fleet_hours", "driver_hours", "week_hours")):
            return event, later
    return event, schedule


def lunches_put_off(week: Week, schedule: Rows, now: int) -> list[Event]:
    """For each truck that is late at that moment, and is stranded before its driver's lunch.

    Lunch may then end later by as long as the truck is held up.
    """
    day, events = week.day_at(now), []
    delays = dict.fromkeys(week.trucks if week.ticketed_until == now else (), _LATER_LUNCH)
    delays |= {e.name: e.ends - now for e in week.events if (e.kind, e.starts) == ("late", now)}
    for truck in (e.name for e in week.events if (e.kind, e.starts) == ("stranded", now)):
        closes = (day - 1) * MIDNIGHT + week.lunch_hours_on(truck, day)[1]
        has_lunched = any((r.day, r.truck, r.activity) == (day, truck, "lunch") for r in schedule)
        is_due = 0 < week.settings.lunch_minutes <= closes - now and not has_lunched
        is_alone = week.trucks[truck].shifts == 1  # a second driver's lunch must not move
        if truck in delays and is_due and is_alone:
            until = min(closes + delays[truck], week.end_of(day))
            events.append(Event("late_lunch", truck, now, until))
    return events
