"""How the screen and the page say a shortfall."""

from pathlib import Path

from weeks import small_week

from ltsp_runner.cli.screens import print_summary
from ltsp_runner.problem.plan import DayResult, Plan
from ltsp_runner.problem.schedule import Cost, Shortfall
from ltsp_runner.reports import render_reports
from ltsp_runner.reports.figures import Figures


def plan_with(*said):
    """Nothing is delivered, and each load has one of these reasons and remedies."""
    nothing = dict.fromkeys(("loads", "trucks", "step_cost", "bound", "seconds"), 0)
    return Plan(
        week=small_week(len(said)),
        schedule=(),
        status="short",
        days=(DayResult(day=1, cost=Cost(), step_minutes=20, **nothing),),
        shortfall=tuple(Shortfall("River Mill", "spruce", 1, 1, why, "", do) for why, do in said),
    )


def test_a_shared_remedy_is_printed_once_below_its_shortfalls(capsys):
    plan = plan_with(("A.", "Add a truck."), ("B.", "Add a bay."), ("C.", "Add a truck."))
    print_summary(plan, Path("out"), 1)
    lines = "  A.\n  C.\n    For these 2 together: Add a truck.\n  B. Add a bay.\n"
    assert lines in capsys.readouterr().out


def test_two_orders_that_each_need_cutting_are_each_told_so(capsys):
    plan = plan_with(("A.", "Order 1 load fewer."), ("B.", "Order 1 load fewer."))
    print_summary(plan, Path("out"), 1)
    assert "  A. Order 1 load fewer.\n  B. Order 1 load fewer.\n" in capsys.readouterr().out


def test_the_page_names_each_short_order_once():
    reason = "River Mill is 1 load of spruce short on day 1. Its <bay> is full."
    page = render_reports(Figures(plan_with((reason, "Add a bay."), ("The edit caused it.", ""))))
    text = " ".join(page["report.html"].decode("utf-8").split())
    assert (
        "<li><b>River Mill is 1 load of spruce short</b> on day 1. Its &lt;bay&gt; is full. Add a"
    ) in text
    assert "<li><b>River Mill, spruce, day 1: 1 load short.</b> The edit caused it." in text
