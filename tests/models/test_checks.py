"""Each check of the models has bad data that trips it."""

import re
from dataclasses import replace

import pytest
from models.solving import TIGHT, data_of, day_of, model, statements_of
from weeks import at, roads, small_week

from ltsp_runner.checking import check_schedule
from ltsp_runner.driver.allowances import Allowance
from ltsp_runner.driver.method import validate_day
from ltsp_runner.driver.schedules import Happened, ScheduledDay
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.driver.sltsp_data import Terms, day_data
from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.program import translate
from ltsp_runner.problem import shipped
from ltsp_runner.problem.errors import ModelError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.problem.routes import Route, Trip, schedule_of
from ltsp_runner.problem.week import Fleet, Opening

# The start of a check's comment, then what to find in sound data and what to put in its place.
BAD_DATA = [
    ("A shift that begins later", r"('Pine_Hill' 9) 8\n", r"\1 7\n"),
    ("A driver with limited hours", r"('Timed_1') 1\b", r"\1 2"),
    ("A driver who shares", r"('Shared_1_shift_2') 1\b", r"\1 2"),
    ("No work starts", r"CLOSURES := ", r"\g<0>('Pine_Hill','Pine_Hill',600,660)"),
    ("No work starts", r"CLOSURES := ", r"\g<0>('Pine_Hill','River_Mill',600,660)"),
    ("A broken truck", r"BREAKDOWNS := ", r"\g<0>('Timed_1',600,660)"),
    (
        "A late driver",
        r"set CLOSURES",
        r"param: LATE_BASES: late_from late_until := 'Timed_1' 0 900;\n\g<0>",
    ),
    (
        "An unloading is in time",
        r"set CLOSURES",
        r"set LOCKS := 1; param: DEADLINES: deliver_by := 1 0; set IN_TIME[1] := 1;\n\g<0>",
    ),
    (
        "Each break on a drive",
        r"set CLOSURES",
        r"param: PAUSING_BASES: pause_minutes := 'Timed_1' 30; set CLOCKED := 1;"
        r" param break_count := 1 1;\n\g<0>",
    ),
    ("Only a truck that has broken", r"set CLOSURES", r"set STOPPED_ARCS := 1;\n\g<0>"),
    ("Loading and unloading lie", r"'Pine_Hill' 0 1440", "'Pine_Hill' 600 1440"),
    ("Loading and unloading lie", r"'River_Mill' 0 1440", "'River_Mill' 0 600"),
    ("Trucks leave and come back", r"('Timed_1') 240", r"\1 600"),
    ("Trucks leave and come back", r"('Timed_1' 240) 1320", r"\1 600"),
    ("No truck hauls", r"BARRED_FORESTS := ", r"\g<0>('Timed_1','Pine_Hill')"),
    ("No truck hauls", r"BARRED_CARGO := ", r"\g<0>('Timed_1','any')"),
    ("Lunch is taken whole", r"('break' '\w+') 'River_Mill'", r"\1 'Pine_Hill'"),
    ("Lunch is taken whole", r"lunch_minutes := 60", "lunch_minutes := 61"),
    ("Lunch is taken whole", r"lunch_from := 660", "lunch_from := 661"),
    ("Lunch is taken whole", r"lunch_to := 900", "lunch_to := 899"),
    ("Only a short morning", r"lunch_for_all := 0", "lunch_for_all := 1"),
    ("Only a short morning", r"lunch_from := 660", "lunch_from := 600"),
    ("Only a short morning", r"lunch_to := 900", "lunch_to := 960"),
    ("Lunch is taken whole", r"set CLOSURES", r"param break_from := 'Timed_1' 661;\n\g<0>"),
    ("No loading or unloading reaches", r"\(480,540\)", "(479,540)"),
    ("No loading or unloading reaches", r"\(480,540\)", "(480,541)"),
    ("No truck leaves before", r"horizon := 1320", "horizon := 1800"),
    ("Only an empty truck", r"(1 'Depot' 'River_Mill' 0) 20", r"\1 19"),
    ("Only an empty truck", r"(?s)(\n  (\d+) 'loading'.*TAKING\[1\] :=)", r"\1 \2"),
]

