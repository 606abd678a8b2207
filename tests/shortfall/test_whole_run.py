"""A run's plan carries the explanation."""

import json
import re
from pathlib import Path

from shortfall.cells import supply
from weeks import at, small_week

from ltsp_runner import Options, plan_week, save_plan
from ltsp_runner.analysis.shortfall.figures import KINDS
from ltsp_runner.analysis.shortfall.proofs import LIMITS

PAGE = (Path(__file__).parents[2] / "docs" / "shortfall.md").read_text(encoding="utf-8")


def test_a_run_gives_its_shortfall_a_cause_and_a_remedy():
    week = small_week(3, supply={("Pine Hill", "spruce"): 0})
    (short,) = plan_week(week, Options(time_limit=60, jobs=1)).shortfall
    assert (short.loads, short.cause, short.changes) == (3, "supply", (supply(3),))


def test_the_manuals_example_is_what_a_run_gives(tmp_path):
    week = small_week(
        trucks=30,
        mill={"opens": at("08:00"), "closes": at("17:00")},
        settings={"days": 2},
        day_labels=("Monday", "Tuesday"),
        demand={("River Mill", "spruce", 2): 30},
    )
    save_plan(plan_week(week, Options(iterations=100, jobs=1)), tmp_path)
    (entry,) = json.loads((tmp_path / "plan.json").read_text(encoding="utf-8"))["shortfall"]
    assert " ".join(re.findall("^> (.*)", PAGE, re.M)) == f"{entry['reason']} {entry['remedy']}"
    shown = json.loads(PAGE.split("```")[1].removeprefix("json"))
    assert shown == {key: entry.get(key) for key in shown}


def test_the_manual_lists_the_cause_of_every_figure_and_limit():
    assert [one.cause for one in (*KINDS.values(), *LIMITS) if f"`{one.cause}`" not in PAGE] == []
