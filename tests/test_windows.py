"""What goes otherwise on Windows. CI also runs this file under Wine."""

import errno
import os
from pathlib import Path

import pytest
from planning.commands import installed

from ltsp_runner import InputError, load_plan, read_week, save_plan
from ltsp_runner.io.storing.folder import check_writable

STORED = Path(__file__).parent / "formats" / "format1"


def test_a_files_name_is_not_taken_for_a_pattern(tmp_path):
    for name in "week[1]", "week1":
        assert installed("template", name, cwd=tmp_path).returncode == 0
    assert installed("validate", "week[1]", cwd=tmp_path).stdout.startswith("week[1]: no problems")


@pytest.mark.skipif(os.name != "nt", reason="elsewhere the shell does it")
def test_a_tilde_is_the_home_folder(tmp_path):
    installed("template", "~/week.xlsx", cwd=tmp_path, env={"USERPROFILE": str(tmp_path)})
    assert (tmp_path / "week.xlsx").is_file()


@pytest.mark.parametrize(
    ("held", "use"),
    [
        ("week.xlsx", lambda _: read_week(STORED / "week.xlsx")),
        ("demand.csv", load_plan),
        ("plan.json", load_plan),
        ("schedule.csv", lambda out: check_writable(out, [])),
    ],
)
def test_a_file_that_another_program_has_locked_is_named(held, use, tmp_path, monkeypatch):
    save_plan(load_plan(STORED / "plan"), tmp_path)
    unlocked = Path.open

    def locked(path, *arguments, **keywords):
        if path.name == held:
            raise PermissionError(errno.EACCES, "Permission denied", str(path))
        return unlocked(path, *arguments, **keywords)

    monkeypatch.setattr(Path, "open", locked)
    with pytest.raises(InputError, match=f"{held}: cannot be read .*has it open, close it"):
        use(tmp_path)
