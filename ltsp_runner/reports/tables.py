"""A plan's tables, column by column. The workbook has them all, and the page has some of them."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from operator import attrgetter
from typing import Any, NamedTuple

from ltsp_runner.checking.drivers_hours import DAYS_IN_A_ROW, driver_weeks
from ltsp_runner.checking.locks import loads_in, locks_on
from ltsp_runner.checking.quantities import carried, hauliers
from ltsp_runner.problem.verdict import loader_numbers
from ltsp_runner.problem.week import Fleet
from ltsp_runner.problem.wording import day_date, day_heading, unit_symbol
from ltsp_runner.reports.figures import (
    LONG_DAY_HOURS,
    Figures,
    Work,
    activity_name,
    rows_with_km,
    summed,
)
from ltsp_runner.reports.issuing import RunSheet, driver_name
from ltsp_runner.reports.pay import PayLine, totals
from ltsp_runner.reports.summary import COST_PARTS, Form


class Column(NamedTuple):
    heading: str
    values: list[Any]  # None where it does not apply
    form: Form


class Table:
    """Columns over some rows. Those that the week has no use for are left out."""

    def __init__(self, figures: Figures, rows: Iterable[Any]) -> None:
        self.figures, self.week, self.rows = figures, figures.week, list(rows)
        self.columns: list[Column] = []

    def cells(self) -> Iterable[Sequence[Any]]:
        """Return the values row by row."""
        return zip(*(column.values for column in self.columns), strict=True)

    def add(self, heading: str, values: Iterable[Any], form: Form = "plain") -> None:
        """Add a column. Tonnes or m3 are named in its heading, and whole loads have no amounts."""
        if form in ("amount", "quantity") and self.week.weighed:
            heading, form = f"{heading} ({unit_symbol(self.week.unit)})", "amount"
        elif form == "amount":
            return
        self.columns.append(Column(heading, list(values), form))

    def add_fields(self, form: Form = "plain", of: Sequence[Any] = (), **headings: str) -> None:
        """Add a column for each named attribute of the rows, or of `of`, which runs beside them."""
        for name, heading in headings.items():
            self.add(heading, map(attrgetter(name), of or self.rows), form)

    def drop_empty(self, *headings: str) -> None:
        """Remove the columns whose headings start with one of these, if they have no value."""
        self.columns = [
            column
            for column in self.columns
            if not column.heading.startswith(headings) or set(column.values) - {None}
        ]

    def add_day(self) -> None:
        week = self.week
        self.add_fields(day="Day")
        if day_date(week, 1):
            self.add("Date", (row.day and day_date(week, row.day) for row in self.rows), "date")
        elif week.day_labels:
            self.add("Weekday", (row.day and week.day_name(row.day) for row in self.rows))

    def add_driver(self) -> None:
        self.add_day()
        self.add_fields(truck="Truck")
        if self.figures.has_shifts:
            self.add_fields(shift="Shift")

    def add_loads(self, work: Sequence[Work]) -> None:
        self.add_fields(of=work, loads="Loads")
        if self.week.weighed:
            self.add_fields("amount", work, delivered="Delivered")
            self.add_fields("share", work, fill="Payload used")

    def add_distances(self, work: Sequence[Work]) -> None:
        if self.figures.has_km:
            self.add_fields("count", work, km="km", litres="Fuel (litres)", co2_kg="CO₂ (kg)")


def days(figures: Figures) -> Table:
    table, work = Table(figures, figures.plan.days), list(figures.days.values())
    table.add_day()
    table.add_loads(work)
    table.add_fields(trucks="Trucks")
    table.add_fields("money", [day.cost for day in table.rows], **COST_PARTS, total="Total cost")
    if figures.verdict.truck_cost:
        table.add("Trucks' daily costs", figures.verdict.truck_costs.values(), "money")
    table.add_distances(work)
    return table


def flows_by_day(figures: Figures, in_amounts: bool) -> Table:
    """Return each flow's loads, or its tonnes or m3, on each day."""
    table, week = Table(figures, figures.flows), figures.week
    unit = f" ({unit_symbol(week.unit)})" * in_amounts
    table.add_fields(forest="Forest", mill="Mill", product="Product")
    for day in (*week.days, None):
        hauled = ([row for row in flow.unloadings if day in (row.day, None)] for flow in table.rows)
        heading = (day_heading(week, day) if day else "Week") + unit
        table.add(heading, (carried(week, rows) if in_amounts else len(rows) for rows in hauled))
    return table