# Two trucks take a shortcut past the mill, and load in turn. Only the second stays for lunch. Their
# arcs are: 1 and 2 start, 3 and 4 loading, 5 and 6 loaded, 7 and 11 unloading, 8 and 10 waiting,
# 12 break, and 9 and 13 end.
TWO_TRUCKS = small_week(
    loads=2,
    trucks=2,
    settings={"load_minutes": 40, "unload_minutes": 40},
    roads=small_week().roads | roads(("Depot", "Pine Hill", 200)),
)
ROUTES = [
    Route(1, truck, 1, (Trip("Pine Hill", "River Mill", "spruce", 0, t, t + 100),), lunch, home)
    for truck, t, lunch, home in (("Depot-1", 560, None, 700), ("Depot-2", 600, 740, 800))
]
SECOND_LOADER = (
    r"40 2 'B' 'Pine_Hill' 40 1;\1 'B' 1 560\2 'B' 0\3 'B' 1 1\4"
    " set LOADING['B',1] := ; set LOADING_NEAR['B',1] := ;"
)
BAD_NETWORKS = [
    ("An arc starts where", r"(3 'Depot.Pine_Hill).560", r"\1.600"),
    ("An arc starts where", r"(9 'end' 'Depot') 'River_Mill'", r"\1 'Pine_Hill'"),
    ("An arc starts where", r"700 720 20", "720 740 20"),
    ("An arc ends where", r"600 660 60", "600 680 60"),
    ("An arc ends where", r"'Pine_Hill' 480", "'River_Mill' 480"),
    ("A truck leaves its base", r"'Depot' ('Pine_Hill' 480)", r"'River_Mill' \1"),
    ("A truck leaves its base", r"'Pine_Hill' 560 0 0", "'Pine_Hill' 560 1 0"),
    ("It comes back", r"'Depot' 700 720", "'Pine_Hill' 700 720"),
    ("It comes back", r"800 0 1", "800 1 1"),
    ("Only a loading fills", r"7 'unloading'", "7 'waiting'"),
    ("Only a loading fills", r"12 'break'", "12 'waiting'"),
    ("A loaded drive has", r"5 'loaded'", "5 'deadhead'"),
    ("As in Figure 2", r"10 'waiting'", "10 'deadhead'"),
    ("For (1) to (3)", r":= 7 8;", ":= 7;"),
    ("For (1) to (3)", r"(START_ARCS\S+ := 1) 2", r"\1"),
    ("It is listed as entering", r":= 6 8;", ":= 6;"),
    ("It is listed as entering", r":= 9 13;", ":= 9;"),
    ("No other arc is listed at a source", r"START_ARCS\S+ :=", r"\g<0> 3"),
    ("No other arc is listed at a source", r":= 9 13;", ":= 9 12 13;"),
    ("No other arc is listed at a node", r":= 7 8;", ":= 7 8 11;"),
    ("No other arc is listed at a node", r":= 6 8;", ":= 5 6 8;"),
    ("For (4), (6) and (7)", r"(LOADING\['Pine_Hill',2\] :=) 4", r"\1"),
    (
        "A forest has no more",
        r"(?s)40 2;(.*slot_time :=)(.*least_loads :=)(.*latest_first :=)(.*?;)",
        SECOND_LOADER,
    ),
    ("A loader's slots", r"'Pine_Hill' 2 600", "'Pine_Hill' 2 620"),
    ("A loader's slots", r"'Pine_Hill' 40 2;", "'Pine_Hill' 20 2;"),
    ("A_bf^T has just", r"(LOADING_NEAR\['Pine_Hill',1\] :=) 3", r"\1"),
    ("A_bf^T has just", r"LOADING_NEAR\['Pine_Hill',1\] := 3", r"\g<0> 4"),
    ("For (5)", r"'River_Mill' 40;", "'River_Mill' 41;"),
    ("For (5)", r"(660\] :=) 7", r"\1"),
    ("A_bm^T has only", r"660\] := 7", r"\g<0> 11"),
    ("For (8)", r":= 5 6;", ":= 5;"),
    ("A haul has only", r":= 5 6;", ":= 5 7;"),
    ("Any other drive", r"'River_Mill' 60\n", "'River_Mill' 61\n"),
    ("Any other drive", r"'River_Mill' 'Depot' 20", ""),
    ("Any other drive", r"(TAKING\[1\] := 1) 2", r"\1"),
    ("So does each leg", r"'Depot' 'River_Mill' 20", "'Depot' 'River_Mill' 21"),
    ("A shortcut's legs", r"'Pine_Hill' 20 60", "'Pine_Hill' 10 60"),
    ("A shortcut's legs", r"1 'Depot' 'River_Mill' 0", "1 'River_Mill' 'Depot' 0"),
    ("A truck that does not drive", r"660 700 40", "660 700 39"),
    ("A truck that does not drive", r"660 700 0", "660 700 40"),
    ("Rounding adds", r"800 820 20", "800 840 20"),
    ("A day that starts after", r"LUNCHLESS_ARCS := 9", "LUNCHLESS_ARCS :="),
]


