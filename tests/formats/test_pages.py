"""The reference is up to date, the pages' examples run, and no page links to nothing."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main
from planning.commands import ltsp

import ltsp_runner
from ltsp_runner.cli.app import build_app
from tools.reference import generated_files

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "commands.md").read_text("utf-8")


def test_no_generated_file_has_drifted_from_its_source():
    drifted = [p.name for p, text in generated_files().items() if p.read_text("utf-8") != text]
    assert drifted == [], "run python -m tools.reference"


def test_the_reference_names_every_command_and_flag():
    page = (ROOT / "docs" / "reference" / "commands.md").read_text("utf-8")
    commands = typer.main.get_command(build_app()).commands
    params = [param for command in commands.values() for param in command.params]
    flags = [flag for param in params for flag in param.opts if flag[0] == "-"]
    names = [*(f"ltsp {name}" for name in commands), *flags]
    assert [name for name in names if f"`{name}" not in page] == []


def test_it_names_the_whole_api():
    assert [name for name in ltsp_runner.__all__ if f"`{name}" not in PAGE] == []


def test_its_example_saves_a_checked_plan(tmp_path):
    code = re.search(r"```python\n(.*?)```", PAGE, re.S)[1]
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True)
    assert (done.stderr, done.stdout.split()[-1]) == (b"", b"()")
    assert ltsp_runner.load_plan(tmp_path / "out").schedule


def test_the_architectures_example_prints_what_it_shows(capsys):
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    code, printed = re.findall(r"```\w+\n(.*?)```", page, re.S)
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


def test_the_first_command_of_the_page_on_installing_lists_versions():
    page = (ROOT / "docs" / "install.md").read_text("utf-8")
    words = re.search(r"    python start.py ltsp (.*)", page)[1].split()
    assert "highspy" in ltsp(*words).stdout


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