def list_of_loads(figures: Figures) -> Table:
    """Return the list that a dispatcher can edit and give to `--start`, truck by truck.

    Loads that keep an earlier list's locks are locked again.
    """
    loads = loads_in(figures.drivers)
    locked = {number for number, lock in locks_on(figures.week.locks, loads).items() if lock.turn}
    order = sorted(range(len(loads)), key=lambda number: figures.truck_rank[loads[number].truck])
    table = Table(figures, (loads[number] for number in order))
    loadings = [figures.hauls[number][0] for number in order]
    table.add_fields(truck="truck", day="day", forest="forest", mill="mill", product="product")
    if figures.week.weighed:
        table.add_fields(of=loadings, amount="amount")
    if figures.has_shifts:
        table.add_fields(of=loadings, shift="shift")
    table.add("locked", ("yes" if number in locked else None for number in order))
    return table


def drivers(figures: Figures) -> Table:
    table = Table(figures, figures.drivers)
    work = [Work(figures.week, [driver]) for driver in table.rows]
    table.add_driver()
    table.add("Driver", (driver_name(figures.week, RunSheet.of(one)) or None for one in table.rows))
    table.drop_empty("Driver")
    table.add_fields(base="Base")
    table.add_fields("time", start="Leaves", end="Back", minutes="Time out")
    table.add(
        f"Over {LONG_DAY_HOURS} hours", ("yes" * (d in figures.long_days) for d in table.rows)
    )
    table.add_loads(work)
    table.add_fields(
        "time",
        loaded_minutes="Driving loaded",
        empty_minutes="Driving empty",
        waiting_minutes="Waiting",
    )
    if figures.break_minutes:
        table.add_fields("time", work, break_minutes="Breaks")
    table.add_distances(work)
    return table


def schedules(figures: Figures) -> Table:
    shown = list(rows_with_km(figures.week, figures.rows))
    table = Table(figures, (row for row, _ in shown))
    table.add_driver()
    table.add_fields("time", start="Start", end="End")
    table.add("Activity", map(activity_name, table.rows))
    table.add_fields(origin="From", destination="To", product="Product")
    table.add_fields("amount", amount="Amount")
    if any(site.loaders > 1 for site in figures.week.sites.values()):
        table.add_fields(loader="Loader")
    if figures.has_km:
        table.add("km", (km for _, km in shown), "count")
    return table


def loader_shifts(figures: Figures) -> Table:
    table = Table(figures, (one for one in figures.loaders if one.site in figures.forests))
    rate = figures.week.settings.loader_cost
    table.add_day()
    table.add_fields(site="Forest", loader="Loader")
    table.add_fields("time", start="Starts", end="Ends")
    table.add("Loads", (len(shift.rows) for shift in table.rows))
    table.add_fields("time", working_minutes="Loading", idle_minutes="Idle")
    table.add("Idle cost", (shift.idle_minutes * rate / 60 for shift in table.rows), "money")
    return table


def services(figures: Figures, at_mills: bool) -> Table:
    """Return the unloadings at mills, or else the loadings in forests, by day, site and time."""
    table = Table(figures, (haul[at_mills] for haul in figures.hauls))
    table.rows.sort(key=lambda row: (row.day, figures.rank[row.origin], row.start))
    site, work, other_end = (
        ("Mill", "Unloading", "From") if at_mills else ("Forest", "Loading", "For")
    )
    table.add_day()
    table.add_fields(origin=site)
    table.add("Loader", map(loader_numbers(figures.verdict).get, table.rows))
    if at_mills:
        moves = (row for row in figures.rows if row.activity in ("loaded", "unload"))
        arrives = {row: before.end for before, row in pairwise(moves)}
        table.add("Arrives", map(arrives.get, table.rows), "time")
    table.add_fields("time", start=f"{work} starts", end=f"{work} ends")
    table.add_fields(truck="Truck", product="Product")
    table.add_fields("amount", amount="Amount")
    table.add(other_end, map(figures.other_end.get, table.rows))
    return table


