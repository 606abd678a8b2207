"""What a dispatcher reports, read from the flags of `ltsp replan` into the week."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import combinations, pairwise

from ltsp_runner.checking import check_schedule
from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.cells import Number
from ltsp_runner.io.reading.events import EventReader
from ltsp_runner.planning.replanning.past import Rows
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.week import DECIMALS, MIDNIGHT, Event, Week
from ltsp_runner.problem.wording import quoted, unit_symbol

Order = tuple[str, str, int | None]  # mill, product, day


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


def week_after(week: Week, schedule: Rows, news: News) -> tuple[Week, Rows, int]:
    """The week with these events in it, its schedule as they find it, and their moment.

    Raises InputError with every problem.
    """
    reader = EventReader(week)
    problems: list[str] = []

    @contextmanager
    def reading(flag: str, text: str) -> Iterator[None]:
        try:
            yield
        except ValueError as error:
            problems.append(f"--{flag} {quoted(text)}: {error}")

    now, ends, events, after = -1, week.ends, list[Event](), week
    with reading("at", news.at):
        now = _moment_of_news(reader, news.at)
    if news.until is not None:
        with reading("until", news.until):
            ends = _moment_of_end(reader, news.until, now)
            if not (news.broken or news.closed or news.closed_roads):
                raise ValueError("it goes with --broken, --closed or --closed-road.")
    for text in news.late if now >= 0 else ():
        with reading("late", text):
            truck, minutes = _lateness(reader, text)
            if any(event.name == truck for event in events):
                raise ValueError("that truck is given twice.")
            event, schedule = _delayed(week, schedule, truck, minutes, now)
            events.append(event)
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
    changed = set()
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
            "Say what has happened: --late, --broken, --closed, --closed-road or --order."
        )
    if news.orders and week.loads_in(sum(after.demand.values())) > limits.LOADS:
        problems.append(f"--order: a week may have at most {limits.LOADS:,} loads.")
    if problems:
        raise InputError(*problems)
    return replace(after, events=(*week.events, *dict.fromkeys(events))), schedule, now


def _moment_of_news(reader: EventReader, text: str) -> int:
    week, now = reader.week, reader.moment(text)
    if now >= week.ends:
        raise ValueError("the week is over by then.")
    if now < (last := max((event.starts for event in week.events), default=0)):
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


def _lateness(reader: EventReader, text: str) -> tuple[str, int]:
    truck, equals, typed = text.rpartition("=")
    if not equals:
        raise ValueError("write it as TRUCK=MINUTES, such as Depot-1=45.")
    minutes = Number(1, MIDNIGHT, whole=True, unit="minutes").parse(typed.strip())
    return reader.trucks.find(truck), int(minutes)


def _form(week: Week) -> str:
    size = week.unit.upper()
    return f'"MILL, PRODUCT, DAY = {size}", with no day for an order for the whole week'


def _order(reader: EventReader, text: str, now: int) -> tuple[Order, float]:
    week, form = reader.week, _form(reader.week)
    names, equals, typed = text.rpartition("=")
    if not equals:
        raise ValueError(f"write it as {form}.")
    size, finders = _size(week, typed.strip()), (reader.mills.find, reader.products.find)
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
        if _is_within_hours(week, later, first):
            return event, later
    return event, schedule


def lunches_put_off(week: Week, schedule: Rows, now: int) -> list[Event]:
    """For each truck that is late at that moment, and is stranded before its driver's lunch.

    Lunch may then end later by as long as the truck is held up.
    """
    day, events = week.day_at(now), []
    stranded = {e.name for e in week.events if (e.kind, e.starts) == ("stranded", now)}
    for late in (e for e in week.events if (e.kind, e.starts) == ("late", now)):
        rows = [row for row in schedule if (row.day, row.truck) == (day, late.name)]
        closes = (day - 1) * MIDNIGHT + week.lunch_hours_on(late.name, day)[1]
        is_due = 0 < week.settings.lunch_minutes <= closes - now
        is_alone = week.trucks[late.name].shifts == 1  # a second driver's lunch must not move
        if (
            late.name in stranded
            and is_due
            and is_alone
            and all(r.activity != "lunch" for r in rows)
        ):
            until = min(closes + late.ends - now, week.end_of(day))
            events.append(Event("late_lunch", late.name, now, until))
    return events


def _is_within_hours(week: Week, schedule: Rows, last: Activity) -> bool:
    """Whether the driver of that row keeps the limits on hours until the end of its day."""
    past = [
        r for r in schedule if (r.day, r.shift) <= (last.day, last.shift) and r.truck == last.truck
    ]
    broken = {violation.rule for violation in check_schedule(week, past).violations}
    return broken.isdisjoint(("fleet_hours", "driver_hours", "week_hours"))
