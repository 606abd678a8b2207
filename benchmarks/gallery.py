"""What each rule in `rules/` costs on case 1: `python -m benchmarks.gallery`."""

from pathlib import Path

import typer

from ltsp_runner import Options, plan_week, read_case

_GALLERY = Path(__file__).resolve().parent.parent / "rules"


def main(time_limit: float = 30, seed: int = 0) -> None:
    """The change is in the schedule's own cost. What a rule charges stands beside it."""
    week = read_case(1)
    plain = plan_week(week, Options(time_limit=time_limit, seed=seed)).cost.total
    print(f"no rule: {plain:,.0f}", flush=True)
    for rule in sorted(_GALLERY.glob("*.mod")):
        plan = plan_week(week, Options(time_limit=time_limit, seed=seed, rules=[rule]))
        cost, short = plan.cost.total, sum(miss.loads for miss in plan.shortfall)
        charged = abs((plan.objective or cost) - cost)
        figures = f"{cost:,.0f} ({cost / plain - 1:+.1%}), {charged:,.0f} charged, {short} short"
        print(f"{rule.name}: {figures}", flush=True)


if __name__ == "__main__":
    typer.run(main)
