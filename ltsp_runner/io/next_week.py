"""The week that follows a plan: what is left in forests and yards, and how drivers have worked."""

import math
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple, TypeVar

from ltsp_runner.checking import Verdict
from ltsp_runner.checking.quantities import carried
from ltsp_runner.io.storing.week_tables import Record
from ltsp_runner.problem.instance import WEEK_DAYS
from ltsp_runner.problem.plan import Plan
from ltsp_runner.problem.rule_data import RuleData
from ltsp_runner.problem.week import DECIMALS, EarlierWork, Fleet, Opening, Site, Week
from ltsp_runner.problem.wording import counted, day_date, listed, quantity
from ltsp_runner.reports.figures import Figures

_Site = TypeVar("_Site", bound=Site)
_NEWS = ("order", "supply", "hired", "tickets")  # the events that hold nothing up


class NextWeek(NamedTuple):
    week: Week  # its assumptions say what was carried over, and what to look at
    shortfall: list[Record]  # of the plan, in the columns of `demand`


def days_to_next(week: Week) -> int:
    """Return how many days later the next week starts, which is on the same weekday."""
    return WEEK_DAYS * math.ceil(len(week.days) / WEEK_DAYS)


def next_week(plan: Plan) -> NextWeek:
    """Return the week after the plan's, from the same weekday and with the same orders."""
    figures = Figures(plan)
    old, verdict, loadings = plan.week, figures.verdict, figures.loadings
    days_on = days_to_next(old)
    hired = [event.name for event in old.events if event.kind == "hired"]
    own_fleets = [f for f in old.fleets if not any(old.trucks.get(name) is f for name in hired)]
    stocks = {}
    for key, stock in old.stock.items():
        held = verdict.stock_levels.get((*key, old.days[-1]), stock.initial)
        # Tickets may have filled a yard beyond its capacity, which then grows to what it holds.
        stocks[key] = replace(stock, initial=held, capacity=max(stock.capacity, held))
    dates = [date for day in old.days if (date := day_date(old, day))]
    left = {k: round(had - carried(old, loadings[k]), DECIMALS) for k, had in old.supply.items()}
    supply = {key: max(0, amount) for key, amount in left.items()}
    lots = {(*key[:2], key[2] - days_on): part for key, part in old.supply_after.items()}
    for (forest, product, day), part in lots.items():
        if day <= old.days[-1]:
            supply[forest, product] = round(supply[forest, product] + part, DECIMALS)
    truck_hours = {
        name: _site(hours, old, days_on)
        for name, hours in old.truck_hours.items()
        if name not in hired
    }
    week = replace(
        old,
        forests=tuple(_site(forest, old, days_on) for forest in old.forests),
        mills=tuple(_site(mill, old, days_on) for mill in old.mills),
        fleets=tuple(_fleet(fleet, old, days_on) for fleet in own_fleets),
        truck_hours={n: own for n, own in truck_hours.items() if own.openings + own.dated_openings},
        supply=supply,
        late_supply={key: part for key, part in lots.items() if key[2] in old.days[1:]},
        supply_after={key: part for key, part in lots.items() if key[2] > old.days[-1]},
        stock=stocks,
        day_labels=tuple(str(date + timedelta(days_on)) for date in dates) or old.day_labels,
        events=(),
        locks=(),
        rule_data=tuple(_rule_data(data, days_on) for data in old.rule_data),
        earlier_work=tuple(w for w in _earlier_work(verdict, days_on) if w.truck not in hired),
        name=f"the plan for {old.name}",
        warnings=(),
    )
    shortfall: list[Record] = [
        {
            "mill": miss.mill,
            "product": miss.product,
            "day": miss.day and old.day_name(miss.day),
            old.unit: miss.quantity,
        }
        for miss in verdict.shortfall
    ]
    overdrawn = [f"{key[1]} at {key[0]} by {quantity(old, -n)}" for key, n in left.items() if n < 0]
    notes = _notes(old, week, verdict, overdrawn, hired)
    return NextWeek(replace(week, assumptions=notes), shortfall)


def _moved(
    days: frozenset[int], dates: frozenset[int], old: Week, days_on: int
) -> tuple[frozenset[int], frozenset[int]]:
    """Return next week's days without work, and its dates. Dates stay, and other days repeat."""
    repeating = days - dates.intersection(old.days)
    to_come = frozenset(day - days_on for day in dates if day > days_on)
    return repeating | to_come.intersection(old.days), to_come - repeating.intersection(old.days)