def forests(figures: Figures) -> Table:
    """Return what each pile had and what is left of it, beside any rule's data for it."""
    week = figures.week
    piles = sorted(week.supply, key=lambda pile: (figures.rank[pile[0]], pile[1]))
    table, taken = Table(figures, piles), figures.loadings
    hauled = {pile: carried(week, taken[pile]) for pile in piles}
    table.add("Forest", (forest for forest, _ in piles))
    table.add("Product", (product for _, product in piles))
    table.add("Supply", map(week.supply.get, piles), "quantity")
    table.add("Hauled", hauled.values(), "quantity")
    table.add("Left", (summed([week.supply[pile], -hauled[pile]]) for pile in piles), "quantity")
    table.add(
        "Last loaded on day", (taken[pile][-1].day if taken[pile] else None for pile in piles)
    )
    for data in week.rule_data:
        if data.homes == ("supply",) and data.values:
            table.add(data.name, map(data.values.get, piles))
    return table


def stocks(figures: Figures) -> Table:
    table = Table(figures, figures.stocks())
    table.add_fields(mill="Mill", product="Product")
    table.add_day()
    table.add_fields(
        "quantity",
        opening="Opening stock",
        delivered="Delivered",
        demand="Demand",
        short="Short",
        closing="Closing stock",
        capacity="Capacity",
        minimum="Minimum stock",
        week_demand="Order for the week",
        max_per_day="Most in a day",
    )
    table.add_fields(priority="Priority")
    table.drop_empty("Minimum stock", "Order for the week", "Most in a day", "Priority")
    return table


def shortfall(figures: Figures) -> Table:
    table, priorities = Table(figures, figures.plan.shortfall), figures.week.priorities
    table.add_fields(mill="Mill", product="Product")
    table.add_day()
    table.add("Priority", (priorities.get((row.mill, row.product, row.day)) for row in table.rows))
    table.add_fields("amount", amount="Short")
    table.add_fields(loads="Loads short", reason="Why", remedy="What would help")
    table.drop_empty("Priority")
    return table


class FleetWork(Work):
    """The week of one row of `fleets`, with what it is owed."""

    def __init__(self, figures: Figures, fleet: Fleet, name: str, trucks: frozenset[str]) -> None:
        super().__init__(figures.week, [one for one in figures.drivers if one.truck in trucks])
        self.name, self.share = name, self.loads / (figures.loads or 1)
        self.driving_rate, self.waiting_rate = figures.week.rates(fleet)
        self.truck_cost = self.truck_days * fleet.cost_per_day
        self.owed = totals([line for line in figures.pay if line.truck in trucks]).pay


def fleet_rows(figures: Figures) -> Table:
    """Return what each row of `fleets` hauled, its share, and what it is owed."""
    table = Table(figures, (FleetWork(figures, *row) for row in hauliers(figures.week)))
    fleets = figures.week.fleets
    table.add_fields(name="Fleet")
    if any(fleet.haulier for fleet in fleets):
        table.add_fields(of=fleets, paid_to="Haulier")
    table.add_fields("count", loads="Loads")
    table.add_fields("share", share="Share of loads")
    table.add("Least loads", (fleet.min_loads or None for fleet in fleets), "count")
    table.add_fields("count", fleets, max_loads="Most loads")
    if figures.week.weighed:
        table.add_fields("amount", delivered="Hauled")
        table.add_fields("amount", fleets, payload="Payload")
        table.add_fields("share", fill="Payload used")
    table.add_fields("count", truck_days="Truck days")
    table.add_fields("minutes", driving_minutes="Driving")
    table.add_fields("rate", driving_rate="Driving rate")
    table.add_fields("minutes", waiting_minutes="Waiting")
    table.add_fields("rate", waiting_rate="Waiting rate")
    if any(fleet.cost_per_day for fleet in fleets):
        table.add_fields("rate", fleets, cost_per_day="Rate for a truck day")
        table.add_fields("rate", truck_cost="Trucks' daily costs")
    if any(fleet.has_contract for fleet in fleets):
        table.add("Paid by", ("contract" if one.has_contract else "the hour" for one in fleets))
    table.add_fields("rate", owed="Owed")
    table.drop_empty("Least loads", "Most loads")
    return table


