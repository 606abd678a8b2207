from benchmarks.tables import section


def test_rivals_are_compared_only_at_equal_shortfall(made_up):
    results = [
        made_up(cost=14_000, floor=12_500, gap=0.02),
        made_up(planner="paper", cost=15_400),
        made_up(planner="dispatch", cost=9_000, short_loads=3),
        made_up(planner="ortools", fault="invalid (lunch)", history=()),
        made_up("W01"),
    ]
    text = section("quality", results)
    assert "| W04 | 14,000 | 15,400 (+10.0%) | 9,000, 3 short | invalid (lunch) |" in text
    assert "| W01 | 1,000 | not yet measured | not yet measured | not yet measured |" in text
    assert "| W04 | 12,500 | 12.0% | 2.0% | 14,326, 1 short | -2.3% | 12,357 |" in text
    assert "| 14,326, 1 short | - |" in section("quality", [made_up(short_loads=2)])
    assert "Weeks not yet measured: case1-one-base," in text


def test_the_branching_table_has_the_papers_criteria_and_the_start(made_up):
    common = {"week": "case2-three-bases", "start_cost": 1010, "waiting": 70}
    results = [
        made_up(planner="paper-default", cost=1010, day_gaps=(0.01, 0.02, 0.06), **common),
        made_up(planner="paper-slee", cost=1000, day_gaps=(0.01,), **common),
    ]
    assert (
        "| Mean gap | 3.0% | 1.0% |\n| Greatest gap | 6.0% | 1.0% |\n| Least gap | 1.0% | 1.0% |\n"
        "| Gap to best known | 1.00% | 0.00% |\n| Waiting | 70 | 70 |\n| Cost | 1,010 | 1,000 |\n"
        "| Cost of the start | 1,010 | 1,010 |\n| Time to best, s | 7 | 7 |\n"
        "| Mean gap in the paper | 1.9% | 1.7% |"
    ) in section("branching", results)


def test_a_spread_needs_every_seed(made_up):
    results = [made_up("W10", cost=cost, seed=seed) for seed, cost in enumerate((1010, 1000, 1020))]
    assert "| W10 | 1,010 | 1,000 | 1,020 | 2.00% |" in section("seeds", results)
    assert "| W10 | 1,010 | 1,000 | not yet measured | - |" in section("seeds", results[:2])


def test_every_weeks_time_limit_is_stated(made_up):
    limits = {"W04": 30, "W01": 30, "synthetic-300": 7.5}
    results = [made_up(week, time_limit=limit) for week, limit in limits.items()]
    stated = "a limit of 30 s for a week (but 7.5 s for synthetic-300), on 2 cores"
    for suite in "quality", "scale", "seeds":
        assert stated in section(suite, results)


def test_slack_is_summed_only_over_weeks_with_both_plans(made_up):
    results = [
        made_up(cost=1000, late_loads=4),
        made_up(planner="robust", cost=1020, late_loads=1),
        made_up("W01", cost=5000, late_loads=9),
    ]
    text = section("delays", results)
    assert "| All | 1,000 to 1,020 (+2.0%) | 4.0 to 1.0 (-75.0%) |" in text
    assert "Weeks without both plans: W01." in text


def test_tonnes_are_set_against_what_supply_allows(made_up):
    result = made_up(cost=1030, floor=1000, delivered=1990, available=2000)
    assert "| W04 | 2,000 | 1,990 | 99.50% | 1,030 | 1,000 | 3.0% | 1.5 |" in section(
        "tonnes", [result]
    )
