"""Random events in random weeks, one after another."""

import random
from dataclasses import replace

import pytest
from planning.random_weeks import random_week

from ltsp_runner import InputError, Options, Plan, check_schedule, load_plan, save_plan
from ltsp_runner.delays.simulation import simulate
from ltsp_runner.delays.variation import Variation
from ltsp_runner.grid import Grid
from ltsp_runner.planning.recovering import unbounded_days
from ltsp_runner.replanning.news import News
from ltsp_runner.replanning.replanner import replan
from ltsp_runner.routes import schedule_of
from ltsp_runner.search.dispatch import dispatch, without_short_days
from ltsp_runner.search.needs import open_needs
from ltsp_runner.tactical.reach import reach
from ltsp_runner.week import MIDNIGHT, clock


def dispatched(week):
    week = replace(week, roads={(b, a): road for (a, b), road in week.roads.items()} | week.roads)
    grid = Grid(week, 1)
    opening = {} if week.settings.cyclic_stock else {k: s.initial for k, s in week.stock.items()}
    routes = dispatch(grid, open_needs(week, opening), reach(grid).hauls)
    schedule = schedule_of(week, without_short_days(grid, routes))
    verdict = check_schedule(week, schedule)
    days = unbounded_days(verdict)
    return Plan(week=week, schedule=schedule, status="short", days=days, shortfall=())


def starts(row):
    return (row.day - 1) * MIDNIGHT + row.start


def said(moment):
    return f"{moment // MIDNIGHT + 1} {clock(moment % MIDNIGHT)}"


def random_news(plan, draw, after):
    """The moment, and an event that touches some row that is still to come."""
    week = plan.week
    rows = [row for row in plan.schedule if starts(row) >= after]
    row = draw.choice(rows)
    now = max(after, starts(row) - draw.choice([0, 0, 10, 60, 200]))
    ends = min(now + draw.choice([20, 90, 300, MIDNIGHT]), week.ends - 1)
    news = News(at=said(now), until=said(ends) if draw.random() < 0.6 else None)
    kind = draw.choice(["broken", "closed", "road", "order"])
    if kind == "closed" and row.destination in week.sites:
        return now, replace(news, closed=[row.destination])
    if kind == "road" and row.origin != row.destination:
        return now, replace(news, closed_roads=[f"{row.origin}, {row.destination}"])
    if kind == "order":
        mill, product, day = draw.choice([k for k in week.demand if (k[2] or 99) >= row.day])
        order = f"{mill}, {product}{f', {day}' * bool(day)} = {draw.randint(0, 5)}"
        return now, replace(news, until=None, orders=[order])
    return now, replace(news, broken=[row.truck])


def work_before(plan, now):
    return {row for row in plan.schedule if starts(row) < now and row.activity != "wait"}


@pytest.mark.parametrize("seed", range(60))
def test_the_past_stays_and_the_checker_and_the_model_agree_on_the_rest(seed, tmp_path):
    draw, plan, now = random.Random(seed), dispatched(random_week(seed)), 0
    for _ in range(3):
        if not any(starts(row) >= now for row in plan.schedule):
            break
        now, news = random_news(plan, draw, now)
        try:
            new = replan(plan, news, Options(time_limit=600, seed=seed))
        except InputError as error:
            assert "less than has been delivered" in str(error)
            continue
        verdict = check_schedule(new.week, new.schedule)
        assert verdict.violations == ()
        assert work_before(new, now) == work_before(plan, now)
        assert new.objective == pytest.approx(verdict.cost.total)
        assert sum(s.loads for s in new.shortfall) == sum(s.loads for s in verdict.shortfall)
        plan = new
    if seed % 4 == 0:
        save_plan(plan, tmp_path)
        again = load_plan(tmp_path)
        assert (again.week, set(again.schedule)) == (plan.week, set(plan.schedule))
        calm = simulate(plan.week, plan.schedule, Variation(travel_spread=0, service_spread=0))
        assert calm.expected.total == pytest.approx(plan.cost.total)
