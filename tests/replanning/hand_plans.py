"""Plans built by hand on the roads of `small_week`, and what an event makes of them."""

from dataclasses import replace

from weeks import roads, small_week

from ltsp_runner import Options, Plan, check_schedule
from ltsp_runner.planning.replanning.news import News
from ltsp_runner.planning.replanning.replanner import replan
from ltsp_runner.problem.plan import unbounded_days
from ltsp_runner.problem.week import Mill, clock
from ltsp_runner.search.parameters import SearchParameters

PINE, RIVER, LAKE = "Pine Hill", "River Mill", "Lake Mill"
MINUTE = 70 / 60
TO_LAKE = roads((PINE, LAKE, 30), (LAKE, RIVER, 40), (LAKE, "Depot", 50))


def plan_of(week, schedule):
    verdict = check_schedule(week, schedule)
    assert verdict.violations == ()
    days = unbounded_days(verdict)
    return Plan(week=week, schedule=tuple(schedule), status="complete", days=days, shortfall=())


def two_mills(lake_loads, **changes):
    return small_week(
        mills=(Mill(name=RIVER), Mill(name=LAKE)),
        demand={(RIVER, "spruce", 1): 1, (LAKE, "spruce", 1): lake_loads},
        roads=small_week().roads | TO_LAKE,
        **changes,
    )


def after(plan, time, models=None, **news):
    return replan(plan, News(at=f"1 {time}", **news), Options(time_limit=600, models=models))


def searching(monkeypatch, **changes):
    """Has each replanning search with these parameters, and returns a list of those made."""
    made, usual = [], SearchParameters.for_replanning

    def changed(*given):
        made.append(replace(usual(*given), **changes))
        return made[-1]

    monkeypatch.setattr(SearchParameters, "for_replanning", changed)
    return made


def day_of(plan, truck="Depot-1"):
    rows = (row for row in plan.schedule if row.truck == truck)
    return [f"{clock(row.start)} {row.activity} {row.destination}" for row in rows]
