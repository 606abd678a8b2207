from dataclasses import replace

from reports.sample_plans import busy_plan, night_plan, one_load_plan

from ltsp_runner.problem.week import Road
from ltsp_runner.reports.figures import Figures
from ltsp_runner.reports.summary import Summary


def quality(**day):
    plan = one_load_plan()
    return " ".join(Summary(Figures(replace(plan, days=(replace(plan.days[0], **day),)))).quality)


def test_the_gap_is_said_of_the_step_that_it_holds_for():
    assert quality(step_cost=200, bound=190) == (
        "With each day's loads as chosen, and times in 20-minute steps, the best plan found cost "
        "$200, and none can go under $190: the days' gap is 5.0%. Finer timing then took "
        "$60 off. This lower bound does not hold for finer timing, or for another choice of loads."
    )
    assert "none can do better" in quality(bound=140)
    assert "the gap is not known" in quality(bound=0)


def test_only_the_weeks_bound_says_what_is_left_to_save_and_it_comes_first():
    def first(**fields):
        return Summary(Figures(replace(one_load_plan(), **fields))).quality[0]

    assert first(floor=100.0, week_bound=126.0) == (
        "No plan that delivers as many loads has a total under $126, the week's lower bound,"
        " so at most $14 (10.0%) is left to save."
    )
    assert "under $100" in first(floor=100.0)  # as an earlier release stored it
    assert first(week_bound=140.0, forest_cost=9.0).endswith(
        "has a lower total. Daily costs are not counted."
    )


def test_trucks_daily_costs_are_not_taken_for_a_saving_from_finer_timing():
    said = Summary(Figures(night_plan())).quality[0]
    assert "cost $1,240 with its trucks' daily costs" in said
    assert "Finer timing then" not in said


def test_drives_with_no_distance_are_counted_as_left_out():
    plan = busy_plan()
    roads = {**plan.week.roads, ("River Mill", "Depot"): Road(20)}
    summary = Summary(Figures(replace(plan, week=replace(plan.week, roads=roads))))
    assert next(metric.value for metric in summary.work if metric.key == "km") == 370 - 3 * 10
    assert "leave out 3 drives" in summary.assumptions[-1]
