"""Follows what each truck carries: the product, and in a weighed week the amount."""

from collections.abc import Iterator

from ltsp_runner.checking.quantities import TOLERANCE
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import DriverShift, Violation
from ltsp_runner.problem.week import DECIMALS, Week
from ltsp_runner.problem.wording import quantity


def cargo_violations(week: Week, driver: DriverShift) -> Iterator[Violation]:
    """Where the driver's rows disagree with what was loaded, or a load does not fit the truck."""
    yield from _products(week, driver)
    if week.weighed:
        yield from _amounts(week, driver)


def _products(week: Week, driver: DriverShift) -> Iterator[Violation]:
    route, cargo = driver.rows, ""
    for row in route:
        state = f"carries {cargo}" if cargo else "is empty"
        if row.activity == "load":
            if cargo:
                yield Violation.at(row, "cargo", f"loads while it still {state}")
            elif not row.product:
                yield Violation.at(row, "cargo", "loads, but the row names no product")
            cargo = row.product
            continue
        if row.activity == "empty":
            agrees = not cargo and not row.product
        elif row.activity in ("loaded", "unload"):
            agrees = bool(cargo) and row.product == cargo
        else:
            agrees = row.product in ("", cargo)
        if not agrees:
            said = f'"{row.activity}" with {row.product or "no product"}'
            yield Violation.at(row, "cargo", f"the row says {said}, but the truck {state}")
        if row.activity == "unload":
            cargo = ""
    if cargo and not _may_keep_load(week, driver):
        yield Violation.at(route[-1], "cargo", f"ends its shift with {cargo} on board")


def _may_keep_load(week: Week, driver: DriverShift) -> bool:
    """Whether an event, other than another truck's, came while the last load was aboard."""
    loaded_at = max((row.start for row in driver.rows if row.activity == "load"), default=0)
    return any(
        loaded_at < event.on(driver.day).start <= driver.end - driver.held_minutes
        for event in week.events
        if event.holds_up(driver.truck) or event.kind in ("closed", "closed_road", "order")
    )


def _amounts(week: Week, driver: DriverShift) -> Iterator[Violation]:
    aboard = None
    for row in (row for row in driver.rows if row.activity in ("load", "loaded", "unload")):
        if row.amount is None:
            message = f'the week is planned in {week.unit}, but the "{row.activity}" row'
            yield Violation.at(row, "amount", f"{message} has no amount")
        elif row.activity == "load":
            yield from _fit(week, row, row.amount)
        elif aboard is not None and not abs(row.amount - aboard) <= TOLERANCE:
            said = f'"{row.activity}" with {quantity(week, row.amount)}'
            message = f"the row says {said}, but the truck carries {quantity(week, aboard)}"
            yield Violation.at(row, "amount", message)
        if row.activity != "loaded":
            aboard = row.amount if row.activity == "load" else None


def _fit(week: Week, row: Activity, amount: float) -> Iterator[Violation]:
    payload = week.trucks[row.truck].payload or 0
    least = max(payload * week.settings.min_fill, 10**-DECIMALS)
    loads, of_payload = f"loads {quantity(week, amount)}", f"payload of {quantity(week, payload)}"
    if not amount <= payload + TOLERANCE:
        yield Violation.at(row, "payload", f"{loads}, over the truck's {of_payload}")
    elif amount < least - TOLERANCE:
        under = f"under the {quantity(week, least)} that min_fill asks of its {of_payload}"
        yield Violation.at(row, "min_fill", f"{loads}, {under}")
