"""Slack, as minutes taken off sites' closing times and drivers' hours."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from statistics import median
from typing import TypeVar

from ltsp_runner.delays.deadlines import Deadline, Limit, Owner, owners
from ltsp_runner.delays.simulation import Risk
from ltsp_runner.grid import exact_step, max_minutes
from ltsp_runner.week import Fleet, Site, Week

Margins = Mapping[Owner, int]  # minutes, each above 0
AnySite = TypeVar("AnySite", bound=Site)

_DEVIATIONS = 1.5  # beyond the mean delay: that trip then makes it about nine times in ten


def sized_margins(week: Week, risks: Iterable[Risk]) -> Margins:
    """Enough for the delay of each site's and fleet's last trip, on its worst day.

    One that has no trip yet gets the median of its kind. Margins are whole steps, so that the
    tightened week needs no finer network than the week.
    """
    last: dict[Owner, dict[int, Risk]] = defaultdict(dict)
    for risk in sorted(risks, key=lambda risk: -risk.deadline.slack):
        last[risk.deadline.owner][risk.deadline.row.day] = risk
    needed = {
        owner: max(risk.delay + _DEVIATIONS * risk.delay_deviation for risk in days.values())
        for owner, days in last.items()
    }
    step, margins = exact_step(week), {}
    for owner in owners(week):
        of_its_kind = [minutes for (limit, _), minutes in needed.items() if limit == owner[0]]
        margins[owner] = math.ceil(needed.get(owner, median(of_its_kind or [0])) / step) * step
    return {owner: minutes for owner, minutes in margins.items() if minutes > 0}


def eased(week: Week, margins: Margins, kept: Iterable[Deadline], wholly: bool) -> Margins:
    """Halve the margins that are more than these trips leave, or cut them to what they leave."""
    step, smaller = exact_step(week), dict(margins)
    for deadline in kept:
        if (margin := margins.get(deadline.owner, 0)) > deadline.slack:
            left = deadline.slack if wholly else max(deadline.slack, margin // 2)
            smaller[deadline.owner] = min(smaller[deadline.owner], left // step * step)
    return {owner: minutes for owner, minutes in smaller.items() if minutes}


def tightened(week: Week, margins: Margins) -> Week:
    """The week with earlier closings and shorter hours. Its plans are plans of the week too."""

    def site(place: AnySite, limit: Limit) -> AnySite:
        closes = place.closes - margins.get((limit, place.name), 0)
        return replace(place, closes=max(place.opens, closes))

    def fleet(trucks: Fleet) -> Fleet:
        if not (margin := margins.get(("driver", trucks.name))):
            return trucks
        (starts, ends), longest = week.hours(trucks), max_minutes(trucks)
        hours = None if longest is None else max(1, longest - margin) / 60
        return replace(trucks, ends=max(starts, ends - margin), max_hours=hours)

    return replace(
        week,
        forests=tuple(site(forest, "forest") for forest in week.forests),
        mills=tuple(site(mill, "mill") for mill in week.mills),
        fleets=tuple(map(fleet, week.fleets)),
    )
