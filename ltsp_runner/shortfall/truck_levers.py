"""What could be changed about the trucks, their roads and their day."""

import math
from collections.abc import Iterator

from ltsp_runner.grid import Grid, exact_step, max_minutes
from ltsp_runner.shortfall.levers import Lever, with_fleet, with_settings, with_week
from ltsp_runner.shortfall.phrases import hours
from ltsp_runner.week import MIDNIGHT, Road, Week, clock
from ltsp_runner.wording import counted, duration

_ROUND_STEPS = (30, 20, 15, 10, 5)


def step(grid: Grid) -> Lever:
    exact = exact_step(grid.week)
    finer = [minutes for minutes in _ROUND_STEPS if exact < minutes < grid.step]
    finer.append(exact if exact < grid.step else math.gcd(exact, grid.step))
    return Lever(
        ("step",),
        "step",
        f"This run rounds every time to steps of {grid.step} minutes, which makes the difference.",
        lambda grid, n: Grid(grid.week, finer[n - 1]),
        lambda n: f"Run with --step {finer[n - 1]}.",
        len(finer) if exact % grid.step else 0,
    )


def trucks(week: Week, row: int) -> Lever:
    fleet = week.fleets[row]
    return Lever(
        ("trucks", row),
        "trucks",
        "" if fleet.trucks else f"Fleet {fleet.name} has no trucks.",
        lambda grid, n: with_fleet(grid, row, trucks=fleet.trucks + n),
        lambda n: f"Give fleet {fleet.name} at least {counted(fleet.trucks + n, 'truck')}.",
        min(sum(week.demand.values()), 255),
    )


def day_off(week: Week, row: int, day: int) -> Lever:
    fleet, name = week.fleets[row].name, week.day_name(day)
    return Lever(
        ("off", row, day),
        "day_off",
        f"Fleet {fleet} has {name} off.",
        lambda grid, _: with_fleet(grid, row, days_off=grid.week.fleets[row].days_off - {day}),
        lambda _: f"Have fleet {fleet} work on {name}.",
    )


def ban(week: Week, row: int, column: str, name: str) -> Lever:
    """`column` is `barred_forests` or `barred_products`."""
    fleet = week.fleets[row].name
    deed = f"load at {name}" if column == "barred_forests" else f"carry {name}"

    def ease(grid: Grid, _: int) -> Grid:
        return with_fleet(grid, row, **{column: getattr(grid.week.fleets[row], column) - {name}})

    fact, remedy = f"Fleet {fleet} may not {deed}.", f"Let fleet {fleet} {deed}."
    return Lever((column, row, name), "barred", fact, ease, lambda _: remedy)


def driver_hours(week: Week, row: int) -> Iterator[Lever]:
    fleet, rules, (starts, ends) = week.fleets[row], week.settings, week.hours(week.fleets[row])
    if (limit := max_minutes(fleet)) is not None:

        def raised(more: int) -> float:
            return math.ceil((limit + more) * 100 / 60) / 100

        yield Lever(
            ("driver_hours", row),
            "driver_hours",
            f"The drivers of fleet {fleet.name} may be out for {hours(fleet.max_hours or 0)}.",
            lambda grid, n: with_fleet(grid, row, max_hours=raised(n)),
            lambda n: f"Raise max_hours for fleet {fleet.name} to {raised(n):g}.",
            MIDNIGHT - limit,
        )
    fact = f"Fleet {fleet.name} works from {clock(starts)} to {clock(ends)}."
    yield Lever(
        ("ends", row),
        "driver_hours",
        fact,
        lambda grid, n: with_fleet(grid, row, ends=ends + n),
        lambda n: f"Let fleet {fleet.name} work until {clock(ends + n)}.",
        MIDNIGHT - ends if ends == fleet.ends and ends <= rules.day_ends else 0,
    )
    yield Lever(
        ("starts", row),
        "driver_hours",
        fact,
        lambda grid, n: with_fleet(grid, row, starts=starts - n),
        lambda n: f"Let fleet {fleet.name} start at {clock(starts - n)}.",
        starts if starts == fleet.starts else 0,
    )


def lunch(week: Week) -> Iterator[Lever]:
    rules = week.settings
    fact = (
        f"The driver must take {rules.lunch_minutes} minutes for lunch at a mill, between"
        f" {clock(rules.lunch_from)} and {clock(rules.lunch_to)}, and that does not fit."
    )
    if rules.lunch_minutes:
        yield _setting(week, "lunch_to", "lunch", fact, later=True)
        yield _setting(week, "lunch_from", "lunch", fact, later=False)


def working_day(week: Week) -> Iterator[Lever]:
    rules = week.settings
    fact = f"The trip does not fit a day from {clock(rules.day_starts)} to {clock(rules.day_ends)}."
    yield _setting(week, "day_ends", "too_far", fact, later=True)
    yield _setting(week, "day_starts", "too_far", fact, later=False)


def _setting(week: Week, setting: str, cause: str, fact: str, *, later: bool) -> Lever:
    now, way = getattr(week.settings, setting), 1 if later else -1
    return Lever(
        (setting,),
        cause,
        fact,
        lambda grid, n: with_settings(grid, **{setting: now + way * n}),
        lambda n: f"Set {setting} to {clock(now + way * n)}.",
        MIDNIGHT - now if later else now,
    )


def new_road(origin: str, destination: str) -> Lever:
    """Its length is not known, so it is tried as next to nothing."""
    both_ways = {(origin, destination): Road(1), (destination, origin): Road(1)}
    return Lever(
        ("road", origin, destination),
        "no_road",
        f"There is no road from {origin} to {destination}.",
        lambda grid, _: with_week(grid, roads={**both_ways, **grid.week.roads}),
        lambda _: f"Add the road from {origin} to {destination} to the travel table.",
    )


def nearer(week: Week, site: str, ends: tuple[str, ...]) -> Lever:
    """As if the site were no further than some minutes from each of these places."""
    legs = {
        leg: week.roads[leg]
        for end in ends
        for leg in ((site, end), (end, site))
        if leg in week.roads
    }
    (origin, destination), longest = max(
        legs.items(), key=lambda leg: leg[1].minutes, default=((site, site), Road(0))
    )

    def ease(grid: Grid, less: int) -> Grid:
        most = longest.minutes - less
        roads = {leg: Road(min(grid.week.roads[leg].minutes, most)) for leg in legs}
        return with_week(grid, roads={**grid.week.roads, **roads})

    places = " and ".join(end for end in dict.fromkeys(ends) if end != site)
    who = "Use trucks based" if site in week.bases and len(ends) == 1 else "Use a forest"
    return Lever(
        ("nearer", site, ends),
        "too_far",
        f"The drive from {origin} to {destination} takes {duration(longest.minutes)}, and the"
        " round trip is too long for one day.",
        ease,
        lambda n: f"{who} within {counted(longest.minutes - n, 'minute')} of {places}.",
        longest.minutes - 1,
    )
