"""Which header is which column, and which only looks like one."""

import re
from collections.abc import Collection

from ltsp_runner.reading.names import closest, plain
from ltsp_runner.reading.sheets import Unreadable

SEARCHED_ROWS = 50  # the header is among this many rows that hold something

_OTHER_NAMES = {
    "date": "day",
    "weekday": "day",
    "from": "origin",
    "to": "destination",
    "lat": "latitude",
    "lon": "longitude",
    "long": "longitude",
    "lng": "longitude",
}
_NOTES = re.compile(r"note|nota|comment|comentario|komment|remar|anteckning|huom|readme")


def column_named(header: str, columns: Collection[str]) -> str | None:
    """The column that the header names, in any case and with any spaces or punctuation."""
    if not header or isinstance(header, Unreadable):
        return None
    key = plain(header)
    key = _OTHER_NAMES.get(key, key)
    return next((column for column in columns if column.replace("_", "") == key), None)


def is_notes(header: str) -> bool:
    """Whether the header, or a sheet's name, says that what it holds is only for people."""
    return bool(_NOTES.match(plain(header)))


def look_alike(header: str, columns: Collection[str]) -> str | None:
    """The column of which the header may be a misspelling, or a longer form like `opens at`."""
    words = [plain(word) for word in re.split(r"[\W_]+", header[:100])]
    beginnings = {"".join(words[:count]) for count in range(1, len(words) + 1)}
    for column in columns:
        key = plain(column)
        if key in beginnings or sorted(key) == sorted(plain(header)):
            return column
    return closest(header, columns, cutoff=0.78)
