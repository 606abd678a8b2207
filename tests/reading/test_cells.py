import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ltsp_runner.io.csv_text import csv_text, unescape
from ltsp_runner.io.reading.cells import Number, Stored, parse_end_time, parse_time
from ltsp_runner.io.reading.names import Names


@pytest.mark.parametrize(
    ("minutes", "texts"),
    [
        (420, ["7:00", "07:00:00", "7h", "7 h 00", "7:00 AM", "7 a. m.", "7", "7.00", "klo 7.00"]),
        (450, ["7h30", "7H30", "7.30", "07.30.00", "0.3125", "0,3125", Stored("0.3125")]),
        (0, ["0:00", "12:00 AM", "1899-12-30 00:00:00"]),
        (720, ["12:00 PM", "12:00", Stored("0.5")]),
        (1170, ["7:30 pm", "7:30\u202fPM", "19:30 hrs"]),
        (1440, ["24:00", "24:00:00", "24h"]),
        (1530, ["25:30", "25:30:00", "25h30"]),
    ],
)
def test_times_are_read_as_people_write_them(minutes, texts):
    assert [parse_time(text) for text in texts] == [minutes] * len(texts)


@pytest.mark.parametrize(
    "text",
    ["48:01", "25", "7:60", "7.5", "420", "1", "13:00 AM", "7:00:30", "0.50", Stored("7.25")],
)
def test_a_time_that_is_wrong_or_has_two_meanings_is_refused(text):
    with pytest.raises(ValueError, match="07:30"):
        parse_time(text)


def test_an_end_at_zero_is_midnight():
    assert parse_end_time("00:00") == 1440


@pytest.mark.parametrize(
    "text", ["1234.5", "1234,5", "1,234.5", "1.234,5", "1 234,5", "1'234.50", "1.2345E3", "+1234.5"]
)
def test_numbers_take_any_separators(text):
    assert Number().parse(text) == 1234.5


@pytest.mark.parametrize(
    "text", ["nan", "inf", "1e999", "1_000", "12 34", "1,23,4", "1.2.3", "4 t"]
)
def test_what_is_not_a_plain_number_is_refused(text):
    with pytest.raises(ValueError, match=r"not a number|over the most"):
        Number().parse(text)


def test_a_number_with_two_readings_needs_a_mark_or_a_range():
    with pytest.raises(ValueError, match=r"could be 1\.234 or 1234"):
        Number().parse("1,234")
    assert Number().parse("1,234", ",") == 1.234
    assert Number().parse("1,234", ".") == 1234
    assert Number(most=90).parse("48,125") == 48.125
    assert Number().parse(Stored("1.234"), ",") == 1.234


def test_lists_of_names_take_semicolons_quotes_and_harmless_commas():
    names = Names("forest", ["A", "B", "A, B", "C; D"])
    assert names.find_all('b;"C; D"') == {"B", "C; D"}
    assert names.find_all("A, B") == {"A, B"}
    assert names.find_all("B, A") == {"A", "B"}


@settings(derandomize=True, database=None, deadline=None)
@given(st.text("'=+-@ \t\r\n\",;a1", max_size=6))
def test_csv_text_is_never_a_formula_and_comes_back_exactly(text):
    _, (cell,) = csv.reader(io.StringIO(csv_text(["name"], [[text]]), newline=""))
    assert not cell.lstrip().startswith(("=", "+", "-", "@"))
    assert unescape(cell) == text


def test_csv_numbers_and_ordinary_apostrophes_are_left_alone():
    assert csv_text("abcd", [[-72.5, 3.0, None, "'t Veld"]]) == "a,b,c,d\n-72.5,3,,'t Veld\n"
