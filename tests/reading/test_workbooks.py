import datetime as dt
import zipfile

import pytest
from openpyxl.styles import Font
from weeks import small_week

from ltsp_runner.io.reading import limits, read_week
from ltsp_runner.problem.errors import InputError

SUPPLY = ["forest", "product", "loads"]


def rewritten(path, old, new):
    """The workbook with a change in its XML, as other programs would have written it."""
    with zipfile.ZipFile(path) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        for name, part in parts.items():
            target.writestr(name, part.replace(old, new))
    return path


@pytest.mark.parametrize(
    ("closes", "style"),
    [(dt.timedelta(hours=24), "[h]:mm"), (1, "h:mm"), (dt.time(0), "h:mm"), ("24:00", "@")],
)
def test_excel_times_and_dates_are_read(workbook, closes, style):
    def edit(book):
        book["mills"]["C2"].number_format = style

    week = read_week(
        workbook(
            edit,
            mills=[["mill", "opens", "closes"], ["River Mill", dt.time(7, 20), closes]],
            demand=[["mill", "product", dt.date(2025, 1, 6)], ["River Mill", "spruce", 3]],
        )
    )
    assert (week.mills[0].opens, week.mills[0].closes) == (440, 1440)
    assert week.day_labels == ("2025-01-06",)


def test_a_strict_workbook_is_refused_as_such(workbook):
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006/main"
    with pytest.raises(InputError, match="saved as Strict Open XML"):
        read_week(rewritten(workbook(), usual, b"purl.oclc.org/ooxml/spreadsheetml/main"))


def test_names_that_look_like_numbers_stay_names(workbook):
    def edit(book):
        book["forests"]["A3"].number_format = "000"

    path = workbook(edit, forests=[["forest"], ["Pine Hill"], [7], ["NA"], ["1E5"], [12]])
    assert [forest.name for forest in read_week(path).forests[1:]] == ["007", "NA", "1E5", "12"]


def test_merged_names_fill_their_rows_but_merged_loads_are_refused(workbook):
    rows = [["Wood for week 2"], SUPPLY, ["Pine Hill", "spruce", 4], [None, "birch", 5]]

    def merging(*ranges):
        return workbook(lambda book: [book["supply"].merge_cells(r) for r in ranges], supply=rows)

    assert read_week(merging("A1:C1", "A3:A4")).supply["Pine Hill", "birch"] == 5
    with pytest.raises(InputError, match='sheet "supply", row 4, column "loads": merged'):
        read_week(merging("A3:A4", "C3:C4"))


def test_a_formula_gives_its_saved_value_or_a_clear_message(workbook):
    path = workbook(supply=[[*SUPPLY, "notes"], ["Pine Hill", "spruce", "=9*11", "=1/0"]])
    with pytest.raises(InputError, match='row 2, column "loads": the formula has no saved value'):
        read_week(path)
    empty = b"<f>9*11</f><v />"
    assert read_week(rewritten(path, empty, b"<f>9*11</f><v>99</v>")) == small_week()
    with pytest.raises(InputError, match="no saved value"):  # a placeholder, never calculated
        read_week(rewritten(path, b"<v>99</v>", b"<v>0</v>"))


def test_an_error_value_is_not_a_name(workbook):
    with pytest.raises(InputError, match='shows the error "#REF!"'):
        read_week(workbook(forests=[["forest"], ["Pine Hill"], ["#REF!"]]))


def test_the_size_that_a_sheet_claims_is_not_believed(workbook):
    def edit(book):
        book["supply"]["XFD1048576"].font = Font(bold=True)

    assert read_week(workbook(edit)) == small_week()
    assert read_week(rewritten(workbook(), b'ref="A1:C4"', b'ref="A1:A1"')) == small_week()


def test_a_million_formatted_empty_rows_are_passed_over(workbook):
    end = b"</row></sheetData>"
    path = workbook(stock=[["mill", "product", "capacity"]])
    rows = b"".join(b'<row r="%d"><c s="0"/></row>' % n for n in range(2, 10**6))
    last = b"<t>capacity</t></is></c>"
    assert read_week(rewritten(path, last + end, last + b"</row>" + rows + end[6:])) == small_week()


def test_a_workbook_that_unpacks_too_far_is_refused(workbook, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacks to over"):
        read_week(workbook())


def test_a_damaged_workbook_is_refused(workbook):
    with pytest.raises(InputError, match="damaged"):
        read_week(rewritten(workbook(), b"<sheetData>", b"<sheetData><"))
