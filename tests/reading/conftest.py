import itertools

import openpyxl
import pytest

from ltsp_runner.io.reading import read_week
from ltsp_runner.problem.errors import InputError

TABLES = {
    "forests": "forest\nPine Hill\n",
    "mills": "mill\nRiver Mill\n",
    "fleets": "base,trucks\nDepot,1\n",
    "supply": "forest,product,loads\nPine Hill,spruce,99\n",
    "demand": "mill,product,day,loads\nRiver Mill,spruce,1,1\n",
    "travel": (
        "origin,destination,minutes\n"
        "Depot,Pine Hill,40\nPine Hill,River Mill,60\nRiver Mill,Depot,20\n"
    ),
}


@pytest.fixture
def folder(tmp_path):
    """Writes `small_week()` as CSV, with some tables replaced by text or bytes, or by None."""
    numbers = itertools.count()

    def write(**changes):
        path = tmp_path / f"week{next(numbers)}"
        path.mkdir()
        for name, content in {**TABLES, **changes}.items():
            if content is not None:
                data = content.encode() if isinstance(content, str) else content
                (path / f"{name}.csv").write_bytes(data)
        return path

    return write


@pytest.fixture
def read(folder):
    return lambda overrides=None, **changes: read_week(folder(**changes), overrides)


@pytest.fixture
def refused(read):
    """The message for a week that must be refused."""

    def message(overrides=None, **changes):
        with pytest.raises(InputError) as caught:
            read(overrides, **changes)
        return str(caught.value)

    return message


@pytest.fixture
def passed_over(read):
    """The warning for a week that opens only without a column or table of a later release."""

    def warning(overrides=None, **changes):
        (sentence,) = read(overrides, **changes).warnings
        assert "is NOT USED, since it does not fit its rule." in sentence
        return sentence

    return warning


@pytest.fixture
def workbook(tmp_path):
    """Writes `small_week()` as a workbook, with some sheets replaced by rows, then edited."""

    def write(edit=lambda book: None, **changes):
        book = openpyxl.Workbook()
        book.remove(book.active)
        plain = {name: [x.split(",") for x in text.splitlines()] for name, text in TABLES.items()}
        for name, rows in {**plain, **changes}.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        edit(book)
        book.save(tmp_path / "week.xlsx")
        return tmp_path / "week.xlsx"

    return write
