"""The command, with made-up results in place of its runs."""

import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from benchmarks import command
from benchmarks.measuring import week_hash
from benchmarks.store import read_results
from ltsp_runner.analysis import executors

pytest.importorskip("matplotlib", reason='needs the extra "benchmarks"')

PAGE, RESULTS = command.PAGE, command.RESULTS
TWO = "quality", "--weeks", "case1-one-base", "--planners", "search,dispatch"


class Bench:
    def __init__(self, folder, made_up):
        self.page, self.results = folder / "benchmarks.md", folder / "results"
        self.made_up, self.ran, self.stop_at = made_up, [], None
        self.jobs = []

    def measure(self, job):
        if job.trial.planner == self.stop_at:
            raise KeyboardInterrupt
        self.ran.append(job.trial.planner)
        self.jobs.append(job)
        result = self.made_up(cost=4321, week_hash=week_hash(job.week), start_cost=4321)
        return replace(result, trial=job.trial), ""

    def __call__(self, *arguments):
        result = CliRunner().invoke(command.app, arguments, catch_exceptions=False)
        return result.exit_code, result.output


@pytest.fixture
def bench(tmp_path, monkeypatch, made_up):
    bench = Bench(tmp_path, made_up)
    shutil.copy(PAGE, bench.page)
    monkeypatch.setattr(command, "PAGE", bench.page)
    monkeypatch.setattr(command, "RESULTS", bench.results)
    monkeypatch.setattr(command, "measure_compiled", bench.measure)
    monkeypatch.setattr(executors, "LocalExecutor", lambda count, _: ThreadPoolExecutor(count))
    monkeypatch.setattr(command, "measure_day", bench.measure)
    monkeypatch.delenv("LTRSP_DIR", raising=False)
    monkeypatch.delenv("LTSP_RELEASE", raising=False)
    return bench


def test_the_page_shows_the_stored_results_and_no_others(bench):
    if RESULTS.exists():
        shutil.copytree(RESULTS, bench.results)
    assert bench()[0] == 0
    assert bench.page.read_text("utf-8") == PAGE.read_text("utf-8"), "run: python -m benchmarks"


def test_a_run_writes_its_tables_and_charts_into_the_page(bench):
    assert bench(*TWO)[0] == bench("scale", "--weeks", "synthetic-300")[0] == 0
    text = bench.page.read_text("utf-8")
    assert "| case1-one-base | 4,321 | not yet measured | 4,321 (+0.0%) |" in text
    assert "<!-- begin seeds -->\n\nThis suite is not yet measured.\n\n<!-- end seeds -->" in text
    for image, label in ("benchmark-cases.svg", "Dispatch"), ("benchmark-scale.svg", "Peak MB"):
        assert f"(images/{image})" in text
        assert label in (bench.page.parent / "images" / image).read_text("utf-8")


def test_a_quick_run_prints_its_table_and_writes_nothing(bench):
    status, said = bench("quality", "branching", "--quick", "--planners", "search,paper-slee")
    assert (status, bench.ran) == (0, ["search", *["paper-slee"] * 3])
    assert "| case1-one-base | 4,321 |" in said
    assert "Leaving out W01: set LTRSP_DIR" in said
    assert list(bench.page.parent.iterdir()) == [bench.page]
    assert bench.page.read_bytes() == PAGE.read_bytes()


def test_an_interrupted_benchmark_goes_on_and_only_again_repeats_a_run(bench):
    bench.stop_at = "dispatch"
    assert bench(*TWO)[0] == 130
    bench.stop_at = None
    assert bench(*TWO)[0] == 0
    assert bench.ran == ["search", "dispatch"]
    bench(*TWO[:-1], "search", "--again")
    assert bench.ran[2:] == ["search"]
    assert len(read_results(bench.results / "quality.json")) == 2


def test_the_release_is_measured_once_and_our_side_again(bench, tmp_path):
    (tmp_path / "old" / "ltsp_runner").mkdir(parents=True)
    (tmp_path / "old" / "ltsp_runner" / "__init__.py").touch()
    speed = "speed", "--weeks", "case1-one-base"
    assert bench(*speed, "--release", str(tmp_path / "old"))[0] == 0
    assert bench(*speed, "--again", "--planners", "search")[0] == bench(*speed)[0] == 0
    runs = [(job.checkout.name == "old", job.time_limit) for job in bench.jobs]
    assert runs == [(True, 30), (False, 5), (False, 5)]
    assert "| case1-one-base | 4,321 | 4,321 | +0.0% |" in bench.page.read_text("utf-8")


def test_only_a_run_at_the_default_limit_is_given_none(bench):
    bench(*TWO)
    bench(*TWO, "--again", "--time-limit", "60")
    bench("stopping", "--weeks", "case4-one-base")
    assert [job.time_limit for job in bench.jobs] == [None, 120, 60, 60, 10, 30, None, None]


def test_a_weeks_planners_always_share_one_time_limit(bench):
    bench(*TWO)
    shorter = *TWO[:-1], "search", "--time-limit", "5"
    status, said = bench(*shorter)
    assert (status, "--again" in said, len(bench.ran)) == (2, True, 2)
    bench(*shorter, "--again")
    assert [one.trial.time_limit for one in read_results(bench.results / "quality.json")] == [5]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("pace", 'no suite "pace"'),
        ("speed", "--release"),
        ("speed --release docs", "docs is not a checkout"),
        ("--quick", "Name a suite"),
        ("scale --weeks W99", 'no week "W99"'),
        ("scale --planners ortools", 'no planner "ortools"'),
        ("scale --time-limit 0", "--time-limit is 0"),
        ("branching --weeks synthetic-300", "runs only on case1-one-base"),
    ],
)
def test_a_bad_choice_is_refused_before_anything_runs(bench, arguments, cause):
    status, said = bench(*arguments.split())
    assert (status, bench.ran) == (2, [])
    assert cause in said
