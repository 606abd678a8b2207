"""What the commands print, and the flags that they share."""

import time
from dataclasses import replace
from pathlib import Path

import pytest
from reports.sample_plans import night_plan, one_load_plan
from typer.testing import CliRunner
from weeks import EXAMPLES, small_week

from ltsp_runner import Options
from ltsp_runner.checking import check_schedule
from ltsp_runner.cli import screens
from ltsp_runner.cli.app import build_app
from ltsp_runner.cli.progress import ProgressScreen
from ltsp_runner.cli.screens import table
from ltsp_runner.planning.run import DayProgress, Progress
from ltsp_runner.problem.week import Rounding
from ltsp_runner.reports.figures import Figures
from ltsp_runner.reports.summary import Summary


def test_a_table_aligns_text_left_and_numbers_right_and_allows_a_short_row():
    assert table(("day", "cost", "gap"), ("Monday", 1234.4, "1%"), ("Tue", 7)).splitlines() == [
        "day      cost  gap",
        "Monday  1,234   1%",
        "Tue         7",
    ]


def test_a_terminal_shows_a_users_text_and_does_not_read_it_as_markup(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with ProgressScreen(
        small_week(settings={"currency": "[/b]"}), Options(time_limit=9), time.monotonic()
    ) as screen:
        screen.show(Progress(1, "Searching", (DayProgress(1, 3, 1200, 0.25),), short_loads=0))
    assert "day 1      3  [/b]1,200      25.0%" in capsys.readouterr().out


SCREENS = {
    "run": lambda plan: screens.print_summary(plan, Path("out"), 1),
    "check": lambda plan: screens.print_verdict(
        plan.week, check_schedule(plan.week, plan.schedule), ()
    ),
    "replan": lambda plan: screens.print_replanned(plan, replace(plan, notes=("A.",)), Path(), 1),
}


@pytest.mark.parametrize("screen", SCREENS)
def test_a_screen_gives_amounts_trucks_daily_costs_and_warnings(screen, capsys):
    SCREENS[screen](night_plan())
    lines = capsys.readouterr().out.splitlines()
    for start in ("Ordered 90 t, delivered 92.5 t.", "Shortfall: 7.5 t", "Warning: Fleet Big"):
        assert any(line.startswith(start) for line in lines)
    assert any(line.startswith("Trucks' daily costs") and "600" in line for line in lines)


@pytest.mark.parametrize("screen", SCREENS)
@pytest.mark.parametrize(("ordered", "is_met"), [(30, True), (35, True), (49, False)])
def test_demand_is_not_met_if_rounding_took_some_off(screen, ordered, is_met, capsys):
    plan = one_load_plan()
    plan = replace(plan, week=replace(plan.week, rounding=Rounding("tonnes", 35, ordered)))
    SCREENS[screen](plan)
    summary, said = Summary(Figures(plan)), capsys.readouterr().out
    assert f"Ordered {ordered} t, delivered 35 t." in said
    for text in (said, " ".join((summary.headline, *summary.alerts))):
        assert ("All demand is met" in text) == is_met
        assert ("leaves out 14 t of the 49 t" in text) != is_met


def test_a_run_ends_with_the_weeks_gap_and_then_the_days(capsys):
    SCREENS["run"](replace(one_load_plan(), week_bound=105.0))
    gaps = [line for line in capsys.readouterr().out.splitlines() if " gap " in line]
    assert [line.split("%")[0] for line in gaps] == ["Week's gap 25.0", "Days' gap 10.0"]


def test_loaded_driving_alone_is_no_bound_that_gives_a_days_gap(capsys):
    plan = one_load_plan()
    plan = replace(plan, days=tuple(replace(day, bound=day.cost.loaded) for day in plan.days))
    SCREENS["run"](plan)
    assert "%" not in capsys.readouterr().out
    assert Summary(Figures(plan)).gap is None


def test_validate_reads_a_week_as_a_run_would():
    arguments = ["validate", str(EXAMPLES / "one-load"), "--trucks", "7"]
    assert "Trucks    7" in CliRunner().invoke(build_app(), arguments).output
