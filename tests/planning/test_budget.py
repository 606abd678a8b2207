"""How a run's time is shared out, on a fake clock."""

import pytest
from planning.fake_clock import FakeClock

from ltsp_runner import Options
from ltsp_runner.planning.budget import Budget


def budget_of(check_seconds=0.0, **options):
    """A budget whose clock starts once the checker has been measured."""
    clock = FakeClock()
    budget = Budget.of(Options(**options), clock)
    with budget.paused(), budget.measuring("checking"):
        clock.seconds += check_seconds
    return budget, clock


def test_a_part_ends_with_its_share_of_what_was_left_and_compiling_is_not_counted():
    budget, clock = budget_of(time_limit=100)
    clock.seconds += 20
    part = budget.part(0.25)
    with budget.paused():
        clock.seconds += 500
    clock.seconds += 5
    assert (budget.elapsed, budget.left, part.left, part.less(40).left) == (25, 75, 15, 0)


def test_with_a_count_the_clock_ends_no_part():
    budget, clock = budget_of(iterations=1000)
    part = budget.part(0.01)
    clock.seconds += 3600
    assert (part.left, part.effort(0.25).iterations) == (120, 250)


def test_the_reserves_follow_what_was_measured():
    budget, clock = budget_of(check_seconds=0.06, time_limit=100)
    assert budget.validating == pytest.approx(0.48)
    with budget.paused(), budget.measuring("validating"):
        clock.seconds += 2
    # Half a second to end in, 0.84 for the reports, half a second for reasons and 3 for bounds.
    assert budget.before_closing(is_short=False).left == pytest.approx(98.66)
    assert budget.before_closing(is_short=True, bounding=True).left == pytest.approx(95.16)
    budget.record("reaching", 0.5)  # so the relaxation behind the days' bounds takes about 3 s
    assert budget.before_closing(is_short=True, bounding=True).left == pytest.approx(92.16)


def test_a_short_run_gives_the_search_its_share_first():
    budget, clock = budget_of(check_seconds=0.06, time_limit=5)
    clock.seconds += 1.5
    assert budget.before_closing(is_short=True, bounding=True).left == pytest.approx(2.5)
    assert (budget.is_ample, budget.first_round(600), budget.round_shares(600)) == (
        False,
        None,
        [1],
    )


@pytest.mark.parametrize(
    ("options", "lengths"),
    [({}, [1, 3, 9, 27]), ({"time_limit": 120}, [1, 3, 9]), ({"iterations": 5000}, [1, 3])],
)
def test_each_round_is_three_times_as_long_as_the_one_before(options, lengths):
    budget, _ = budget_of(check_seconds=0.06, **options)
    assert budget.round_shares(600) == pytest.approx([n / sum(lengths) for n in lengths])


def test_a_round_makes_up_for_the_overrun_of_the_one_before():
    budget, clock = budget_of(time_limit=130)
    shares = [1 / 13, 3 / 13, 9 / 13]
    assert budget.round(shares, 1).seconds == pytest.approx(10)
    clock.seconds += 50
    assert budget.round(shares, 2).seconds == pytest.approx(20)


@pytest.mark.parametrize(
    ("ranks", "rounds", "seconds", "stalled"),
    [
        ([(0, 1000), (0, 1000)], 2, 1, False),
        ([(0, 1000), (0, 1000)], 1, 1, True),
        ([(0, 1000), (0, 1000), (0, 999.5)], 2, 1, True),
        ([(0, 1000), (0, 1000), (0, 998)], 1, 1, False),
        ([(0, 1000), (0, 990), (0, 980)], 2, 5, False),
        ([(0, 1000), (0, 990), (0, 980)], 2, 20, True),  # 1% a round is not worth another minute
        ([(0, 1000), (0, 970), (0, 940)], 2, 20, False),
        ([(1, 1000), (0, 1000), (0, 1000)], 2, 1, False),
        ([(0, -1000)] * 3, 2, 1, True),
    ],
)
def test_a_search_has_stalled_once_it_gains_too_little_for_the_wait(
    ranks, rounds, seconds, stalled
):
    assert budget_of()[0].has_stalled(ranks, rounds, seconds) is stalled


def test_one_ctrl_c_leaves_needed_work_a_moment_and_a_second_none():
    budget, clock = budget_of(time_limit=100)
    budget.interrupt()
    assert (budget.left, budget.lasting(5).left, budget.must_abandon(has_plan=True)) == (
        0,
        0,
        False,
    )
    clock.seconds += 3
    assert [budget.must_abandon(has_plan) for has_plan in (True, False)] == [True, False]
    budget.interrupt()
    assert budget.must_abandon(has_plan=False)
