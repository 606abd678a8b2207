"""Relaxations of a week's loaders, trucks, bans and roads, with the words for them."""

import math

from ltsp_runner.analysis.shortfall.amounts import loads_wanted
from ltsp_runner.analysis.shortfall.cells import cell, hours_down, hours_up, lifted
from ltsp_runner.analysis.shortfall.findings import fleet_name, hours, verb
from ltsp_runner.analysis.shortfall.relaxations import Relaxation
from ltsp_runner.problem.instance import Instance, exact_step
from ltsp_runner.problem.schedule import Cell
from ltsp_runner.problem.week import MIDNIGHT, Forest, Mill, Site, Week
from ltsp_runner.problem.wording import counted, duration

_MORE_LOADERS = 20
_ROUND_STEPS = (30, 20, 15, 10, 5)


def closed_day(week: Week, site: str, day: int) -> Relaxation:
    name = week.day_name(day)
    words = f"{site} is closed on {name}.", f"Open {site} on {name}."
    return lifted(site, "closed_days", day, "closed", *words)


def loaders(site: Site) -> Relaxation:
    noun = "bay" if isinstance(site, Mill) else "loader"
    return cell(
        *(site.name, "loaders", noun, ""),
        value=lambda more: site.loaders + more,
        remedy=lambda number: f"Give {site.name} {number} {noun}s.",
        most=_MORE_LOADERS,
    )


def least_hours(instance: Instance, forest: Forest) -> Relaxation:
    name, station = forest.name, instance.stations[forest.name]
    fact = f"On a day when it works, {name} must load for at least {hours(forest.min_hours)}."
    return cell(
        *(name, "min_hours", "least_hours", fact),
        value=lambda fewer: hours_down((station.min_loads - fewer) * station.service_minutes),
        remedy=lambda value: f"Lower min_hours at {name} to {value:g}.",
        most=station.min_loads,
    )


def most_hours(instance: Instance, forest: Forest) -> Relaxation:
    name, station = forest.name, instance.stations[forest.name]
    limit = hours(24 if forest.max_hours is None else forest.max_hours)
    each = verb(forest.loaders, "The", "Each")
    fact = f"{each} loader at {name} may load for at most {limit} a day."
    return cell(
        *(name, "max_hours", "most_hours", fact),
        value=lambda more: hours_up(
            (station.max_loads + more) * station.service_minutes / forest.loaders
        ),
        remedy=lambda value: f"Raise max_hours at {name} to {value:g}.",
        most=forest.loaders * MIDNIGHT // station.service_minutes - station.max_loads,
    )


def step(instance: Instance) -> Relaxation:
    now, exact = instance.step, exact_step(instance.week)
    finer = [minutes for minutes in _ROUND_STEPS if exact < minutes < now]
    finer.append(exact if exact < now else math.gcd(exact, now))
    return Relaxation(
        ("step",),
        "step",
        f"This run rounds every time to steps of {now} minutes, which makes the difference.",
        lambda _, n: [Cell("options", (), "step", finer[n - 1])],
        lambda n: f"Run with --step {finer[n - 1]}.",
        len(finer) if exact % now else 0,
        finer,
    )


def trucks(week: Week, row: int) -> Relaxation:
    fleet, name = week.fleets[row], fleet_name(week, row)
    return cell(
        *(row, "trucks", "trucks", "" if fleet.trucks else f"Fleet {name} has no trucks."),
        value=lambda more: fleet.trucks + more,
        remedy=lambda number: f"Give fleet {name} at least {counted(number, 'truck')}.",
        most=min(loads_wanted(week), 255),
    )


def day_off(week: Week, row: int, day: int) -> Relaxation:
    fleet, name = fleet_name(week, row), week.day_name(day)
    words = f"Fleet {fleet} has {name} off.", f"Have fleet {fleet} work on {name}."
    return lifted(row, "days_off", day, "day_off", *words)


def ban(week: Week, row: int, column: str, name: str, deed: str) -> Relaxation:
    """Lift one of a fleet's `barred_forests` or `barred_products`, which forbids the deed."""
    fleet = fleet_name(week, row)
    words = f"Fleet {fleet} may not {deed} {name}.", f"Let fleet {fleet} {deed} {name}."
    return lifted(row, column, name, "barred", *words)


def shortcuts(week: Week) -> Relaxation:
    fact = "With shortcuts set to no, an empty truck may not pass through other places."
    return cell(
        *(None, "shortcuts", "shortcuts", fact),
        value=lambda _: True,
        remedy=lambda _: "Set shortcuts to yes.",
        most=int(not week.settings.shortcuts),
    )


def new_road(week: Week, origin: str, destination: str, loaded: bool) -> Relaxation:
    """Add a missing road. Its length is not known."""
    fact = f"There is no road from {origin} to {destination}."
    if loaded and week.empty_minutes(origin, destination) is not None:
        fact += " A loaded haul needs a road of its own."
    legs = (origin, destination), (destination, origin)
    return Relaxation(
        ("road", origin, destination),
        "no_road",
        fact,
        lambda week, _: (
            Cell("travel", leg, "minutes", None) for leg in legs if leg not in week.roads
        ),
        lambda _: f"Add the road from {origin} to {destination} to the travel table.",
    )


def nearer(week: Week, site: str, ends: tuple[str, ...]) -> Relaxation:
    """Shorten the roads between a site and these places, by a minute for each notch."""
    both_ways = (leg for end in ends for leg in ((site, end), (end, site)))
    drive = {True: week.empty_minutes, False: week.minutes}  # to or from a base, it is empty
    drives = {leg: drive[not week.sites.keys() >= set(leg)](*leg) for leg in both_ways}
    legs = {leg: minutes for leg, minutes in drives.items() if minutes}
    (origin, destination), longest = max(
        legs.items(), key=lambda leg: leg[1], default=((site, site), 0)
    )

    def cells(week: Week, less: int) -> list[Cell]:
        now = {leg: week.minutes(*leg) or minutes for leg, minutes in legs.items()}
        return [Cell("travel", leg, "minutes", min(now[leg], longest - less)) for leg in now]

    places = " and ".join(end for end in dict.fromkeys(ends) if end != site)
    who = "Use trucks based" if site in week.bases and len(ends) == 1 else "Use a forest"
    return Relaxation(
        ("nearer", site, ends),
        "too_far",
        f"The drive from {origin} to {destination} takes {duration(longest)}, and the"
        " round trip is too long for one day.",
        cells,
        lambda n: f"{who} within {counted(longest - n, 'minute')} of {places}.",
        longest - 1,
    )
