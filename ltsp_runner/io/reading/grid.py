"""What all kinds of workbook share: a cell's value as text, and the cells as a sheet."""

import datetime as dt
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ltsp_runner.io.reading.cells import Merged, Stored, Unreadable
from ltsp_runner.io.reading.names import tidy
from ltsp_runner.io.reading.sheets import Sheet, check_size
from ltsp_runner.problem.errors import InputError
from ltsp_runner.problem.wording import quoted

Texts = dict[tuple[int, int], str]  # by row and column, from 1
Range = tuple[int, int, int, int]  # left, top, right and bottom, all included

UNSAVED = Unreadable(
    "the formula has no saved value. Open the workbook in Excel or LibreOffice, "
    "let it calculate, and save it."
)
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)  # in a number format, as in [mm]


def source_of(path: Path, sheet: str) -> str:
    return f"{path}, sheet {quoted(sheet)}"


@contextmanager
def opening(path: Path) -> Iterator[None]:
    """Turns whatever a library's parsers raise into an error for the user."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that are not needed
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"{path}: this is not an {path.suffix.lower()} workbook, or it is damaged or has a "
            "password. Open it in Excel or LibreOffice and save it as .xlsx, with no password."
        ) from error


def error_text(shown: str) -> Unreadable:
    return Unreadable(f"the cell shows the error {quoted(shown)}. Mend its formula.")


def cell_text(value: object, number_format: str = "") -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float) and _ELAPSED.search(number_format):
        value = dt.timedelta(days=value)
    if isinstance(value, int | float):
        digits = repr(value).removesuffix(".0")
        if digits.isdigit() and re.fullmatch("0+", number_format):
            digits = digits.zfill(len(number_format))  # the site 007
        return Stored(digits)
    if isinstance(value, dt.datetime):
        if value.year > 1904:
            return value.isoformat(" ").removesuffix(" 00:00:00")
        # 24:00 in a cell that is formatted h:mm comes as the first day of Excel's calendar.
        value -= dt.datetime(1904, 1, 1) if value.year == 1904 else dt.datetime(1899, 12, 31)
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02d}:{minutes % 60:02d}" + (f":{seconds:02d}" if seconds else "")
    return tidy(str(value).replace("_x000D_\n", " "))  # how Excel stores a pasted line break


def sheet_of(source: str, texts: Texts, merged: Iterable[Range]) -> Sheet:
    _fill_merged(source, texts, merged)
    lines: dict[int, list[str]] = {}
    count = 0
    for (row, column), text in sorted(texts.items()):
        line = lines.setdefault(row, [])
        count += column - len(line)
        check_size(source, len(lines) - 1, count)
        line.extend([*[""] * (column - len(line) - 1), text])
    return Sheet(source, lines)


def _fill_merged(source: str, texts: Texts, merged: Iterable[Range]) -> None:
    """Give each merged cell the text that is shown across it, as far as the table reaches."""
    last_row = max((row for row, _ in texts), default=0)
    last_column = max((column for _, column in texts), default=0)
    count = 0
    for left, top, right, bottom in merged:
        if text := texts.get((top, left)):
            rows = range(top, min(bottom, last_row) + 1)
            columns = range(left, min(right, last_column) + 1)
            count += len(rows) * len(columns)
            check_size(source, 0, count)
            copy = text if isinstance(text, Unreadable) else Merged(text)
            texts.update({(row, column): copy for row in rows for column in columns})
            texts[top, left] = text
