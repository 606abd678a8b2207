"""A file as a sheet of text: a CSV file in any encoding, with any delimiter."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ltsp_runner.io.csv_text import unescape
from ltsp_runner.io.reading import limits
from ltsp_runner.io.reading.names import tidy
from ltsp_runner.io.reading.problems import Problems
from ltsp_runner.io.reading.schema import columns_named
from ltsp_runner.problem.errors import InputError, unreadable
from ltsp_runner.problem.wording import quoted

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What other code pages, and UTF-8 mixed in, look like when they are read as Windows-1252.
_NOT_WESTERN = re.compile(
    r"\ufffd|[À-ÿ]{4}|[ÂÃ][\xa0-\xbf]|[a-z][ŠŽŒŸ]|[a-zA-Z][\u201a„†‡\u02c6‰ƒ¤¢¡£¥¹³¿][a-z]"
)
_DELIMITERS = "\t;,|"
DECLARED_DELIMITER = re.compile(r'"?sep=([\t;,|])"?[\t;,]*(\r\n?|\n)', re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')  # how exports stop Excel from turning 007 into 7
_UNCLOSED = 'a cell does not end. Look for a quotation mark (") that is not closed, here or below.'
_END = "\0"  # a last line, which only a quote that is never closed can swallow


@dataclass(frozen=True)
class Sheet:
    source: str  # for messages: `week/demand.csv` or `week.xlsx, sheet "demand"`
    lines: dict[int, list[str]]  # rows that hold something, by their number in a spreadsheet
    delimiter: str | None = None  # None in a workbook

    @property
    def first_lines(self) -> dict[int, list[str]]:
        """The rows among which the header is looked for."""
        return dict(islice(self.lines.items(), limits.HEADER_ROWS))


def check_size(source: str, rows: int, cells: int) -> None:
    for count, limit, what in ((rows, limits.ROWS, "rows"), (cells, limits.CELLS, "cells")):
        if count > limit:
            raise InputError(
                f"{source}: the table has over {limit:,} {what}. "
                "Delete the rows and columns that this week does not use."
            )


def file_bytes(path: Path) -> bytes:
    """Return the file's content. Raises InputError if it is unreadable or over the limit."""
    try:
        if path.is_dir():
            raise InputError(f"{path}: this is a folder, and a file is needed.")
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file.") from None
    except OSError as error:
        raise unreadable(path, error) from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(
            f"{path}: the file is over {limits.FILE_BYTES // 10**6} MB. "
            "Keep only this week's tables in it."
        )
    return content


def file_text(path: Path, problems: Problems, encoding: str | None = None) -> str:
    """Return the file's text. `encoding` is for a file that is neither UTF-8 nor UTF-16."""
    content = file_bytes(path)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: this is a workbook under another name. Save it as CSV.")
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if marked is None and content.count(0) > len(content) // 8:
        marked = "utf-16-le" if content[1::2].count(0) > content[::2].count(0) else "utf-16-be"
    for name in [marked] if marked else filter(None, ("utf-8", encoding)):
        with suppress(UnicodeError):
            text = content.decode(name)
            break
    else:
        if marked or encoding:
            raise InputError(f"{path}: this is not valid {name}. Save it as CSV UTF-8.")
        text = _western(path, content)
        problems.assume("Read as Windows-1252, not being UTF-8: {}.", path.name)
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Save it as CSV UTF-8.")
    return text.removesuffix("\x1a")


def _western(path: Path, content: bytes) -> str:
    text = content.decode("cp1252", errors="replace")
    if odd := _NOT_WESTERN.search(text):
        line = len(text[: odd.end()].splitlines())
        raise InputError(
            f"{path}, row {line}: {quoted(text.splitlines()[line - 1])} is neither UTF-8 nor "
            'Western European text. Save the file as CSV UTF-8, or give the setting "encoding", '
            "such as cp1250, cp850 or mac-roman."
        )
    return text


def csv_sheet(
    path: Path, columns: Collection[str], problems: Problems, encoding: str | None = None
) -> Sheet:
    """Read a CSV file. The delimiter is the one whose header names most of `columns`."""
    text = file_text(path, problems, encoding)
    if declared := DECLARED_DELIMITER.match(text):
        text, delimiter = text[declared.end() :], declared[1]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(text, each, columns))
    try:
        lines = _split(path, text, delimiter, strict=True)
    except csv.Error:
        lines = _split(path, text, delimiter, strict=False)
    return Sheet(str(path), lines, delimiter)


def _fit(text: str, delimiter: str, columns: Collection[str]) -> tuple[int, int, bool]:
    """Score a delimiter: by a known header with rows that fit it, or else by even rows."""
    rows: list[list[str]] = []
    with suppress(csv.Error):
        reader = csv.reader(
            io.StringIO(text[:500_000], newline=""), delimiter=delimiter, skipinitialspace=True
        )
        rows.extend(islice(filter(any, reader), limits.HEADER_ROWS))
    known = [len(columns_named(row, columns)) for row in rows]
    if any(known):
        header = known.index(max(known))
        too_long = sum(len(row) > len(rows[header]) for row in rows[header:])
        return max(known), -too_long, delimiter == ","
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return 0, max(widths.values(), default=0), False


def _split(path: Path, text: str, delimiter: str, strict: bool) -> dict[int, list[str]]:
    """Return the rows by number. Quoting as in `"Big" Lake` passes if no cell spans lines."""
    stream = io.StringIO(f"{text}\n{_END}", newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=strict)
    lines: dict[int, list[str]] = {}
    number = cells = 0
    try:
        for number, row in enumerate(reader, start=1):
            if not any(row) or row == [_END]:
                continue
            if not strict and any("\n" in cell or "\r" in cell for cell in row):
                raise InputError(f"{path}, row {number}: {_UNCLOSED}")
            cells += len(row)
            check_size(str(path), len(lines), cells)
            if any(line := [_text(cell) for cell in row]):
                lines[number] = line
    except csv.Error:
        if strict:
            raise
        raise InputError(f"{path}, row {number + 1}: {_UNCLOSED}") from None
    return lines


def _text(cell: str) -> str:
    text = tidy(cell)
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        return kept[1].strip()
    return unescape(text).strip()
