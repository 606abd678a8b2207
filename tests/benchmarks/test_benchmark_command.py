"""The commands, with made-up results in place of their runs."""

import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import typer
from typer.testing import CliRunner

from benchmarks import command, earlier, page, provenance, running
from benchmarks.store import RESULTS, read_results
from benchmarks.suites import HEADLINE, PARTS, minutes

GUIDE = (provenance.ROOT / "docs" / "benchmarks.md").read_text("utf-8")
TWO = "rivals", "--weeks", "case1-one-base", "--planners", "search,dispatch"


def invoke(*arguments, app=command.app):
    result = CliRunner().invoke(app, [str(word) for word in arguments], catch_exceptions=False)
    return result.exit_code, result.output


class Bench:
    def __init__(self, folder):
        self.page, self.results = folder / "docs" / "benchmarks.md", folder / "results"
        self.jobs, self.stop_at, self.commit = [], None, "1234567"

    @property
    def ran(self):
        return [job.trial.planner for job in self.jobs]

    def measure(self, job):
        if job.trial.planner == self.stop_at:
            raise KeyboardInterrupt
        self.jobs.append(job)
        return replace(provenance.unmeasured(job), cost=4321), ""


class InTurn(ThreadPoolExecutor):
    """Ends each call before the next is given, so that results come in order."""

    def submit(self, *call):
        (future := super().submit(*call)).exception()
        return future


@pytest.fixture
def bench(tmp_path, monkeypatch):
    bench = Bench(tmp_path)
    monkeypatch.setattr(page, "PAGE", bench.page)
    monkeypatch.setattr(page, "RESULTS", bench.results)
    monkeypatch.setattr(command, "RESULTS", bench.results)
    monkeypatch.setattr(running, "measure_job", bench.measure)
    monkeypatch.setattr(running, "open_executor", lambda *_: InTurn(1))
    monkeypatch.setattr(running, "as_finished", lambda fs, _: ((t, fs[t].result()) for t in fs))
    monkeypatch.setattr(provenance, "commit", lambda checkout: bench.commit)
    monkeypatch.delenv("LTRSP_DIR", raising=False)
    monkeypatch.delenv("OPEN_PIT_DIR", raising=False)
    return bench


def test_the_page_shows_the_stored_results_and_no_others():
    assert page.PAGE.read_text("utf-8") == page.text(RESULTS), "run: python -m benchmarks"


def test_the_guides_first_example_prints_what_it_shows():
    words, shown = re.search(r"-m benchmarks (.*?)\n\n```text\n(.*?)```", GUIDE, re.S).groups()
    assert invoke(*words.split()) == (0, shown)


@pytest.mark.slow
def test_the_guides_short_trial_writes_a_page_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert invoke(*re.search(r"-m benchmarks (tight .*)", GUIDE)[1].split())[0] == 0
    assert re.search(
        r"planted-busy .* \d+ \|\n", (tmp_path / "trial/benchmarks.md").read_text("utf-8")
    )


def test_the_headline_suite_leaves_time_to_spare_in_40_minutes():
    assert minutes(trial for part in HEADLINE for trial in PARTS[part]) <= 34


def test_the_planners_of_a_week_have_equal_time_and_cores():
    for part in "rivals", "pyvrp", "tight":
        terms = {(trial.week, trial.seconds, trial.cores) for trial in PARTS[part]}
        assert len(terms) == len({trial.week for trial in PARTS[part]})


def test_a_run_writes_its_part_into_the_page_and_no_other(bench):
    assert invoke(*TWO)[0] == 0
    text = bench.page.read_text("utf-8")
    assert "| case1-one-base | 4,321 | - | - | - | 4,321 (+0.0%) | - |" in text
    assert "Time limit: 30 s. Cores: 2. Commit: 1234567. Machine: " in text
    assert re.findall("^## .*", text, re.M) == ["## Rivals"]


def test_another_folder_takes_the_results_and_the_page(bench, tmp_path):
    assert invoke(*TWO, "--time-limit", 5, "--results", tmp_path / "own")[0] == 0
    assert "Time limit: 5 s." in (tmp_path / "own" / "benchmarks.md").read_text("utf-8")
    assert [path.name for path in tmp_path.iterdir()] == ["own"]


def test_weeks_that_are_not_at_hand_are_left_out(bench):
    status, said = invoke("headline", "--weeks", "W04,open-pit-blend")
    assert (status, bench.ran) == (0, [])
    assert "Leaving out W04. Set LTRSP_DIR" in said
    assert "Leaving out open-pit-blend. Set OPEN_PIT_DIR" in said


def test_an_interrupted_suite_goes_on_and_again_repeats_a_trial(bench):
    bench.stop_at = "dispatch"
    assert invoke(*TWO)[0] == 130
    bench.stop_at = None
    assert invoke(*TWO)[0] == invoke(*TWO[:-1], "search", "--again")[0] == 0
    assert bench.ran == ["search", "dispatch", "search"]
    assert len(read_results(bench.results / "rivals.json")) == 2


@pytest.mark.parametrize("commits", [("1234567", "89abcde"), ("1234567 with edits",) * 2])
def test_a_result_of_other_code_is_measured_again(bench, commits):
    for bench.commit in commits:
        invoke(*TWO)
    assert bench.ran == ["search", "dispatch"] * 2


def test_an_earlier_commit_has_its_own_limit_and_stays_out_of_the_docs(bench, tmp_path):
    app = typer.Typer()
    app.command()(earlier.main)
    words = tmp_path, "--weeks", "case1-one-base", "--earlier-limit", 120
    assert (invoke(*words, app=app)[0], bench.ran) == (1, [])
    (tmp_path / "ltsp_runner").mkdir()
    (tmp_path / "ltsp_runner" / "__init__.py").touch()
    assert "| case1-one-base | 4,321 | 4,321 | +0.0% |" in invoke(*words, app=app)[1]
    runs = [(job.checkout, job.trial.seconds) for job in bench.jobs]
    assert runs == [(tmp_path.resolve(), 120), (None, 30)]
    assert not (bench.page.exists() or bench.results.exists())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("pace", 'no suite or part "pace"'),
        ("--weeks W04", "Name a suite"),
        ("scale --weeks W99", 'no week "W99"'),
        ("scale --planners ortools", 'no planner "ortools"'),
        ("scale --time-limit 0", "--time-limit is 0"),
        ("scale --time-limit 5", "Add --results"),
    ],
)
def test_a_bad_choice_is_refused_before_anything_runs(bench, arguments, cause):
    status, said = invoke(*arguments.split())
    assert (status, bench.ran) == (2, [])
    assert cause in said
