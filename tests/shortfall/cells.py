"""The cells of `small_week` that remedies change."""

from ltsp_runner.problem.schedule import Cell

MILL, FOREST = "River Mill", "Pine Hill"


def setting(name, value):
    return Cell("settings", (), name, value)


def mill(column, value):
    return Cell("mills", (MILL,), column, value)


def forest(column, value):
    return Cell("forests", (FOREST,), column, value)


def fleet(column, value, row=1):
    return Cell("fleets", (row,), column, value)


def supply(amount, unit="loads", day=1, product="spruce"):
    return Cell("supply", (FOREST, product, day), unit, amount)


def stock(column, value):
    return Cell("stock", (MILL, "spruce"), column, value)


def order(day, value, column="loads"):
    return Cell("demand", (MILL, "spruce", day), column, value)


def road(origin, end, minutes):
    return [Cell("travel", leg, "minutes", minutes) for leg in ((origin, end), (end, origin))]


def remedy_of(entry):
    """An entry's changes, and its alternative if it has one."""
    return [list(cells) for cells in (entry.changes, entry.alternative) if cells]
