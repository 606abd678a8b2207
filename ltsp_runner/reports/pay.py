"""What hauliers are paid, load by load: by their contract, or else by the hour."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from ltsp_runner.checking.time_windows import DRIVES, needed_minutes
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import DriverShift, Verdict
from ltsp_runner.problem.week import DECIMALS, Fleet, Week
from ltsp_runner.problem.wording import money, money_prefix, quantity, unit_symbol


class PayLine(NamedTuple):
    """One load on a statement. A driver's day that delivers nothing has a line with no mill."""

    haulier: str
    day: int
    truck: str
    shift: int
    time: int  # when the unloading ended, or else the day
    forest: str = ""
    mill: str = ""
    product: str = ""
    ticket: str = ""
    amount: float = 0  # in the week's unit
    paid_amount: float | None = None  # these two are for a contract
    km: float | None = None
    driving_minutes: int | None = None  # and these two for pay by the hour
    standing_minutes: int | None = None
    truck_day: float = 0  # the fleet's `cost_per_day`, on the truck's first line of the day
    pay: float = 0  # all of it, to the cent, so that a statement adds up


class Totals(NamedTuple):
    loads: int
    amount: float
    pay: float


def totals(lines: Sequence[PayLine]) -> Totals:
    return Totals(
        sum(bool(line.mill) for line in lines),
        round(sum(line.amount for line in lines), DECIMALS),
        round(sum(line.pay for line in lines), 2),
    )


def pay_lines(week: Week, drivers: Iterable[DriverShift]) -> list[PayLine]:
    """Return the lines for these drivers' days, in their order."""
    lines: list[PayLine] = []
    for driver in drivers:
        # A trip ends with its unloading. The last one also has the rest of the day.
        ends = [n for n, row in enumerate(driver.rows, 1) if row.activity == "unload"][:-1]
        for first, end in pairwise([0, *ends, None]):
            line = _line(week, driver.rows[first:end])
            if not lines or (lines[-1].day, lines[-1].truck) != (line.day, line.truck):
                line = line._replace(truck_day=week.trucks[line.truck].cost_per_day)
            lines.append(line._replace(pay=round(line.pay + line.truck_day + 1e-9, 2)))
    return lines


def _line(week: Week, rows: Sequence[Activity]) -> PayLine:
    """Return one trip's line, without the truck's daily cost."""
    last, fleet = rows[-1], week.trucks[rows[-1].truck]
    line = PayLine(fleet.paid_to, last.day, last.truck, last.shift, last.end)
    if unloading := next((row for row in rows if row.activity == "unload"), None):
        line = line._replace(
            time=unloading.end,
            forest=next((row.origin for row in rows if row.activity == "load"), ""),
            mill=unloading.origin,
            product=unloading.product,
            ticket=unloading.ticket,
            amount=(unloading.amount or fleet.payload or 0) if week.weighed else 1,
        )
    if not fleet.has_contract:
        driving, standing = _paid_minutes(week, rows)
        driving_rate, waiting_rate = week.rates(fleet)
        pay = (driving * driving_rate + standing * waiting_rate) / 60
        return line._replace(driving_minutes=driving, standing_minutes=standing, pay=pay)
    if not unloading:
        return line
    road = week.roads.get((line.forest, line.mill))
    km, paid = road.km if road else None, max(line.amount, fleet.min_paid_load)
    rate = (fleet.per_tonne or 0) + (fleet.per_tonne_km or 0) * (km or 0)
    return line._replace(paid_amount=paid, km=km, pay=paid * rate)


def _paid_minutes(week: Week, rows: Iterable[Activity]) -> tuple[int, int]:
    """Return the minutes of driving, and of standing. Lunch and breaks are unpaid."""
    driving = standing = 0
    for row in rows:
        minutes = row.end - row.start - row.break_minutes
        if row.activity not in ("load", "unload"):
            needed = min(minutes, needed_minutes(week, row))
            driving += needed * (row.activity in DRIVES)
            minutes -= needed
        standing += minutes
    return driving, standing


def terms(week: Week, fleet: Fleet) -> str:
    """Return how the fleet is paid, in words."""
    symbol, unit = money_prefix(week), unit_symbol(week.unit).removesuffix("s")

    def rate(amount: float) -> str:  # to the cent, or finer if it has more decimals
        return symbol + re.sub(r"0{1,4}$", "", f"{amount:,.6f}")

    if fleet.has_contract:
        rates = (fleet.per_tonne, f"per {unit}"), (fleet.per_tonne_km, f"per {unit} and loaded km")
        said = " plus ".join(f"{rate(amount)} {each}" for amount, each in rates if amount)
        if fleet.min_paid_load:
            said += f", on at least {quantity(week, fleet.min_paid_load)} a load"
    else:
        driving, waiting = map(rate, week.rates(fleet))
        said = f"{driving} an hour driving, and {waiting} standing to load, unload or wait"
    return said + f", plus {rate(fleet.cost_per_day)} a truck day" * bool(fleet.cost_per_day) + "."


def lacks_km(week: Week, line: PayLine) -> bool:
    """Whether the load is paid too little, since the travel table has no km for its haul."""
    return bool(line.mill and line.km is None and week.trucks[line.truck].per_tonne_km)


def saving_in_pay(week: Week, start: Verdict, found: Verdict) -> str:
    """Return a sentence on what hauliers are paid for a plan, against what they are for a start."""
    before, after = (totals(pay_lines(week, one.driver_shifts)) for one in (start, found))
    change = money(week, abs(before.pay - after.pay))
    if before.pay:
        change += f" ({abs(before.pay - after.pay) / before.pay:.1%})"
    said = (
        f"The hauliers' pay {'falls' if after.pay <= before.pay else 'rises'} by {change},"
        f" from {money(week, before.pay)} to {money(week, after.pay)}"
    )
    if before.amount != after.amount:
        said += f", for {quantity(week, after.amount)} in place of {quantity(week, before.amount)}"
    return f"{said}."