@pytest.fixture(scope="module")
def sound_data():
    timed = Fleet(name="Timed", base="Depot", trucks=1, max_hours=9)
    shared = replace(timed, name="Shared", max_hours=None, shifts=2)
    split = {"openings": (Opening(None, 0, at("08:00")), Opening(None, at("09:00"), at("24:00")))}
    legs = small_week().roads | roads(("Depot", "Pine Hill", 200))
    data = data_of(
        day_of(small_week(loads=2, fleets=(timed, shared), mill=split, roads=legs)), Terms()
    )
    translate(model("sltsp").model.source, [data])
    return data.text


def check_that_starts(words):
    (found,) = (c for c in statements_of("sltsp", "check") if c.comment.startswith(words))
    return found


def test_every_check_has_data_that_trips_it():
    tripped = {check_that_starts(words) for words, _, _ in BAD_DATA + BAD_NETWORKS}
    assert tripped == {*statements_of("sltsp", "check"), *statements_of("tactical", "check")}


def assert_trips(words, text):
    file, line = model("sltsp").model.source.origins[check_that_starts(words).line - 1]
    written = (shipped.MODELS / file).read_text(encoding="utf-8").splitlines()[line - 1]
    assert check_that_starts(words).text.startswith(written)
    with pytest.raises(ModelError, match=rf"^{file}, line {line}: check.* failed"):
        translate(model("sltsp").model.source, [Source("day.dat", text)])


@pytest.mark.parametrize(("words", "pattern", "replacement"), BAD_DATA)
def test_a_check_refuses_data_that_breaks_its_rule(sound_data, words, pattern, replacement):
    assert_trips(words, re.sub(pattern, replacement, sound_data, count=1))


@pytest.mark.parametrize(("words", "pattern", "replacement"), BAD_NETWORKS)
def test_a_check_finds_a_fault_in_the_network(words, pattern, replacement):
    day = day_of(TWO_TRUCKS)
    sound = day_data(day, day.near(ROUTES), TIGHT).text
    assert_trips(words, re.sub(pattern, replacement, sound, count=1))


def daily():
    return Daily(Instance.of(TWO_TRUCKS, 20), model("sltsp"), tight=True, slee=False, gap=0)


def test_validating_routes_or_a_schedule_runs_the_checks(monkeypatch):
    verdict = check_schedule(TWO_TRUCKS, schedule_of(TWO_TRUCKS, ROUTES))
    rows = model("sltsp"), Instance.of(TWO_TRUCKS, 1), 1, verdict, Allowance(), Happened()
    ways = (lambda: validate_day(daily(), 1, ROUTES)), ScheduledDay(*rows).validate
    assert [way().objective for way in ways] == pytest.approx([verdict.cost.total] * 2)
    # A driver that wrote every A_bf^T and A_bm^T empty would let a loader serve all trucks at once.
    monkeypatch.setattr("ltsp_runner.driver.sltsp_data._starting_within", lambda *_: [])
    for way in ways:
        with pytest.raises(ModelError, match=r"check.* failed(.|\n)*LOADING_NEAR"):
            way()


def test_the_files_of_a_network_that_was_solved_unchecked_run_the_checks():
    day = day_of(TWO_TRUCKS)
    with daily().network(day, day.near(ROUTES), ROUTES) as network:
        written = network.files(ROUTES)["day1_step20.dat"]
    assert_trips("For (8)", written.replace(":= 5 6;", ":= 5;"))


def test_a_slower_way_in_a_schedule_is_checked_road_by_road():
    week = replace(TWO_TRUCKS, demand={("River Mill", "spruce", 1): 1})
    *rows, home = schedule_of(week, ROUTES[:1])
    rows += (
        replace(home, destination="Pine Hill", end=home.start + 60),
        replace(home, origin="Pine Hill", start=home.start + 60, end=home.start + 260),
    )
    week = replace(week, settings=replace(week.settings, lunch_minutes=0))
    verdict = check_schedule(week, rows)
    day = ScheduledDay(model("sltsp"), Instance.of(week, 1), 1, verdict, Allowance(), Happened())
    plan = day.validate()
    assert (verdict.violations, plan.objective) == ((), pytest.approx((80 + 60 + 260) * 70 / 60))
