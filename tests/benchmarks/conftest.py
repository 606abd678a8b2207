import pytest

from benchmarks.trials import Point, Result, Trial


@pytest.fixture
def made_up():
    """Makes a result that was never measured."""

    def result(
        week="W04", planner="search", cost=1000, seed=0, time_limit=120, share=1.0, **figures
    ):
        short = figures.get("short_loads", 0)
        usual = {
            "week_hash": "abc",
            "loads": 10,
            "trucks": 2,
            "machine": "a test",
            "commit": "1234567",
            "wall_seconds": 9.0,
            "largest_mb": 100,
            "together_mb": 300,
            "history": (Point(1.5, cost * 2, short), Point(7.0, cost, short)),
        }
        trial = Trial(week, planner, seed, time_limit, 2, share)
        return Result(trial=trial, cost=cost, **usual | figures)

    return result
