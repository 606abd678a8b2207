"""A CSV file as a sheet, whatever separates its cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ltsp_runner.csv_text import unescape
from ltsp_runner.errors import InputError
from ltsp_runner.reading.decoding import file_text
from ltsp_runner.reading.headers import SEARCHED_ROWS, column_named
from ltsp_runner.reading.names import tidy
from ltsp_runner.reading.problems import Problems
from ltsp_runner.reading.sheets import Sheet, check_size

_DELIMITERS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([\t;,|])"?[\t;,]*(\r\n?|\n)', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports stop Excel from turning 007 into 7
_END = "\0"  # a last line, which only a quote that is never closed can swallow


def csv_sheet(
    path: Path, columns: Collection[str], problems: Problems, encoding: str | None = None
) -> Sheet:
    """The file's rows. The columns that it may have help to tell what separates them."""
    text = file_text(path, problems, encoding)
    if declared := _DECLARED.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(text, each, columns))
    try:
        lines = _split(path, text, delimiter, strict=True)
    except csv.Error:
        lines = _split(path, text, delimiter, strict=False)
    return Sheet(str(path), lines, delimiter)


def _fit(text: str, delimiter: str, columns: Collection[str]) -> tuple[int, int, bool]:
    """How well the delimiter gives a known header with rows that fit it, or else even rows."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(
            io.StringIO(text[:500_000], newline=""), delimiter=delimiter, skipinitialspace=True
        )
        rows.extend(islice(filter(any, reader), SEARCHED_ROWS))
    known = [len({column_named(cell, columns) for cell in row[:100]} - {None}) for row in rows]
    if any(known):
        header = known.index(max(known))
        too_long = sum(len(row) > len(rows[header]) for row in rows[header:])
        return max(known), -too_long, delimiter == ","
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return 0, max(widths.values(), default=0), False


def _split(path: Path, text: str, delimiter: str, strict: bool) -> dict[int, list[str]]:
    """Loose quoting, as in `"Big" Lake`, passes only if it cannot have swallowed a row."""
    stream = io.StringIO(f"{text}\n{_END}", newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)
    lines: dict[int, list[str]] = {}
    number = cells = 0
    try:
        for number, row in enumerate(reader, start=1):
            if not any(row) or row == [_END]:
                continue
            if not strict and any("\n" in cell or "\r" in cell for cell in row):
                raise InputError(_unclosed(path, number))
            cells += len(row)
            check_size(str(path), len(lines), cells)
            if any(line := [_text(cell) for cell in row]):
                lines[number] = line
    except csv.Error:
        if strict:
            raise
        raise InputError(_unclosed(path, number + 1)) from None
    return lines


def _text(cell: str) -> str:
    text = tidy(cell)
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        return kept[1].strip()
    return unescape(text).strip()


def _unclosed(path: Path, row: int) -> str:
    return (
        f"{path}, row {row}: a cell does not end. "
        'Look for a quotation mark (") that is not closed, here or below.'
    )
