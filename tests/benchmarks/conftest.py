import pytest

from benchmarks.trials import Result, Trial


@pytest.fixture
def made_up():
    """Makes a result that was never measured."""

    def result(week="W04", planner="search", cost=1000, seed=0, seconds=30, **figures):
        usual = {
            "week_hash": "abc",
            "loads": 10,
            "trucks": 2,
            "machine": "a test",
            "commit": "1234567",
            "wall_seconds": 8.0,
            "first_seconds": 1.5,
            "available": 2000,
        }
        return Result(trial=Trial(week, planner, seconds, seed=seed), cost=cost, **usual | figures)

    return result
