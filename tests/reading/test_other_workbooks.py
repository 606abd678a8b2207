"""Workbooks that LibreOffice has saved as .xls and .ods."""

import datetime as dt
import shutil
import subprocess
import zipfile

import openpyxl
import pytest

from ltsp_runner import InputError, read_week
from ltsp_runner.io.reading.cells import Merged, Stored, Unreadable
from ltsp_runner.io.reading.workbooks import open_workbook
from ltsp_runner.io.storing.template import write_template

CELLS = [
    (7, "000", "007"),
    (dt.time(7, 30), "h:mm", "07:30"),
    (1.0, "h:mm", "24:00"),
    (dt.timedelta(hours=25.5), "[hh]:mm", "25:30"),
    (90 / 1440, "[mm]", "01:30"),
    (90 / 1440, '[M]" min"', "01:30"),
    (2.5, "[h]", "60:00"),
    (2.5, "d hh:mm", "60:00"),
    (dt.date(2025, 1, 13), "ddd d", "2025-01-13"),
    (0.5, "0%", "0.5"),
    ("=2+2", "General", "4"),
    ("Rivière  à\nMars", "@", "Rivière à Mars"),
]


@pytest.fixture(scope="module", params=["xls", "ods"])
def saved(request, tmp_path_factory):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed")
    folder = tmp_path_factory.mktemp("workbooks")
    write_template(folder / "template.xlsx")
    book = openpyxl.load_workbook(folder / "template.xlsx")
    sheet = book.create_sheet("notes")
    for column, (value, style, _) in enumerate(CELLS, 2):
        sheet.cell(3, column, value).number_format = style
    sheet.append(["=1/0", "one", None, 5, 5, 5])
    sheet.merge_cells("B4:C4")
    book.save(folder / "week.xlsx")
    profile = f"-env:UserInstallation={(tmp_path_factory.getbasetemp() / 'office').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", request.param, "week.xlsx"]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    return folder / f"week.{request.param}"


def test_it_is_the_same_week(saved):
    assert read_week(saved) == read_week(saved.with_name("template.xlsx"))


def test_cells_are_read_as_they_are_from_xlsx(saved):
    lines = open_workbook(saved).sheet("notes").lines
    assert lines[3] == ["", *(text for *_, text in CELLS)]
    assert list(map(type, lines[4])) == [Unreadable, str, Merged, Stored, Stored, Stored]


@pytest.mark.parametrize(
    ("stored", "shown", "is_error"),
    [
        ('o:value-type="float" o:value="0" t:formula="of:=1/0"', "#DIV/0!", True),
        ('o:value-type="float" o:value="0"', "#N/A", True),
        ('o:value-type="string" t:formula="of:=x"', "#¿NOMBRE?", True),
        ('o:value-type="float" o:value="5"', "#5", False),
        ('o:value-type="string"', "#N/A", False),
    ],
)
def test_an_error_is_known_as_excel_stores_it_in_ods(tmp_path, stored, shown, is_error):
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    row = f"<t:table-row><t:table-cell {stored}><x:p>{shown}</x:p></t:table-cell></t:table-row>"
    with zipfile.ZipFile(tmp_path / "week.ods", "w") as archive:
        archive.writestr("content.xml", f'<t:table {spaces} t:name="demand">{row}</t:table>')
    (cell,) = open_workbook(tmp_path / "week.ods").sheet("demand").lines[1]
    assert isinstance(cell, Unreadable) == is_error


def test_a_damaged_one_is_refused(saved):
    broken = saved.with_stem("broken")
    broken.write_bytes(saved.read_bytes()[:3000])
    with pytest.raises(InputError, match="damaged"):
        read_week(broken)
