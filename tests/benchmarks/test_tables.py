from benchmarks.earlier import comparison
from benchmarks.page import publish_row, section


def test_rivals_are_compared_only_at_equal_shortfall(made_up):
    results = [
        made_up("W10-loads", cost=14_000, lower_bound=12_600, week_gap=0.1),
        made_up("W10-loads", "dispatch", cost=9_000, short_loads=3),
        made_up("W10-loads", "ortools", fault="invalid (lunch)"),
        made_up("case1-one-base"),
        made_up("case1-one-base", "paper", cost=1100, gap=0.025),
    ]
    text = section("rivals", results)
    assert "| W10-loads | 14,000 | 12,600 | 10.0% | - | 9,000, 3 short | invalid (lunch) |" in text
    assert "| case1-one-base | 1,000 | - | - | 1,100 (+10.0%) | - | - |" in text
    assert "| case1-one-base | 2.5% | 3.1% |" in text
    assert "Some trials have no result, on case1-one-base, case2-one-base," in text


def test_the_mean_gap_says_how_many_weeks_have_one(made_up):
    results = [
        made_up(lower_bound=990, week_gap=0.01, delivered=1990),
        made_up("W01", week_gap=0.04),
        made_up("W19"),
    ]
    text = section("tonnes", results)
    assert "| W04 | 2,000 | 99.50% | 1,000 | 1.5 | 8.0 | 990 | 1.0% |" in text
    assert "| Mean of 2 |  |  |  |  |  |  | 2.50% |" in text


def test_slack_is_shown_only_for_weeks_with_both_plans(made_up):
    results = [
        made_up("W10", late_loads=4),
        made_up("W10", "robust", cost=1020, late_loads=1),
        made_up("W17", "robust"),
    ]
    text = section("tonnes", results)
    assert "| W10 | 1,000 to 1,020 | 0 to 0 | 4.0 to 1.0 |" in text
    assert "| W17 |" not in text


def test_a_tight_week_shows_the_loads_that_each_planner_left(made_up):
    results = [
        made_up("planted-busy", complete_seconds=6),
        made_up("planted-busy", "dispatch", short_loads=7),
        made_up("open-pit-blend", short_loads=2),
    ]
    assert (
        "| planted-busy | 10 | 2 | 6.0 | 0 | 7 |\n| open-pit-blend | 10 | 2 | - | 2 | - |"
    ) in section("tight", results)


def test_scale_shows_busy_cores_and_iterations_a_second(made_up):
    results = [
        made_up("synthetic-300", processor_seconds=12, megabytes=300),
        made_up("synthetic-300", "moves", iterations=400, moves=800_000),
    ]
    text = section("scale", results)
    assert "| 8.0 | 1.5 | 300 |" in text
    assert "| synthetic-300 | 50 | 2,000 | 100,000 |" in text


def test_a_table_names_the_runs_with_another_limit_or_commit(made_up):
    results = [
        made_up("planted-busy"),
        made_up("planted-busy", "dispatch", commit="89abcde"),
        made_up("open-pit-blend", seconds=60),
    ]
    text = section("tight", results)
    assert "Time limit: 30 s (but 60 s for `open-pit-blend`)." in text
    assert "Commit: 1234567 (but 89abcde for `dispatch`)." in text


def test_the_mean_beside_an_earlier_commit_leaves_out_weeks_that_deliver_less(made_up):
    results = [
        *(made_up(week, "earlier", week_gap=0.1) for week in ("W04", "W19")),
        made_up("W01", "earlier", short_loads=1),
        made_up("W04", cost=990, week_gap=0.02),
        made_up("W01", cost=970),
        made_up("W19", cost=500, short_loads=1),
    ]
    text = comparison(results)
    assert "| W04 | 1,000 | 990 | -1.0% | 10.0% / 2.0% | 8 / 8 |" in text
    assert "| Mean of 2 |  |  | -2.0% |" in text


def test_the_branching_table_has_the_papers_criteria_over_the_seeds(made_up):
    same = {"start_cost": 1030, "waiting": 70, "lower_bound": 980, "nodes": 50, "best_seconds": 7}
    results = [
        made_up("case2-three-bases", "paper-slee", cost, seed, gap=gap, **same)
        for seed, (cost, gap) in enumerate([(1000, 0.01), (1000, 0.02), (1030, 0.06)])
    ]
    assert (
        "| Case 2, SLEE on arcs | 3.0% | 6.0% | 1.0% | 1.00% | 70 | 1,010 | 980 | 1,030 | 7 | 8"
        " | 50 | 1.7% |"
    ) in section("branching", results)
    assert "| Case 2, SLEE on arcs | - |" in section("branching", results[:2])


def test_a_row_that_is_measured_again_keeps_its_place(tmp_path):
    for name, drives in ("north", "1"), ("south", "2"), ("north", "3"):
        publish_row("roads", {"Map": name, "Drives": drives}, tmp_path)
    lines = (tmp_path / "benchmarks.md").read_text("utf-8").splitlines()
    assert [line[:13] for line in lines if "th |" in line] == ["| north | 3 |", "| south | 2 |"]
