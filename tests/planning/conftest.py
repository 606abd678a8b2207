import pytest

from ltsp_runner.search.anneal import compile_now


@pytest.fixture(scope="session", autouse=True)
def compiled():
    """Fill numba's cache, so that no run in these tests spends its time limit on compiling."""
    compile_now()
