"""The CSV that the project writes: UTF-8, commas, and no text that a spreadsheet would run."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache

# Apostrophes before the sign count too, so that taking one off always gives the text back.
_FORMULA = re.compile(r"'*\s*[-=+@\t\r\uff0b\uff0d\uff1d\uff20]")
_NEEDS_QUOTES = re.compile(r'[",;|\t\r\n]')


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a table with `\\n` line ends. Pass numbers as numbers, and None for no value."""
    lines = (",".join(map(_field, row)) or '""' for row in (header, *rows))
    return "".join(f"{line}\n" for line in lines)


def records_text(columns: Collection[str], records: Iterable[Mapping[str, object]]) -> str:
    """Return a table of these columns, from rows that hold their cells by column."""
    return csv_text(list(columns), ([*map(record.get, columns)] for record in records))


def escape(text: str) -> str:
    """Return the text, with an apostrophe in front if a spreadsheet could run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unescape(text: str) -> str:
    """Return the text that `escape` was given."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _field(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, (int, float)):
        return str(value).removesuffix(".0")
    return _text_field(str(value))


@lru_cache(maxsize=4096)  # a schedule repeats a few names and times
def _text_field(text: str) -> str:
    text = escape(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