def _site(site: _Site, old: Week, days_on: int) -> _Site:
    days, dates = _moved(site.closed_days, site.closed_dates, old, days_on)
    repeating = [row for row in site.openings if row not in site.dated_openings]
    moved = (
        Opening(day - days_on, opens, closes)
        for day, opens, closes in site.dated_openings
        if day and day > days_on
    )
    to_come = tuple(row for row in moved if row not in repeating)
    openings = *repeating, *(row for row in to_come if row.day in old.days)
    return replace(
        site, closed_days=days, closed_dates=dates, openings=openings, dated_openings=to_come
    )


def _fleet(fleet: Fleet, old: Week, days_on: int) -> Fleet:
    days, dates = _moved(fleet.days_off, fleet.dates_off, old, days_on)
    return replace(fleet, days_off=days, dates_off=dates)


def _rule_data(data: RuleData, days_on: int) -> RuleData:
    """A rule's days move with the week, and one that has passed is due at once."""
    if data.unit != "day":
        return data
    days = {key: max(1, int(day) - days_on) for key, day in data.values.items() if day}
    return replace(data, values=days)


def _earlier_work(verdict: Verdict, days_on: int) -> tuple[EarlierWork, ...]:
    """Return the last seven days' work, since no limit on hours reaches further back."""
    return tuple(
        EarlierWork(
            truck=one.truck,
            shift=one.shift,
            days_before=before,
            start=one.start,
            end=one.end,
            driving_minutes=min(one.driving_minutes, one.minutes),  # tickets may show less time
        )
        for one in verdict.driver_shifts
        if (before := days_on + 1 - one.day) <= WEEK_DAYS
    )


def _notes(
    old: Week, week: Week, verdict: Verdict, overdrawn: list[str], hired: list[str]
) -> tuple[str, ...]:
    days_on = days_to_next(old)
    drivers = {(work.truck, work.shift) for work in week.earlier_work}
    left, ordered = (quantity(week, sum(one.values())) for one in (week.supply, week.demand))
    dated = [
        name
        for name, site in {**week.sites, **week.truck_hours}.items()
        if site.closed_days or any(row.day for row in site.openings)
    ] + [fleet.name for fleet in week.fleets if fleet.days_off]
    due = [
        data.name
        for data in old.rule_data
        if data.unit == "day" and any(0 < int(day) <= days_on for day in data.values.values())
    ]
    lasting = [e.name for e in old.events if e.ends >= old.ends and e.kind not in _NEWS]
    overfull = [
        f"{product} at {mill} from {quantity(week, stock.capacity)}"
        for (mill, product), stock in old.stock.items()
        if week.stock[mill, product].capacity > stock.capacity
    ]
    lost = [
        f"{quantity(old, row.amount or 1)} of {row.product} on {driver.truck}"
        for driver in verdict.driver_shifts
        for row in [row for row in driver.rows if row.activity == "load"][len(driver.hauls) :]
    ]
    held = quantity(week, sum(stock.initial for stock in week.stock.values()))
    said = {
        f"It starts {days_on} days later"
        + (f", on {week.day_name(1)}." if day_date(week, 1) else "."): True,
        f"The forests have {left} left. Add what has been cut since, in supply.": True,
        f"The orders are the same again, {ordered} in all. Put the new ones in demand.": True,
        f"Stocks open as they closed, with {held}.": week.stock and not week.settings.cyclic_stock,
        f"Piles that gave more than they had are now 0: {listed(overdrawn, 12)}.": overdrawn,
        "Yards that hold more than their capacity have it raised to that. Lower it again later: "
        f"{listed(overfull, 12)}.": overfull,
        f"Hired for that week only, and so left out: {listed(hired)}.": hired,
        "Locks were for that week only, and are left out.": old.locks,
        "With cyclic_stock, the plan chooses the opening stocks again. Set it to no, to open with "
        "those in stock.": week.stock and week.settings.cyclic_stock,
        f"The last days of {counted(len(drivers), 'driver')} are in earlier_work, and count "
        "towards rest and a week's hours.": drivers,
        "Of closed days, days off and hours for one day, dates stay and the others repeat. Check "
        f"{listed(dated)}.": dated,
        f"In {listed(due)}, a day that has passed is now day 1. Check it.": due,
        "Events are not carried over."
        + f" These still held at the end of the week: {listed(lasting)}."
        * bool(lasting): old.events,
        f"Loaded but not delivered, and in no stock or supply: {listed(lost)}.": lost,
    }
    return tuple(sentence for sentence, holds in said.items() if holds)
