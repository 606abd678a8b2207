"""The tables of a week, and the columns that each may have."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    columns: tuple[str, ...]  # in the order in which they are written
    required: tuple[str, ...]
    usual: tuple[str, ...]  # written even when the table is empty

    @property
    def optional(self) -> tuple[str, ...]:
        return tuple(column for column in self.columns if column not in self.required)


def _layout(columns: str) -> Layout:
    """From column names, with `!` after a required one and `*` after another usual one."""
    words = columns.split()
    return Layout(
        columns=tuple(word.rstrip("!*") for word in words),
        required=tuple(word[:-1] for word in words if word[-1] == "!"),
        usual=tuple(word[:-1] for word in words if word[-1] in "!*"),
    )


LAYOUTS = {
    "settings": _layout("setting! value!"),
    "forests": _layout(
        "forest! opens closes loaders load_minutes min_hours max_hours cost_per_day closed_days"
        " latitude longitude"
    ),
    "mills": _layout("mill! opens closes loaders unload_minutes closed_days latitude longitude"),
    "fleets": _layout(
        "base! trucks! fleet starts ends max_hours shifts self_loading days_off barred_forests"
        " barred_products latitude longitude"
    ),
    "supply": _layout("forest! product! loads* tonnes m3 unit"),
    "demand": _layout("mill! product! day loads* tonnes m3 unit"),
    "stock": _layout("mill! product! capacity! initial unit"),
    "travel": _layout("origin! destination! minutes* km"),
    "events": _layout("event! name! other_end product was since! until*"),
}
USUAL_TABLES = tuple(table for table in LAYOUTS if table != "events")  # those of a template

STARTING_TIMES = frozenset({"opens", "starts", "day_starts", "lunch_from"})
ENDING_TIMES = frozenset({"closes", "ends", "day_ends", "lunch_to"})
TIMES_OF_DAY = STARTING_TIMES | ENDING_TIMES
