"""A list of loads, one to a row and with no times, as a plan writes it or a dispatcher types it."""

from collections.abc import Sequence
from itertools import starmap
from typing import NamedTuple

from ltsp_runner.io.reading.cells import Number, parse_yes_no
from ltsp_runner.io.reading.events import EventReader
from ltsp_runner.io.reading.schema import PAYLOAD, SHIFT, Column, Layout
from ltsp_runner.io.reading.tables import Table
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.schedule import Activity, Listed
from ltsp_runner.problem.week import DECIMALS, Week
from ltsp_runner.problem.wording import quoted

_AMOUNT = Column(Number(10**-DECIMALS, PAYLOAD.most))
LOADS: Layout = {
    **dict.fromkeys(("truck", "day", "forest", "mill", "product"), Column(str, required=True)),
    **dict.fromkeys(("amount", "tonnes", "m3"), _AMOUNT),
    "shift": Column(SHIFT),
    "locked": Column(parse_yes_no),
}


class LoadList(NamedTuple):
    loads: Sequence[Listed]  # each truck hauls its own in this order
    earlier: Sequence[Activity]  # the schedule beside the list, which has times for unchanged days
    warnings: Sequence[str]


def read_loads(table: Table, week: Week) -> list[Listed]:
    """Return the rows of a table with the layout `LOADS`. Raises InputError with every fault."""
    table.read_rows()
    others = table.columns.keys() & {"tonnes", "m3"} - {week.unit}
    if week.weighed and others and not table.columns.keys() & {"amount", week.unit}:
        raise InputError(
            f"{table.source}: it has {others.pop()}, but the week is planned in {week.unit}."
            f' Give a column "{week.unit}", or no amounts.'
        )
    reader, loads = EventReader(week), []
    for row in table.rows:
        truck, forest, mill, product = starmap(row.read, reader.of_loads.items())
        day = row.read("day", reader.day)
        if (shift := row.read("shift") or 1) > 1 and truck and week.trucks[truck].shifts == 1:
            row.complain("shift", f"{quoted(truck)} has no second driver. Empty the cell.")
        amount = (row.read(week.unit) or row.read("amount")) if week.weighed else None
        is_locked = bool(row.read("locked"))
        loads.append(
            Listed(truck, day, forest, mill, product, amount, shift, is_locked, row.number)
        )
    table.problems.raise_any()
    return loads
