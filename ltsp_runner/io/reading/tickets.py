"""The weighbridge's list of what was really unloaded, as it is saved."""

import re
from itertools import starmap
from pathlib import Path
from typing import NamedTuple

from ltsp_runner.io.reading.cells import Number
from ltsp_runner.io.reading.events import EventReader
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.schedule import table_in
from ltsp_runner.io.reading.schema import NAME, Column, Layout
from ltsp_runner.io.reading.tables import Row
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.week import DECIMALS, MIDNIGHT, Week
from ltsp_runner.problem.wording import quantity, quoted

_WEIGHT = Number(10**-DECIMALS, 1_000_000)
_AMOUNTS = ("tonnes", "m3", "kg", "net")  # the last is in the week's unit
_FAR_OVER = 3  # times the largest payload: such a figure is in another unit, or is a slip
_SECONDS, _DATE = re.compile(r"(?<=\d:\d\d):\d\d(\.\d+)?"), re.compile(r"\d[-/.]\d+[-/.]\d")
TICKETS: Layout = {
    "ticket": Column(NAME),
    **dict.fromkeys(
        ("truck", "day", "time", "forest", "mill", "product"), Column(str, required=True)
    ),
    **dict.fromkeys(_AMOUNTS, Column(_WEIGHT)),
}


class Ticket(NamedTuple):
    """One load, as it was weighed."""

    day: int
    time: int  # when its unloading ended
    truck: str
    forest: str
    mill: str
    product: str
    amount: float | None  # in a weighed week, if the list has weights
    number: str  # or else its row's
    row: str  # for messages

    @property
    def moment(self) -> int:
        """In minutes from the start of day 1."""
        return (self.day - 1) * MIDNIGHT + self.time


def read_tickets(path: Path, week: Week) -> tuple[list[Ticket], tuple[str, ...]]:
    """Return the tickets in time order, and warnings. Raises InputError with every fault."""
    table = table_in(path, TICKETS, problems := Problems(), ("truck", "mill"))
    if {"day", "time"} & table.named:  # one column may have both
        table.make_optional(*{"day", "time"} - table.named)
    table.read_rows()
    column = next((name for name in (week.unit, "kg", "net") if name in table.columns), None)
    if week.weighed and (column is None or (column, week.unit) == ("kg", "m3")):
        if others := [name for name in _AMOUNTS if name in table.columns]:
            raise InputError(
                f"{table.source}: it has {others[0]}, but the week is planned in {week.unit}."
                f' Add a column "{week.unit}".'
            )
        problems.warn(
            f'{table.source} has no column "{week.unit}", so each load is taken to be as planned,'
            " or else full."
        )
    reader, tickets = EventReader(week), []
    for row in table.rows:
        ticket = _ticket(row, reader, column if week.weighed else None)
        if ticket and not _is_repeated(row, ticket):
            tickets.append(ticket)
    problems.raise_any()
    return sorted(tickets, key=lambda ticket: ticket.moment), problems.warnings


def _ticket(row: Row, reader: EventReader, column: str | None) -> Ticket | None:
    week, when = reader.week, _when(row, reader)
    truck, forest, mill, product = names = list(starmap(row.read, reader.of_loads.items()))
    amount = column and row.read(column, required=True)
    amount = amount and round(amount / (1000 if column == "kg" else 1), DECIMALS)
    if amount and amount > _FAR_OVER * week.full_load:
        most = quantity(week, week.full_load)
        row.complain(column, f"no truck carries {quantity(week, amount)}: the most is {most}.")
    if when is None or None in names:
        return None
    number = row.read("ticket") or f"row {row.number}"
    return Ticket(*when, truck, forest, mill, product, amount or None, number, str(row))


def _when(row: Row, reader: EventReader) -> tuple[int, int] | None:
    """Return the working day and the time. A date is the calendar's, even in a night's work."""
    week, text = reader.week, _SECONDS.sub("", " ".join(filter(None, row.texts(("day", "time")))))
    try:
        moment = reader.moment(re.sub(r"(?<=\d)T(?=\d)", " ", text))
    except ValueError as error:
        row.complain("day" if "day" in row.table.columns else "time", str(error))
        return None
    is_after_midnight = moment % MIDNIGHT + MIDNIGHT < week.day_over
    moment -= MIDNIGHT * bool(is_after_midnight and _DATE.search(text))
    return (day := week.day_at(moment)), moment - (day - 1) * MIDNIGHT


def _is_repeated(row: Row, ticket: Ticket) -> bool:
    """Warn of a row that repeats another. Two that contradict each other are a fault."""
    same = row.repeats(ticket[:7], row.text("ticket"))
    at_once = row.repeats(ticket.truck, ticket.moment)
    numbered = row.has("ticket") and row.repeats(ticket.mill, row.text("ticket"))
    if same:
        row.warn("Tickets that come twice are counted once: {}.", f"{row}, as in row {same}")
    elif at_once:
        row.complain(None, f"row {at_once} has {quoted(ticket.truck)} at the same time. Keep one.")
    elif numbered:
        row.complain("ticket", f"row {numbered} has that number at the same mill. Correct one.")
    return bool(same)
