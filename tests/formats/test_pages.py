"""The reference is up to date, the pages' examples run, and no page links to nothing."""

import re
import subprocess
import sys
from functools import cache

import pytest
import typer.main
from pages import ROOT, examples, not_printed, page
from planning.commands import ltsp

import ltsp_runner
from ltsp_runner.cli.app import build_app
from tools.reference import generated_files


def test_no_generated_file_has_drifted_from_its_source():
    drifted = [p.name for p, text in generated_files().items() if p.read_text("utf-8") != text]
    assert drifted == [], "run python -m tools.reference"


def test_the_reference_names_every_command_and_flag():
    commands = typer.main.get_command(build_app()).commands
    params = [param for command in commands.values() for param in command.params]
    flags = [flag for param in params for flag in param.opts if flag[0] == "-"]
    names = [*(f"ltsp {name}" for name in commands), *flags]
    assert [name for name in names if f"`{name}" not in page("reference/commands")] == []


def test_the_reference_names_the_whole_api():
    named = re.findall(r"^(?:## |\| `)(\w+)", page("reference/api"), re.M)
    assert set(ltsp_runner.__all__) - set(named) == {"Week"}  # which has a page of its own


def test_the_script_saves_a_checked_plan_with_no_main_guard(tmp_path):
    code, shown = re.findall(r"```\w+\n(.*?)```", page("scripting"), re.S)
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.stderr, done.stdout.decode().split()) == (b"", shown.split())
    assert ltsp_runner.load_plan(tmp_path / "out").schedule


def test_the_example_for_contributors_prints_what_it_shows(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    code, printed = re.findall(r"```\w+\n(.*?)```", page("contributing"), re.S)
    exec(code, {})
    assert capsys.readouterr().out == printed


def test_a_run_goes_through_the_stages_that_the_page_on_the_search_shows(tmp_path):
    page = (ROOT / "docs" / "search.md").read_text("utf-8")
    command, shown = re.search(r"    ltsp (.*?)\n\n```text\n(.*?)```", page, re.S).groups()
    printed = ltsp(*command.split(), cwd=tmp_path).stdout
    stages, all_stages = (
        re.findall(r"^ +[\d.]+ s +([^:\n]+)", text, re.M) for text in (shown, printed)
    )
    assert stages == all_stages[: len(stages)] != []


@pytest.fixture(scope="module")
def printed_by(tmp_path_factory):
    """Runs a page's command, and gives what it printed. Pages share a folder and its one plan."""
    folder = tmp_path_factory.mktemp("pages")

    @cache
    def run(*words):
        if words[0] == "ltsp-run":
            words = "ltsp", "run", *words[1:], "--iterations", 50
        done = ltsp(*words[words.index("ltsp") + 1 :], cwd=folder)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.mark.parametrize(
    "name", ["README", "install", "first-week", "output", "bounds", "auditing", "formulation"]
)
def test_a_page_on_the_templates_week_shows_what_its_commands_print(name, printed_by):
    commands, shown = examples(name)[-1]
    assert not_printed(shown, "".join(printed_by(*words) for words in commands)) == []


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))], ids=lambda page: page.name
)
def test_every_link_leads_to_a_file_and_a_heading(page):
    text = re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.S)
    for path, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.is_file()
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert heading in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]
