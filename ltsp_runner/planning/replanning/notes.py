"""What happened and what was changed, in sentences for a dispatcher."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from ltsp_runner.checking import Verdict
from ltsp_runner.planning.replanning.past import Duty, Rows, by_driver
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.schedule import Activity, grouped
from ltsp_runner.problem.week import Event, Week, clock
from ltsp_runner.problem.wording import counted, day_title, listed, quantity

_EVENTS = {
    "order": "{name} changed its order of {product}",
    "tickets": "{name} says what was delivered",
    "supply": "the {product} at {name} was counted",
    "hired": "{name} was brought in",
    "late": "{name} is late, and held up until {until}",
    "late_lunch": "its driver's lunch must be put off, to end by {until}",
    "broken": "{name} is broken down until {until}",
    "closed_road": "the road between {name} and {to} is closed until {until}",
}
_SLIGHT_MINUTES = 60  # a driver whose stops are later by more than this is given the day anew


def changes(
    instance: Instance,
    verdict: Verdict,
    old: Rows,
    futures: Mapping[Duty, Rows],
    now: int,
    events: Sequence[Event],
) -> Iterator[str]:
    """A headline, then each driver whose day differs and each forest that now works too little."""
    week = instance.week
    what = listed(dict.fromkeys(_event(week, event) for event in events), most=8)
    was = grouped(old, lambda row: (row.day, row.truck, row.shift))
    ahead = [duty for duty, rows in futures.items() if duty.planned or rows]
    adjusted = {
        duty: said
        for duty in ahead
        if (said := _adjustments(week, was[duty.key], duty, futures[duty])) is not None
    }
    changed, slight = [d for d in ahead if d not in adjusted], sum(map(bool, adjusted.values()))
    yield (
        f"Replanned from {week.moment_name(now)}, because {what}."
        f" That changes {len(changed)} of the {len(ahead)} drivers' days that were not over."
        + f" Another {slight} keep their loads, at other times or weights."
        * bool(slight)
    )
    if later := [
        f"from {week.moment_name(e.starts)} {_event(week, e)}"
        for e in week.events
        if e.starts > now
    ]:
        yield f"Taken as known in advance: {listed(later, 8)}."
    drivers = by_driver(verdict)
    for duty in (*changed, *filter(adjusted.get, adjusted)):
        day, truck, shift = duty.key
        who = f"{day_title(week, day)}, {truck}{', second driver' * (shift == 2)}"
        said = f"{who}: {adjusted.get(duty) or _new_day(week, duty, futures[duty])}"
        if duty.start and not futures[duty]:
            said += f" The driver's hours count until {clock(drivers[duty.key].end)}."
        yield said
    loads = Counter((one.day, one.site) for one in verdict.loader_shifts for _ in one.rows)
    for day, site in sorted(loads):
        if loads[day, site] < instance.stations[site].min_loads:
            yield f"{day_title(week, day)}, {site}: its loaders work less than their least hours."


def _adjustments(week: Week, old: Sequence[Activity], duty: Duty, rows: Rows) -> str | None:
    """Say how a driver's day has slid, if it has. Return None if it is another day altogether."""
    new, planned, before = (
        [r for r in own if r.activity != "wait"] for own in (rows, duty.planned, old)
    )
    before = before[-len(new) :]
    if not _places(new) == _places(planned) == _places(before):
        return None
    pairs = list(zip(before, new, strict=True))
    delays = [row.end - was.end for was, row in pairs]
    if any(not 0 <= delay <= _SLIGHT_MINUTES for delay in delays):
        return None
    said = [f"runs up to {counted(max(delays), 'minute')} later"] * any(delays)
    said += (
        f"loads {quantity(week, row.amount)} at {row.origin} at {clock(row.start)}"
        for was, row in pairs
        if row.activity == "load" and row.amount and row.amount != was.amount
    )
    return f"{listed(said, len(said))}." if said else ""


def _places(rows: Sequence[Activity]) -> list[tuple[str, ...]]:
    return [(row.activity, row.destination, row.product) for row in rows]


def _event(week: Week, event: Event) -> str:
    words = _EVENTS.get(event.kind, "{name} is closed until {until}")
    return words.format(**vars(event), until=week.moment_name(event.ends))


def _new_day(week: Week, duty: Duty, rows: Rows) -> str:
    loads = []
    for number, trip in enumerate(duty.trips(rows)):
        when = "(aboard)" if duty.aboard and not number else f"at {clock(trip.loads_at)}"
        of = f"{quantity(week, trip.amount)} of " if trip.amount else ""
        loads.append(f"{of}{trip.product} from {trip.forest} {when} to {trip.mill}")
    if rows:
        leaves = "" if duty.start else f"leaves at {clock(rows[0].start)}, "
        work = f"takes {'; '.join(loads)}, and is" if loads else "is"
        now = f"{leaves}{work} home at {clock(rows[-1].end)}"
    else:
        now = (
            f"cannot go on, and stays at {duty.start.place}" if duty.start else "stays at its base"
        )
    if not duty.planned:
        return f"{now}. It was not due to work."
    cargo = f", with its {duty.aboard} undelivered" if duty.aboard and not loads else ""
    return f"{now}{cargo}. It had {counted(len(duty.route.trips), 'load')} to go."
