from typer.testing import CliRunner
from weeks import EXAMPLES

from ltsp_runner.cli.app import build_app

SCHEDULE = EXAMPLES / "short-morning.schedule.csv"


def check(schedule, *options):
    arguments = ["check", str(EXAMPLES / "short-morning"), str(schedule), *options]
    result = CliRunner().invoke(build_app(), arguments)
    return result.exit_code, " ".join(result.output.split())


def test_a_sound_schedule_is_priced():
    status, said = check(SCHEDULE)
    assert status == 0
    assert said.endswith(
        "week 70.00 70.00 180.00 0.00 320.00 All demand is met. No rule is broken."
    )


def test_a_broken_rule_is_named_with_its_day_truck_and_time():
    status, said = check(SCHEDULE, "--set", "lunch_from=11:30")
    assert status == 1
    assert "day 1, Depot-1, 11:00: lunch must start and end between 11:30 and 15:00 [lunch]" in said


def test_a_shortfall_is_listed_and_breaks_no_rule(tmp_path):
    header = SCHEDULE.read_text(encoding="utf-8").splitlines()[0]
    (tmp_path / "none.csv").write_text(header, encoding="utf-8")
    status, said = check(tmp_path / "none.csv")
    assert status == 0
    assert "Shortfall: 1 load River Mill, spruce, day 1: 1" in said


def test_a_missing_schedule_is_bad_input(tmp_path):
    status, said = check(tmp_path / "none.csv")
    assert status == 2
    assert said.endswith("none.csv: there is no such file.")
