from dataclasses import replace

import pytest
from reports.sample_plans import busy_plan, haul, night_plan, route
from weeks import EXAMPLES, at, small_week

from ltsp_runner.io.reading import read_week
from ltsp_runner.io.reading.schedule import read_schedule
from ltsp_runner.io.storing.week_tables import schedule_text
from ltsp_runner.problem.errors import InputError

HEADER = "day,truck,base,activity,origin,destination,product,start,end\n"
ROW = "1,Depot-1,Depot,empty,Depot,Pine Hill,,05:40,06:20\n"


@pytest.fixture
def read(tmp_path):
    def read(text, week=None, encoding="utf-8"):
        (tmp_path / "schedule.csv").write_bytes(text.encode(encoding))
        return read_schedule(tmp_path / "schedule.csv", week or small_week())

    return read


def test_the_example_is_written_back_letter_for_letter():
    week, path = read_week(EXAMPLES / "short-morning"), EXAMPLES / "short-morning.schedule.csv"
    assert schedule_text(week, read_schedule(path, week)) == path.read_text(encoding="utf-8")


def test_shift_and_loader_come_back_where_the_week_has_them(read):
    week = small_week(fleet={"shifts": 2}, forest={"loaders": 2})
    rows = route(week, 1, "Depot-1", at("06:00"), haul(), shift=2)
    rows[1] = replace(rows[1], loader=2)
    text = schedule_text(week, rows)
    assert text.startswith(HEADER.replace("end\n", "end,shift,loader\n"))
    assert read(text, week) == tuple(rows)


def test_names_stay_text_and_come_back(read):
    plan = busy_plan(base="=1+1", forest='@"Big", Lake', mill="O'Neil & Sons", product="-2")
    text = schedule_text(plan.week, plan.schedule)
    assert text.splitlines()[1].startswith("1,'=1+1-1,'=1+1,empty,'=1+1,\"'@")
    assert read(text, plan.week) == plan.schedule


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_schedule_is_read_as_excel_saves_it(read, encoding):
    plan = busy_plan(forest="Forêt")
    text = schedule_text(plan.week, plan.schedule).replace(",", ";").replace("\n", "\r\n")
    text = text.replace(";06:40", ";6:40:00 AM").replace(";19:40", ";7:40 PM").replace(";05", ";5")
    assert read(text + ";;;;;;;;\r\n", plan.week, encoding) == plan.schedule


def test_midnight_ends_a_row_unless_the_row_starts_then(read):
    rows = read(HEADER + ROW[:-12] + "23:20,00:00\n" + ROW[:-12] + "00:00,00:00\n")
    assert [(row.start, row.end) for row in rows] == [(1400, 1440), (0, 0)]


def test_amounts_and_a_nights_times_come_back(read):
    plan = night_plan()
    text = schedule_text(plan.week, plan.schedule)
    assert text.startswith(HEADER.replace("end\n", "end,amount\n"))
    assert "1,Big-1,Depot,unload,River Mill,River Mill,spruce,25:40,26:00,40\n" in text
    assert "1,Big-1,Depot,empty,River Mill,Depot,,26:00,26:20,\n" in text
    assert read(text, plan.week) == plan.schedule


def test_a_night_may_be_written_by_the_clock_with_decimal_commas(read):
    plan = night_plan()
    text = schedule_text(plan.week, plan.schedule).replace(",", ";").replace("22.5", "22,5")
    text = text.replace(";24:", ";0:").replace(";25:", ";1:").replace(";26:", ";2:")
    assert read(text, plan.week) == plan.schedule


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (",amount", "", 'the header needs "amount"'),
        (",22.5", ",-1", 'column "amount": "-1" is negative'),
        (",22.5", ",full", 'column "amount": "full" is not a number'),
        (",26:20", ",49:00", 'column "end": "49:00" is not a time'),
    ],
)
def test_an_unusable_amount_or_time_is_named(read, old, new, words):
    plan = night_plan()
    with pytest.raises(InputError, match=words):
        read(schedule_text(plan.week, plan.schedule).replace(old, new), plan.week)


def test_a_day_may_be_given_by_its_label(read):
    week = small_week(settings={"days": 2}, day_labels=("Monday", "Tuesday"))
    assert read(HEADER + "tuesday" + ROW[1:], week)[0].day == 2


def test_every_unusable_cell_is_named_at_once(read):
    changes = (
        ("Pine Hill", "Pine Hil"),
        ("1,Depot-", "2,Depot-"),
        ("06:20", "6h75"),
        ("empty", ""),
    )
    with pytest.raises(InputError) as caught:
        read(HEADER + "".join(ROW.replace(*change) for change in changes))
    assert [problem.split("csv, ")[1].split(":")[0] for problem in caught.value.problems] == [
        'row 2, column "destination"',
        'row 3, column "day"',
        'row 4, column "end"',
        'row 5, column "activity"',
    ]
    assert caught.value.problems[0].endswith('Did you mean "Pine Hill"?')
