"""The shipped constraints that stand for a cell of the week, which the search keeps regardless."""

from collections.abc import Iterator

from ltsp_runner.engines.model_files import Models
from ltsp_runner.problem.plan import Edit

_CELLS = {
    "tactical.mod": {
        "Supply": "the amount in supply",
        "Ready_Supply": "day in supply",
        "Daily_Demand": "the amount in demand",
        "Weekly_Demand": "the amount in demand",
        "Even_Spread": "max_per_day in demand",
        "Stock": "capacity in stock",
        "Minimum_Stock": "minimum in stock",
        "Loader_Most": "max_hours or loaders in forests",
        "Loader_Least": "min_hours in forests",
        "Mill_Capacity": "loaders in mills",
        "Truck_Time": "trucks in fleets",
        "Most_Amount": "payload in fleets",
        "Least_Amount": "the setting min_fill",
    },
    "sltsp.mod": {
        "Fleet_Size": "trucks in fleets",
        "Forest_Loader": "loaders in forests",
        "Mill_Loader": "loaders in mills",
        "Driver_Hours": "max_hours in fleets",
        "Driving_Limit": "max_driving_hours in fleets",
        "Rest_Before": "min_rest_hours in fleets",
        "Rest_After": "min_rest_hours in fleets",
        "Week_Hours": "max_week_hours in fleets",
        "Payload": "payload in fleets",
        "Fleet_Least": "min_loads in fleets",
        "Fleet_Most": "max_loads in fleets",
    },
}


def kept_limit(name: str, how: str) -> str:
    """Say that a plan keeps the week's limit, though the constraint was "eased" or "deleted"."""
    cell = next((f" To ease it, change {c[name]}." for c in _CELLS.values() if name in c), "")
    return f"It was {how}, but the plan keeps to the week's own limit.{cell}"


def deleted(models: Models) -> Iterator[Edit]:
    """Yield each of these constraints that has gone from a file which the models still have."""
    for model in (models.tactical, models.sltsp):
        there = model.source.names | model.left_out
        for name in (name for name in _CELLS[model.source.name] if name not in there):
            yield Edit(
                name, model.source.name, False, False, "", (), eased=kept_limit(name, "deleted")
            )
