"""What each of the search's moves does on one week: `python -m benchmarks.moves WEEK`."""

import sys

import typer

from benchmarks.weeks import load_week
from ltsp_runner import InputError
from ltsp_runner.problem.instance import Instance
from ltsp_runner.search.anneal import Search
from ltsp_runner.search.orders import open_orders
from ltsp_runner.search.parameters import SearchParameters


def main(name: str, iterations: int = 2000, seed: int = 0, debug: bool = False) -> None:
    """Search from no routes, on one thread. Savings include penalties."""
    try:
        week = load_week(name)
    except InputError as error:
        sys.exit(str(error))
    if week is None:
        sys.exit("Set LTRSP_DIR to the folder with the real weeks.")
    stocks = {} if week.settings.cyclic_stock else {k: s.initial for k, s in week.stock.items()}
    parameters = SearchParameters(
        iterations=iterations, seed=seed, debug=debug, finishing_batches=0
    )
    search = Search(Instance.of(week), open_orders(week, stocks), (), parameters).fill().anneal()
    print(f"{'move':<14}{'tried':>12}{'accepted':>12}{'improving':>12}{'saved':>12}")
    for move, figures in search.statistics.items():
        print(f"{move:<14}" + "".join(f"{figure:>12,.0f}" for figure in figures))


if __name__ == "__main__":
    typer.run(main)
