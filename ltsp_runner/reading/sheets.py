"""A CSV file or a worksheet as rows of text."""

from dataclasses import dataclass
from pathlib import Path

from ltsp_runner.errors import InputError, unreadable
from ltsp_runner.reading import limits


class Stored(str):
    """A number that was stored as one, so that its point is surely a decimal point."""


class Merged(str):
    """The text of merged cells, in one of them that is not the first."""


class Unreadable(str):
    """Stands for a cell with no usable value. Its text says why."""


@dataclass(frozen=True)
class Sheet:
    source: str  # for messages: `week/demand.csv` or `week.xlsx, sheet "demand"`
    lines: dict[int, list[str]]  # rows that hold something, by their number in a spreadsheet
    delimiter: str | None = None  # None in a workbook


def file_bytes(path: Path) -> bytes:
    """The file's content. Raises InputError if it cannot be read or is over the limit."""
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


def check_size(source: str, rows: int, cells: int) -> None:
    for count, limit, what in ((rows, limits.ROWS, "rows"), (cells, limits.CELLS, "cells")):
        if count > limit:
            raise InputError(
                f"{source}: the table has over {limit:,} {what}. "
                "Delete the rows and columns that this week does not use."
            )
