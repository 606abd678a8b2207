"""Which table an unused sheet or file may have been meant as."""

import re
from collections.abc import Collection, Sequence

from ltsp_runner.io.reading.schema import LAYOUTS, SETTINGS, columns_named, required_columns
from ltsp_runner.io.reading.words import meaning

_COMMON = {"day", "unit", "shift", "latitude", "longitude"}  # columns that any sheet may have


def table_like_name(name: str, tables: Collection[str]) -> str | None:
    """The table that a word of the name stands for, as in `Stock week 12`."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name))
    return next(filter(None, (meaning(word, tables, "tables") for word in (name, *words))), None)


def table_like_rows(lines: Collection[Sequence[str]], tables: Collection[str]) -> str | None:
    """The table whose header is most like one of the rows, if that is one of these tables."""
    if "settings" in tables and any("_" in text for line in lines for text in _settings(line)):
        return "settings"
    if "travel" in tables and any(
        line[2:] and meaning(line[0], ("minutes", "km")) for line in lines
    ):
        return "travel"  # a matrix
    likeness = {
        table: max((_likeness(line, table) for line in lines), default=0) for table in LAYOUTS
    }
    most = max(likeness.values())
    return next((table for table in tables if most and likeness[table] == most), None)


def _settings(line: Sequence[str]) -> set[str]:
    """The setting that the row gives, if it starts with one and is no header of columns."""
    filled = [text for text in line if text]
    is_setting = filled[1:] and not columns_named(filled[1:2], SETTINGS)
    return columns_named(filled[:1], SETTINGS) if is_setting else set()


def _likeness(line: Sequence[str], table: str) -> int:
    """How many of the table's columns the row names, or 0 if they are too few to tell."""
    named = columns_named(line, LAYOUTS[table]) - _COMMON
    is_whole = named.issuperset(required_columns(LAYOUTS[table]))
    return len(named) if len(named) + is_whole > 2 else 0
