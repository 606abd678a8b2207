from dataclasses import replace

import pytest
from planning.commands import ltsp
from planning.random_weeks import haulage_week, random_week
from weeks import at, roads, small_week

from ltsp_runner.analysis.shortfall.unreachable import unreachable_orders
from ltsp_runner.io.storing.template import write_template
from ltsp_runner.problem.instance import Instance
from ltsp_runner.search.tasks import reach

NO_WAY_HOME = roads(("Depot", "Pine Hill", 40), ("Pine Hill", "River Mill", 60))


@pytest.mark.parametrize(
    ("changes", "why"),
    [
        ({"supply": {}}, "no forest has any"),
        ({"roads": roads(("Depot", "Pine Hill", 40))}, "no road leads there"),
        ({"roads": roads(("Pine Hill", "River Mill", 60))}, "no road leads from a base"),
        ({"roads": NO_WAY_HOME, "settings": {"shortcuts": False}}, "back to the trucks' base"),
        ({"fleet": {"barred_products": frozenset(["spruce"])}}, "no fleet has a truck"),
        ({"mill": {"closed_days": frozenset([1])}}, "the mill is not open"),
        ({"mill": {"closes": at("06:19")}}, "no trip fits"),
        ({"fleet": {"max_hours": 2.65}}, "no trip fits"),
    ],
)
def test_each_obstacle_is_named(changes, why):
    (said,) = unreachable_orders(small_week(**changes))
    assert said.startswith('No truck can bring "spruce" to "River Mill": ') and why in said


@pytest.mark.parametrize("changes", [{"roads": NO_WAY_HOME}, {"mill": {"closes": at("06:20")}}])
def test_an_order_that_can_just_be_reached_is_not(changes):
    assert list(unreachable_orders(small_week(**changes))) == []


def test_validate_names_the_days(tmp_path):
    week = small_week(settings={"days": 2}, mill={"closed_days": frozenset([1])})
    write_template(tmp_path, week)
    assert (
        'WARNING: No truck can bring "spruce" to "River Mill" on day 1'
        in ltsp("validate", tmp_path).stdout
    )


def test_the_route_evaluator_finds_no_haul_for_an_order_that_is_named():
    named = 0
    for week in (make(seed) for make in (random_week, haulage_week) for seed in range(40)):
        week = replace(week, roads=dict(list(week.roads.items())[3:]), stock={})
        hauls = {haul[1:] for haul in reach(Instance.of(week, 1)).hauls}
        for order in week.demand:
            if list(
                unreachable_orders(
                    replace(
                        week,
                        demand=dict.fromkeys(week.demand, 0) | {order: 1},
                        settings=replace(week.settings, shortcuts=True),
                    )
                )
            ):
                named += 1
                assert hauls.isdisjoint(
                    (*order[:2], day) for day in week.days if order[2] in (day, None)
                )
    assert named > 5
