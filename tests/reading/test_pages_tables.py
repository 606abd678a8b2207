"""The tables of docs/haulage.md and docs/input.md are read as those pages say."""

import re

from pages import examples, page
from planning.commands import ltsp

from ltsp_runner.problem.hours_rules import PRESETS

PAGE = page("haulage")


def tables_under(heading):
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return dict(re.findall(r"`(\w+)\.csv`\n```csv\n(.*?)```", section, re.S))


def test_the_week_in_tonnes_has_two_payloads(read):
    week = read(**tables_under("Tonnes and cubic metres"))
    assert (week.unit, [fleet.payload for fleet in week.fleets]) == ("tonnes", [45, 30])


def test_the_two_crews_share_one_working_day(read):
    week = read(**tables_under("Nights"))
    assert [week.hours(fleet) for fleet in week.fleets] == [(360, 1080), (1080, 1740)]
    assert [week.lunch_hours(fleet) for fleet in week.fleets] == [(660, 900), (1380, 1560)]


def test_the_calendar_has_a_short_fifth_day_and_a_late_start(read):
    week = read({"days": 5}, **tables_under("Calendars"))
    hours = [week.open_hours(week.mills[0], day) for day in (4, 5)]
    assert hours == [((420, 720), (780, 1020)), ((420, 660),)]
    assert week.hours_away(week.fleets[0], 2, "Depot-1") == ((540, 1320),)


def test_the_fleet_shortens_the_presets_day_and_every_preset_is_offered(read):
    week = read(**tables_under("Drivers' hours"))
    assert week.limits(week.fleets[0]) == (12, 9, 11, 60, 56, 4.5, 6, 45)
    assert all(f"`{name}`" in PAGE for name in PRESETS)


def test_the_pasted_tables_are_read_once_their_one_mistake_is_corrected(folder, read, tmp_path):
    demand, travel = re.findall(r"```csv\n(.*?)```", page("input"), re.S)
    folder(demand=demand).rename(tmp_path / "week")
    (((_, *words),), shown), *_ = examples("input")
    assert ltsp(*words, cwd=tmp_path).stderr.replace("\\", "/") == shown
    week = read(demand=demand.replace("Rivr", "River"), travel=travel)
    assert (sum(week.demand.values()), week.minutes("River Mill", "Depot")) == (11, 20)
