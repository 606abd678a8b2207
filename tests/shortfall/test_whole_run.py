"""A run's plan carries the explanation."""

from weeks import small_week

from ltsp_runner import Options, plan_week


def test_a_run_gives_its_shortfall_a_cause_and_a_remedy():
    week = small_week(3, supply={("Pine Hill", "spruce"): 0})
    (short,) = plan_week(week, Options(time_limit=60, jobs=1)).shortfall
    assert (short.loads, short.cause) == (3, "supply")
    assert short.remedy == "Raise the supply of spruce at Pine Hill to 3 loads."
