"""The cheapest plan for a tiny day, by trying every one. It uses nothing but the week's tables.

The rules of the grid: services and lunches start on a multiple of the step, and each of them, and
each drive between a forest and a mill, lasts a whole number of steps.
"""

import math
from functools import cache
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple


class Tour(NamedTuple):
    """One driver's day."""

    cost: float
    fleet: object
    leaves: int
    back: int
    stops: tuple  # for each load: its position in the day's list, its loading and its unloading


def cheapest(week, step, loads, amounts=None):
    """The least cost of carrying these (forest, mill, product), or None if they cannot be.

    It includes trucks' daily costs. In a week of tonnes, `amounts` has what each load holds.
    """
    tours = {}
    for fleet in week.fleets:
        for tour in every_tour(week, step, loads, fleet, amounts):
            tours.setdefault(frozenset(stop[0] for stop in tour.stops), []).append(tour)
    for alike in tours.values():
        alike.sort(key=lambda tour: tour.cost)

    def next_groups(left):
        return [group for group in tours if min(left) in group and group <= left]

    @cache
    def unhindered(left):
        """What these loads would cost with no queue, no idle loader and no end of trucks."""
        if not left:
            return 0
        costs = (tours[group][0].cost + unhindered(left - group) for group in next_groups(left))
        return min(costs, default=math.inf)

    best = math.inf

    def extend(chosen, cost, left):
        nonlocal best
        if not _mills_cope(week, loads, chosen) or (fixed := _trucks_cost(chosen)) is None:
            return
        if (idle := _idle_minutes(week, loads, chosen)) is None:
            return
        if not left:
            best = min(best, cost + fixed + idle * week.settings.loader_cost / 60)
            return
        for group in next_groups(left):
            for tour in tours[group]:
                if cost + fixed + tour.cost + unhindered(left - group) >= best - 1e-9:
                    break
                extend([*chosen, tour], cost + tour.cost, left - group)

    extend([], 0, frozenset(range(len(loads))))
    return None if best == math.inf else best


def every_tour(week, step, loads, fleet, amounts=None):
    rules, (earliest, latest) = week.settings, week.hours(fleet)
    (lunch_from, lunch_to), (driving_cost, waiting_cost) = (
        week.lunch_hours(fleet),
        week.rates(fleet),
    )
    found = set()

    @cache
    def empty_drive(origin, end):
        """The quickest, by every order of the other places that the truck may pass."""
        others = {*week.sites, *week.bases} - {origin, end, *fleet.barred_forests}
        counts = range(len(others) + 1 if rules.shortcuts else 1)
        ways = ((origin, *via, end) for count in counts for via in permutations(others, count))
        legs = ([week.minutes(*leg) for leg in pairwise(way)] for way in ways)
        return min((sum(minutes) for minutes in legs if None not in minutes), default=None)

    def fits(number):
        return not amounts or rules.min_fill * fleet.payload <= amounts[number] <= fleet.payload

    def whole(minutes):
        return math.ceil(minutes / step) * step

    def times(ready, opens, closes, minutes):
        return range(whole(max(ready, opens)), min(closes, latest) - minutes + 1, step)

    def services(name, ready):
        site = week.sites[name]
        minutes = week.service_minutes(site)
        windows = [row[1:] for row in site.openings] or [(site.opens, site.closes)]
        return [(t, t + whole(minutes)) for hours in windows for t in times(ready, *hours, minutes)]

    def lunches(now, fed):
        """When the driver is free again, and whether fed. A later lunch only adds waiting."""
        yield now, fed
        if rules.lunch_minutes and not fed:
            for start in times(now, lunch_from, lunch_to, rules.lunch_minutes)[:1]:
                yield start + whole(rules.lunch_minutes), True

    def go_home(place, now, fed, leaves, driven, stops):
        drive = empty_drive(place, fleet.base)
        if drive is None or driven + drive > 60 * (fleet.max_driving_hours or 24):
            return
        back = now + drive
        short_day = (
            back <= lunch_from + rules.lunch_minutes or leaves >= lunch_to - rules.lunch_minutes
        )
        excused = not rules.lunch_minutes or (rules.lunch_for == "midday" and short_day)
        if back <= min(latest, leaves + 60 * (fleet.max_hours or 24)) and (fed or excused):
            served = sum(
                week.service_minutes(week.sites[s]) for n, *_ in stops for s in loads[n][:2]
            )
            waited = back - leaves - driven - drive - served - fed * rules.lunch_minutes
            cost = ((driven + drive) * driving_cost + waited * waiting_cost) / 60
            found.add(Tour(cost, fleet, leaves, back, stops))

    def fetch(place, now, fed, leaves, driven, stops):
        for number, (forest, mill, wood) in enumerate(loads):
            empty, full = empty_drive(place, forest), week.minutes(forest, mill)
            barred = forest in fleet.barred_forests or wood in fleet.barred_products
            carried = any(stop[0] == number for stop in stops)
            if barred or carried or None in (empty, full) or not fits(number):
                continue
            for loading, loaded in services(forest, now + empty):
                left_base = leaves if stops else loading - empty
                for ready, fed_before in lunches(loaded + whole(full), fed):
                    for unloading, emptied in services(mill, ready):
                        so_far = driven + empty + full, (*stops, (number, loading, unloading))
                        for free, fed_after in lunches(emptied, fed_before):
                            go_home(mill, free, fed_after, left_base, *so_far)
                            fetch(mill, free, fed_after, left_base, *so_far)

    fetch(fleet.base, earliest, False, None, 0, ())
    return found


def _idle_minutes(week, loads, tours):
    """Of the forests' loaders, with the loadings shared out at best. None if they cannot be."""
    total = 0
    for forest in week.forests:
        minutes = week.service_minutes(forest)
        starts = sorted(
            start
            for tour in tours
            for number, start, _ in tour.stops
            if loads[number][0] == forest.name and not tour.fleet.self_loading
        )
        options = []
        for loaders in product(range(forest.loaders), repeat=len(starts)):
            pauses = [
                later - start - minutes
                for loader in set(loaders)
                for start, later in pairwise(
                    start for start, who in zip(starts, loaders, strict=True) if who == loader
                )
            ]
            if min(pauses, default=0) >= 0:
                options.append(sum(pauses))
        if not options:
            return None
        total += min(options)
    return total


def _mills_cope(week, loads, tours):
    for mill in week.mills:
        starts = [t for tour in tours for n, _, t in tour.stops if loads[n][1] == mill.name]
        for crowd in combinations(starts, mill.loaders + 1):
            if max(crowd) - min(crowd) < week.service_minutes(mill):
                return False
    return True


def _trucks_cost(tours):
    """Of the fewest trucks for them, or None if a fleet has too few or hauls too much."""
    cost = 0
    for fleet in {tour.fleet for tour in tours}:
        own = [tour for tour in tours if tour.fleet == fleet]
        handovers = max(
            sum(first.back <= second.leaves for first, second in zip(o[::2], o[1::2], strict=False))
            for o in permutations(own)
        )
        trucks = len(own) - (handovers if fleet.shifts == 2 else 0)
        hauled = sum(len(tour.stops) for tour in own)
        if trucks > fleet.trucks or (fleet.max_loads is not None and hauled > fleet.max_loads):
            return None
        cost += trucks * fleet.cost_per_day
    return cost
