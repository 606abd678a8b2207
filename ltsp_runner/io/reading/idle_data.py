"""The orders, stocks and places of a valid week that no plan can use, noted as assumptions."""

from ltsp_runner.io.reading.names import closest
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.words import plain
from ltsp_runner.problem.week import Settings, Week
from ltsp_runner.problem.wording import quoted


def note_what_has_no_effect(week: Week, problems: Problems) -> None:
    if not week.weighed and week.settings.min_fill != Settings.min_fill:
        problems.assume("min_fill is not used, since no fleet has a payload.")
    if not any(week.demand.values()):
        problems.assume("No loads are ordered.")
    supplied = dict.fromkeys(product for _, product in week.supply)
    ordered = dict.fromkeys(key[1] for key, loads in week.demand.items() if loads)
    for product in ordered:
        if product not in supplied:
            meant = closest(product, supplied, cutoff=0.75)
            hint = f" (did you mean {quoted(meant)}?)" if meant else ""
            problems.assume("No forest supplies {}.", quoted(product) + hint)
    for product in dict.fromkeys(product for _, product in (*week.supply, *week.stock)):
        if product not in ordered and (meant := closest(product, ordered, cutoff=0.75)):
            item = f"{quoted(product)} (did you mean {quoted(meant)}?)"
            problems.assume("No mill orders {}.", item)
    _note_look_alikes(week, problems)
    dated = {(mill, product) for mill, product, day in week.demand if day is not None}
    for (mill, product), stock in week.stock.items():
        if (mill, product) not in dated:
            item = f"{quoted(product)} at {quoted(mill)}"
            problems.assume("Stock is not used where demand has no days: {}.", item)
        elif stock.initial and week.settings.cyclic_stock:
            problems.assume("Initial stock is not used, since cyclic_stock is yes.")
    reached = {origin for origin, _ in week.roads}
    for name in (*week.sites, *week.bases):
        if name not in reached:
            problems.assume("No road leads to {}.", quoted(name))


def _note_look_alikes(week: Week, problems: Problems) -> None:
    """Name the products in supply or stock that differ from another only in marks or accents."""
    spellings: dict[str, str] = {}
    for _, product in (*week.supply, *week.stock):
        if (first := spellings.setdefault(plain(product) or product, product)) != product:
            problems.assume(
                "Products with nearly one name are kept apart: {}.",
                f"{quoted(first)} from {quoted(product)}",
            )
