"""The pages that are printed: one for each driver and day, and one for each loader and day."""

from collections.abc import Iterator
from dataclasses import dataclass

from ltsp_runner.checking.verdict import DriverShift, LoaderShift
from ltsp_runner.reports.gantt import Keys, loader_name
from ltsp_runner.reports.tables import LONG_DAY_HOURS, Tables, is_long
from ltsp_runner.schedule import Activity
from ltsp_runner.week import Forest, clock
from ltsp_runner.wording import ACTIVITIES, counted, duration

_TABLE_MM = 195  # what Letter and A4 both leave under the heading
_ROWS_IN_A_COLUMN = 56


@dataclass(frozen=True, kw_only=True)
class Handout:
    day: int
    key: str
    role: str
    title: str
    facts: tuple[str, ...]
    warning: str = ""
    headings: tuple[str, ...]
    rows: list[tuple[str, tuple[str, ...]]]  # the activity, and the cells

    @property
    def columns(self) -> int:
        return -(-len(self.rows) // _ROWS_IN_A_COLUMN)

    @property
    def row_mm(self) -> float:
        """The height at which every row fits on the page."""
        return round(min(8.0 / self.columns, _TABLE_MM / (len(self.rows) / self.columns + 2)), 2)


def handouts(tables: Tables, keys: Keys) -> Iterator[Handout]:
    """Day by day: the drivers, then the forests, then the mills."""
    other_end: dict[Activity, str] = {}
    for driver in tables.verdict.driver_shifts:
        for load, unload in driver.hauls:
            other_end |= {load: unload.origin, unload: load.origin}
    for day in tables.week.days:
        for driver in tables.verdict.driver_shifts:
            if driver.day == day:
                yield _for_driver(tables, keys, driver)
        for shift in tables.verdict.loader_shifts:
            if shift.day == day:
                ends = [other_end.get(row, "(not delivered)") for row in shift.rows]
                yield _for_loader(tables, keys, shift, ends)


def _for_driver(tables: Tables, keys: Keys, driver: DriverShift) -> Handout:
    fleet = tables.week.trucks[driver.truck]
    home = driver.rows[-1].destination == fleet.base
    rows: list[tuple[str, tuple[str, ...]]] = []
    for row in driver.rows:
        drives = row.origin != row.destination
        if row.start == row.end and not drives and row.activity not in ("load", "unload"):
            continue
        km = tables.km(row)
        cells = (
            *(clock(row.start), clock(row.end), ACTIVITIES[row.activity]),
            *(f"{'to' if drives else 'at'} {row.destination}", row.product),
        )
        distance = ("" if km is None else f"{km:,.0f}",) * tables.has_km
        rows.append((row.activity, (*cells, *distance)))
    return Handout(
        day=driver.day,
        key=keys.truck[driver.truck],
        role=("First driver", "Second driver")[driver.shift > 1] if fleet.shifts > 1 else "Driver",
        title=driver.truck,
        facts=(
            f"Leaves {fleet.base} at {clock(driver.start)}",
            f"Back at {clock(driver.end)}" if home else f"Stopped at {clock(driver.end)}",
            f"Out for {duration(driver.end - driver.start)}",
            counted(len(driver.hauls), "load"),
        ),
        warning=f"This day is longer than {LONG_DAY_HOURS} hours." if is_long(driver) else "",
        headings=("Start", "End", "What", "Where", "Product", *("km",) * tables.has_km),
        rows=rows,
    )


def _for_loader(tables: Tables, keys: Keys, shift: LoaderShift, other_ends: list[str]) -> Handout:
    in_forest = isinstance(tables.week.sites[shift.site], Forest)
    return Handout(
        day=shift.day,
        key=keys.site[shift.site],
        role="Forest loader" if in_forest else "Mill loader",
        title=loader_name(tables.week, shift),
        facts=(
            f"Starts at {clock(shift.start)}",
            f"Ends at {clock(shift.end)}",
            counted(len(shift.rows), "load"),
            *[f"Idle for {duration(shift.idle_minutes)}"] * in_forest,
        ),
        headings=("Start", "End", "Truck", "Product", "For" if in_forest else "From"),
        rows=[
            ("", (clock(row.start), clock(row.end), row.truck, row.product, other_end))
            for row, other_end in zip(shift.rows, other_ends, strict=True)
        ],
    )
