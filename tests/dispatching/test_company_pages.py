"""The commands of docs/planning.md and docs/dispatching.md, which follow one company's week."""

import re
import shlex
import shutil

import pytest
from dispatching.small_weeks import loads
from pages import ROOT, examples, not_printed, page
from planning.commands import ltsp
from replanning.hand_plans import searching

from ltsp_runner import load_plan, read_week


def any_truck(text):
    """Hide which trucks have the fewest and the most loads, since that is a matter of chance."""
    return re.sub(r"\w+ \d\d-\d(?= has \d)", "a truck", text)


@pytest.mark.slow
def test_the_company_gets_from_friday_to_friday(tmp_path, monkeypatch):
    folder, printed = shutil.copytree(ROOT / "examples" / "company", tmp_path / "company"), []
    searching(monkeypatch, iterations=1000)
    for name in ("planning", "dispatching"):
        first = len(printed)
        for line in re.findall(r"^    ltsp (.*)", page(name), re.M):
            words = shlex.split(line)
            done = ltsp(*words, *["--iterations", 300] * (words[0] == "run"), cwd=folder)
            assert done.returncode == 0, done.stderr
            printed.append(done.stdout)
        assert not_printed(any_truck(examples(name)[0][1]), any_truck(printed[first])) == []
    names = "draft", "second", "plan", "monday", "friday"
    draft, second, plan, monday, friday = (load_plan(folder / name) for name in names)

    north = [
        {row for row in one.schedule if row.truck.startswith("North")} for one in (draft, second)
    ]
    assert north[0] == north[1]
    assert "1 of 75 drivers' days differ" in printed[2]
    assert sorted(one[:5] for one in loads(monday)) == sorted(one[:5] for one in loads(plan))
    assert sum(bool(row.ticket) for row in friday.schedule) == 77
    assert not [row for row in friday.schedule if (row.day, row.truck) == (4, "River 07-1")]
    assert ltsp("verify", folder / "friday").returncode == 0
    assert "7076" in "".join(f.read_text("utf-8") for f in folder.glob("friday/handouts/haul*/*"))
    week = read_week(folder / "week13.xlsx")
    assert (week.day_name(1), len(week.trucks), week.locks) == ("2027-03-29", 18, ())
