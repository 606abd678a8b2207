from benchmarks.tables import section


def test_rivals_are_compared_only_at_equal_shortfall(made_up):
    results = [
        made_up(cost=14_000, floor=12_500, gap=0.02),
        made_up(planner="dispatch", cost=9_000, short_loads=3),
        made_up(planner="ortools", fault="invalid (lunch)", history=()),
        made_up("W01", floor=900, week_bound=990, week_gap=0.01),
        made_up("case1-one-base"),
        made_up("case1-one-base", "paper", cost=1100, gap=0.025),
    ]
    text = section("quality", results)
    assert "| W04 | 14,000 | - | 9,000, 3 short | invalid (lunch) |" in text
    assert "| case1-one-base | 1,000 | 1,100 (+10.0%) | not yet measured |" in text
    assert "| W04 | 12,500 | 10.7% | 2.0% |\n| W01 | 990 | 1.0% | - |\n| Mean |  | 5.9% |" in text
    assert "| case1-one-base | 2.5% | 3.1% |" in text
    assert "Weeks not yet measured: case2-one-base," in text


def test_the_mean_beside_the_release_leaves_out_weeks_that_deliver_less(made_up):
    results = [made_up(week, "release", floor=900) for week in ("W04", "W19")]
    results += [
        made_up("W01", "release", short_loads=1),
        made_up("W04", cost=990, share=5 / 30, week_gap=0.02),
        made_up("W01", cost=970, share=5 / 30),
        made_up("W19", cost=500, share=5 / 30, short_loads=1),
    ]
    text = section("speed", results)
    assert "| W04 | 1,000 | 990 | -1.0% | 10.0% / 2.0% | 9.0 / 9.0 |" in text
    assert "| Mean of 2 |  |  | -2.0% |" in text


def test_an_interrupted_run_stands_beside_one_with_that_limit(made_up):
    results = [
        made_up("W10", share=30 / 120),
        made_up("W10", "interrupted", cost=1012, share=30 / 120, limit_given=False),
    ]
    text = section("stopping", results)
    assert "| W10 | 10 | not yet measured | not yet measured | - |" in text
    assert "| W10 | 30 | 1,000 | 1,012 | +1.2% | 9.0 |" in text
    assert "Run with no `--time-limit`: Interrupted." in text


def test_the_branching_table_has_the_papers_criteria_over_the_seeds(made_up):
    same = {"start_cost": 1030, "waiting": 70, "day_bound": 980, "nodes": 50}
    results = [
        made_up("case2-three-bases", "paper-slee", cost, seed, gap=gap, **same)
        for seed, (cost, gap) in enumerate([(1000, 0.01), (1000, 0.02), (1030, 0.06)])
    ]
    assert (
        "| Case 2, SLEE on arcs | 3.0% | 6.0% | 1.0% | 1.00% | 70 | 1,010 | 980 | 1,030 | 7 | 9"
        " | 50 | 1.7% |"
    ) in section("branching", results)
    assert "| Case 2, SLEE on arcs | not yet measured |" in section("branching", results[:2])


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
    assert "| W04 | 2,000 | 1,990 | 99.50% | 1,030 | 1,000 | 2.9% | - | 1.5 | 9 |" in section(
        "tonnes", [result]
    )