def pay(figures: Figures) -> Table:
    """Return each haulier's loads and pay, and the part of them that tickets record."""
    table, whole = Table(figures, figures.statements), figures.statements.values()
    table.add("Haulier", table.rows)
    parts = {"": list(map(totals, whole))}
    if figures.week.ticketed_until:
        parts[", by tickets"] = [totals([line for line in own if line.ticket]) for own in whole]
    for part, sums in parts.items():
        table.add_fields("count", sums, loads=f"Loads{part}")
        table.add_fields("amount", sums, amount=f"Hauled{part}")
        table.add_fields("rate", sums, pay=f"Owed{part}")
    return table


def statement(figures: Figures, own: Sequence[PayLine] | None = None) -> Table:
    """Return a row for each line of pay: of all hauliers, or one's `own` lines for its handout."""
    table = Table(figures, chain(*figures.statements.values()) if own is None else own)
    lines = table.rows
    if own is None:
        table.add_fields(haulier="Haulier")
        table.add_driver()
    else:
        table.add("Day", (day_heading(figures.week, line.day) for line in lines))
        table.add_fields(truck="Truck")
    table.add_fields("time", time="Unloaded")
    table.add("Ticket", (line.ticket or ("planned" if line.mill else "no load") for line in lines))
    table.add_fields(forest="From", mill="To", product="Product")
    table.add_fields("amount", amount="Amount")
    if any(line.paid_amount not in (None, line.amount) for line in lines):
        table.add_fields("amount", paid_amount="Paid as")
    table.add_fields("figure", km="km")
    table.add_fields("minutes", driving_minutes="Driving", standing_minutes="Standing")
    table.add("Truck day", (line.truck_day or None for line in lines), "rate")
    table.add_fields("rate", pay="Pay")
    table.drop_empty("km", "Driving", "Standing", "Truck day")
    return table


def drivers_hours(figures: Figures) -> Table:
    """Return each working driver's worst of each kind of hours, beside any limit on it."""
    week = figures.week
    rows = driver_weeks(week, figures.drivers)
    rows.sort(key=lambda one: (figures.truck_rank[one.truck], one.shift))
    table = Table(figures, rows)

    def add(heading: str, minutes: Iterable[int | None], limit_heading: str, limit: str) -> None:
        table.add(heading, minutes, "minutes")
        limits = (getattr(one.limits, limit) for one in rows)
        table.add(limit_heading, (hours and round(hours * 60) for hours in limits), "minutes")
        table.drop_empty(limit_heading)

    table.add("Driver", (one.truck + ", second driver" * (one.shift > 1) for one in rows))
    table.add("Days", (len(one.days) for one in rows), "count")
    longest = (max(day.minutes for day in one.days) for one in rows)
    add("Longest day", longest, "Limit for a day", "max_hours")
    driving = (max(day.driving_minutes for day in one.days) for one in rows)
    add("Most driving in a day", driving, "Limit on driving", "max_driving_hours")
    rests = (min((rest for rest, _ in one.rests), default=None) for one in rows)
    add("Shortest rest", rests, "Rest needed", "min_rest_hours")
    is_rolling = len(week.days) > DAYS_IN_A_ROW or week.earlier_work
    heading = "Most out in seven days" if is_rolling else "Out in the week"
    add(heading, (one.longest_week for one in rows), "Limit for a week", "max_week_hours")
    if any(one.limits.max_week_driving_hours for one in rows):
        heading = "Most driving in seven days" if is_rolling else "Driving in the week"
        driven = (max(one.driven) for one in rows)
        add(heading, driven, "Limit on a week's driving", "max_week_driving_hours")
    return table
