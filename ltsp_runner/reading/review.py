"""A last look at a whole week: its size, and what in it will have no effect."""

from ltsp_runner.reading import limits
from ltsp_runner.reading.names import closest
from ltsp_runner.reading.problems import Problems
from ltsp_runner.week import Week
from ltsp_runner.wording import quoted


def check_count(source: object, count: int, limit: int, what: str, problems: Problems) -> None:
    if count > limit:
        problems.add(
            None,
            f"{source}: the week has {count:,} {what}, and the limit is {limit:,}. "
            "Check the numbers and their units, or split the week by region.",
        )


def review(week: Week, source: object, problems: Problems) -> None:
    """Raises InputError for the problems so far, and for a week that is over a limit."""
    for count, limit, what in (
        (len({*week.sites, *week.bases}), limits.SITES, "forests, mills and bases"),
        (len(week.products), limits.PRODUCTS, "products"),
        (sum(fleet.trucks for fleet in week.fleets), limits.TRUCKS, "trucks"),
        (sum(week.demand.values()), limits.LOADS, "loads ordered"),
    ):
        check_count(source, count, limit, what, problems)
    problems.raise_any()
    if not any(week.demand.values()):
        problems.assume("No loads are ordered.")
    _review_products(week, problems)
    _review_stock(week, problems)
    reached = {origin for origin, _ in week.roads}
    for name in dict.fromkeys((*week.sites, *week.bases)):
        if name not in reached:
            problems.assume("No road leads to {}.", quoted(name))
    for fleet in week.fleets:
        starts, ends = week.hours(fleet)
        if starts >= ends:
            problems.assume(
                "Fleets whose hours lie outside day_starts to day_ends stay home: {}.",
                quoted(fleet.name),
            )


def _review_products(week: Week, problems: Problems) -> None:
    supplied = dict.fromkeys(product for _, product in week.supply)
    ordered = dict.fromkeys(product for (_, product, _), loads in week.demand.items() if loads)
    for product in ordered:
        if product not in supplied:
            meant = closest(product, supplied, cutoff=0.75)
            hint = f" (did you mean {quoted(meant)}?)" if meant else ""
            problems.assume("No forest supplies {}.", quoted(product) + hint)


def _review_stock(week: Week, problems: Problems) -> None:
    dated = {(mill, product) for mill, product, day in week.demand if day is not None}
    for (mill, product), stock in week.stock.items():
        if (mill, product) not in dated:
            item = f"{quoted(product)} at {quoted(mill)}"
            problems.assume("Stock is not used where demand has no days: {}.", item)
        elif stock.initial and week.settings.cyclic_stock:
            problems.assume("Initial stock is not used, since cyclic_stock is yes.")
