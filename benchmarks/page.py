"""Rewrites the marked sections of `benchmarks.md`, and their charts, from the stored results."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from benchmarks import charts
from benchmarks.store import read_results
from benchmarks.suites import SUITES
from benchmarks.tables import section
from benchmarks.trials import Result
from benchmarks.weeks import CASES, REAL, SYNTHETIC
from ltsp_runner import InputError


def rewrite(page: Path, results_folder: Path) -> None:
    text, images = page.read_text("utf-8"), {}
    for suite in SUITES:
        results = read_results(results_folder / f"{suite}.json")
        parts = [section(suite, results)]
        for name, caption, image in _charts(suite, [one for one in results if not one.fault]):
            images[page.parent / "images" / name] = image
            parts.append(f"![{caption}](images/{name})")
        begin, end = f"<!-- begin {suite} -->", f"<!-- end {suite} -->"
        before, _, rest = text.partition(begin)
        if end not in rest:
            raise InputError(f"{page} needs the lines {begin} and {end}, in that order.")
        text = "\n\n".join((before + begin, *parts, rest[rest.index(end) :]))
    for path, image in images.items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(image)
    page.write_text(text, "utf-8", newline="")


def _charts(suite: str, results: Sequence[Result]) -> Iterator[tuple[str, str, bytes]]:
    measured = {result.trial.week for result in results}
    for kind, names in (("cases", CASES), ("real-weeks", REAL)) if suite == "quality" else ():
        if weeks := [week for week in names if week in measured]:
            caption = f"Cost over time on the {kind.replace('-', ' ')}"
            yield f"benchmark-{kind}.svg", caption, charts.cost_over_time(weeks, results)
    growing = [
        result
        for result in results
        if result.trial.week in SYNTHETIC and result.trial.planner == "search"
    ]
    if suite == "scale" and growing:
        yield "benchmark-scale.svg", "Time and memory against loads", charts.growth(growing)
