"""Write the four synthetic cases into `data/`: `python -m tools.make_cases`.

Each case's seed is its number. Its width was set so that the tactical model's loaded cost comes
near the paper's Table 1. Travel times are multiples of 20 minutes, since all four of that table's
costs are multiples of what 20 minutes of driving costs.
"""

from dataclasses import replace

from ltsp_runner.io.reading.weeks import case_folder_name
from ltsp_runner.io.storing.week_tables import week_tables
from ltsp_runner.problem import shipped
from ltsp_runner.problem.week import Week
from tools.synthetic import Shape, synthetic_week

SHAPES = {
    1: Shape(forests=6, mills=5, products=3, loads=400, trucks=16, width_minutes=150, seed=1),
    2: Shape(forests=6, mills=5, products=3, loads=700, trucks=32, width_minutes=301, seed=2),
    3: Shape(forests=9, mills=7, products=5, loads=560, trucks=27, width_minutes=228, seed=3),
    4: Shape(forests=11, mills=7, products=5, loads=583, trucks=29, width_minutes=317, seed=4),
}


def _case(shape: Shape, bases: int) -> Week:
    """As in the paper, a truck drives straight from one stop to the next."""
    week = synthetic_week(shape, bases)
    return replace(week, settings=replace(week.settings, shortcuts=False))


def case_files() -> dict[str, str]:
    return {
        f"{case_folder_name(case, bases)}/{name}": text
        for case, shape in SHAPES.items()
        for bases in (1, 3)
        for name, text in week_tables(_case(shape, bases)).items()
    }


if __name__ == "__main__":
    for name, text in case_files().items():
        (shipped.DATA / name).parent.mkdir(exist_ok=True)
        (shipped.DATA / name).write_text(text, encoding="utf-8", newline="")
