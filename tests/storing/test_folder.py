import errno
import json
import os
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from reports.sample_plans import busy_plan, night_plan, one_load_plan

from ltsp_runner.io.storing import folder
from ltsp_runner.io.storing.folder import check_writable, load_plan, save_plan, save_reports
from ltsp_runner.problem.errors import InputError, NoPlanError
from ltsp_runner.problem.plan import Edit, Limit, Plan
from ltsp_runner.problem.week import Rounding


@pytest.fixture(autouse=True)
def quick_reports(monkeypatch):
    def render(figures, _):
        return dict.fromkeys(("plan.xlsx", "report.html"), str(figures.plan.cost.total).encode())

    monkeypatch.setattr(folder, "render_reports", render)


@pytest.fixture
def out(tmp_path):
    """A folder that holds a plan."""
    path = tmp_path / "semaine d'été" / "plan"
    save_plan(busy_plan(), path)
    return path


def contents(path):
    return {
        file.relative_to(path).as_posix(): file.is_file() and file.read_bytes()
        for file in path.rglob("*")
    }


def rewrite(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def test_every_field_of_a_plan_comes_back(tmp_path):
    plan = replace(
        busy_plan(base="=1+1", forest="<b>Nörth</b>", mill="O'Neil & Sons"),
        status="interrupted",
        shortfall_penalty=1e4,
        truck_cost=300.0,
        objective=2330.25,
        objective_changed=True,
        edits=(Edit("Bridge", "sltsp.mod", True, False, "loading at =A1", ("day 1",)),),
        method="paper",
        solver="scip",
        seed=np.int64(7),
        issued="2025-01-14 10:35",
        replaces="2025-01-10 16:00",
        changed_sheets=("2 1 =1+1-1",),
        revised=dict.fromkeys(("2 1 =1+1-1", "2 L1 <b>Nörth</b>"), "2025-01-13 07:00"),
        versions={"highspy": "1.16"},
        source_hash="cd",
        options={"iterations": 5, "time_limit": None},
        active={"sltsp.mod": {"Bridge": "One <b>at a time."}},
        limits=(Limit("Another bay at =A1", 12.5),),
        model_hashes={"sltsp.mod": "ab"},
        rules=("bridge.mod",),
        rule_files={"rules/bridge.mod": b"# Nothing yet.\n"},
    )
    assert all(getattr(plan, field.name) != field.default for field in fields(Plan))
    save_plan(plan, str(tmp_path))
    loaded = load_plan(str(tmp_path))
    assert loaded == plan
    assert (loaded.week.name, loaded.week.assumptions) == (plan.week.name, plan.week.assumptions)


def test_a_plan_in_tonnes_and_nights_comes_back_in_format_2(tmp_path):
    plan = night_plan()
    save_plan(plan, tmp_path)
    assert load_plan(tmp_path) == plan
    record = json.loads((tmp_path / "plan.json").read_bytes())
    assert (record["format"], record["truck_cost"], record["cost"]["total"]) == (2, 600, 640)
    assert [(miss["loads"], miss["amount"]) for miss in record["shortfall"]] == [(1, 7.5)]


def test_an_amount_edited_by_hand_changes_the_shortfall(tmp_path):
    save_plan(night_plan(), tmp_path)
    rewrite(tmp_path / "schedule.csv", ",22.5\n", ",27\n")
    plan = load_plan(tmp_path)
    assert (plan.method, plan.truck_cost, plan.shortfall[0].amount) == ("edited", 600, 3)


def test_deleting_the_hours_table_counts_as_an_edit(tmp_path):
    save_plan(night_plan(), tmp_path)
    (tmp_path / "input/hours.csv").unlink()
    assert load_plan(tmp_path).method == "edited"


def test_what_was_ordered_before_rounding_is_kept_until_the_orders_are_edited(tmp_path):
    save_plan(busy_plan(rounding=Rounding("tonnes", 35, 205.5)), tmp_path)
    assert load_plan(tmp_path).week.rounding == ("tonnes", 35, 205.5)
    rewrite(tmp_path / "input/demand.csv", "3,2", "3,4")
    assert load_plan(tmp_path).week.rounding is None


def test_plan_json_has_the_promised_figures(out):
    record = json.loads((out / "plan.json").read_bytes())
    assert (record["format"], record["status"], record["gap"]) == (1, "short", pytest.approx(0.1))
    parts = {"loaded": 280, "empty": 280, "waiting": 520, "loader_idle": 1250, "total": 2330}
    assert record["cost"] == parts
    day = record["days"][0]
    assert [day[key] for key in ("cost", "bound", "gap", "seconds")] == pytest.approx(
        [330, 297, 0.1, 1.5]
    )
    miss = {"mill": "River Mill", "product": "spruce", "day": 3, "loads": 1}
    assert record["shortfall"][0].items() >= {**miss, "reason": "No truck is free."}.items()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 4', "format 4.*Upgrade"),
        ('"format": 1,', "", 'damaged.*"format" is missing'),
        ('"seed": 0', '"seed": "0"', 'damaged.*"seed" cannot be "0"'),
        ('"seed": 0,', "", 'damaged.*"seed" is missing'),
        ('"versions": {', '"versions": {"glpk": 5}, "other": {', 'damaged.*"versions" cannot be 5'),
        ('"seconds": 9.5', '"seconds": NaN', 'damaged.*"seconds" cannot be NaN'),
        ('"status": "short"', '"status": "fine"', "damaged.*not a status"),
        ('"days": [', '"days": [[', "damaged.*line"),
        ('"dat/tactical.dat"', '"dat/../../mine.txt"', "damaged.*cannot be one of its files"),
    ],
)
def test_a_newer_or_damaged_plan_is_refused_and_not_overwritten(out, old, new, message):
    rewrite(out / "plan.json", old, new)
    for attempt in (lambda: load_plan(out), lambda: check_writable(out, [])):
        with pytest.raises(InputError, match=message):
            attempt()


def test_a_folder_with_no_plan_says_so(tmp_path):
    with pytest.raises(InputError, match="holds no plan"):
        load_plan(tmp_path)


def test_a_new_plan_leaves_nothing_of_the_old_and_keeps_foreign_files(out, tmp_path):
    mine = {"notes.txt": b"a", "dat/mine.dat": b"b", "input/notes.txt": b"c"}
    for name, content in mine.items():
        (out / name).write_bytes(content)
    plan = one_load_plan(solver_files={"day1-5.dat": "end;"})
    check_writable(out, [out / "notes.txt"])
    save_plan(plan, out)
    save_plan(plan, tmp_path / "fresh")
    assert contents(out) == contents(tmp_path / "fresh") | mine


@pytest.mark.parametrize("path", ["a/b", ".", "a/.."])
def test_the_check_makes_nothing(tmp_path, path):
    check_writable(tmp_path / path, [])
    assert contents(tmp_path) == {}


@pytest.mark.parametrize("name", ["schedule.csv", "plan.xlsx", "plan.json", "dat", "dat/x.dat"])
def test_a_file_that_no_run_made_is_never_overwritten(tmp_path, name):
    path = tmp_path / "plan" / name
    path.parent.mkdir(parents=True)
    path.write_bytes(b"mine")
    with pytest.raises(InputError, match=f"{name.split('/')[0]}.*--out"):
        check_writable(tmp_path / "plan", [])
    with pytest.raises(InputError, match="plan-new"):
        save_plan(one_load_plan(), tmp_path / "plan")
    assert path.read_bytes() == b"mine"


def test_a_table_added_to_the_saved_input_is_not_mixed_into_the_next_plan(tmp_path):
    save_plan(one_load_plan(), tmp_path)
    (tmp_path / "input/stock.csv").write_text("mill,product,capacity\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"input/stock\.csv, which no run made"):
        check_writable(tmp_path, [])


def test_a_schedule_edited_by_hand_is_not_overwritten_until_it_is_deleted(out):
    rewrite(out / "schedule.csv", "Depot-2", "Depot-3")
    with pytest.raises(InputError, match=r"schedule\.csv changed after the last run"):
        check_writable(out, [])
    (out / "schedule.csv").unlink()
    save_plan(one_load_plan(), out)
    assert load_plan(out) == one_load_plan()


@pytest.mark.parametrize("name", ["input", "dat", "dat/tactical.dat", "plan.xlsx", "dat/../input"])
def test_a_run_does_not_overwrite_what_it_reads(out, name):
    with pytest.raises(InputError, match="which this run reads"):
        check_writable(out, [out / name])


def test_a_file_cannot_be_the_folder_or_its_parent(out):
    for path in (out / "plan.json", out / "plan.json" / "new"):
        with pytest.raises(InputError, match=r"plan\.json is a file"):
            check_writable(path, [])


def fail(number):
    raise OSError(number, os.strerror(number))


def test_a_full_disk_is_found_before_the_solve_and_leaves_the_earlier_plan(out, monkeypatch):
    before = contents(out.parent)
    monkeypatch.setattr(os, "fsync", lambda _: fail(errno.ENOSPC))
    with pytest.raises(InputError, match="cannot be written: No space"):
        check_writable(out, [])
    with pytest.raises(InputError, match=r"No space.*unchanged"):
        save_plan(one_load_plan(), out)
    assert contents(out.parent) == before


def hold_open(monkeypatch, held):
    """Make the file as Windows makes one that Excel has open."""
    move = Path.replace

    def replace_unless_held(source, target):
        if held in (source, target):
            raise PermissionError(errno.EACCES, "Another process is using it", str(source))
        return move(source, target)

    monkeypatch.setattr(Path, "replace", replace_unless_held)


def test_with_the_workbook_held_open_the_new_plan_goes_beside_the_old(out, monkeypatch):
    before = contents(out)
    hold_open(monkeypatch, out / "plan.xlsx")
    for beside in ("plan-new", "plan-new-2"):
        with pytest.raises(InputError, match=rf"(?s)plan\.xlsx could not.*Excel.*{beside} instead"):
            save_plan(one_load_plan(), out)
        assert load_plan(out.parent / beside) == one_load_plan()
    assert contents(out) == before


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to move an open file")
def test_a_workbook_that_is_really_open_is_left_whole(out):
    before = contents(out)
    with (out / "plan.xlsx").open("rb"), pytest.raises(InputError, match=r"(?s)Excel.*plan-new"):
        save_plan(one_load_plan(), out)
    assert load_plan(out.parent / "plan-new") == one_load_plan()
    assert contents(out) == before


def test_the_reports_are_replaced_together_or_not_at_all(out, monkeypatch):
    before = contents(out)
    hold_open(monkeypatch, out / "report.html")
    with pytest.raises(InputError, match=r"report\.html could not be replaced"):
        save_reports(one_load_plan(), out)
    assert contents(out) == before


def test_ctrl_c_after_any_move_leaves_the_earlier_plan_whole(out, monkeypatch):
    before, move, plan = contents(out.parent), Path.replace, one_load_plan()
    countdown = iter(())

    def interrupted_move(source, target):
        move(source, target)
        if next(countdown, None) == 0:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted_move)
    monkeypatch.setattr(os, "fsync", lambda _: None)  # it would take most of the test's time
    for moves in range(14 + 13):  # the files that go, and those that come
        countdown = iter(range(moves, -1, -1))
        with pytest.raises(KeyboardInterrupt):
            save_plan(plan, out)
        assert contents(out.parent) == before
    save_plan(plan, out)
    assert load_plan(out) == plan


def test_a_folder_that_a_killed_run_left_half_written_is_not_taken_for_a_plan(out):
    (out / "earlier-plan.tmp").mkdir()
    for attempt in (lambda: load_plan(out), lambda: check_writable(out, [])):
        with pytest.raises(InputError, match=r"killed.*earlier-plan\.tmp"):
            attempt()


def test_an_edited_schedule_is_priced_anew_and_has_no_bound(out):
    lines = (out / "schedule.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    kept = "".join(line for line in lines if "Depot-2" not in line)
    (out / "schedule.csv").write_text(kept, encoding="utf-8")
    plan = load_plan(out)
    assert (plan.method, plan.cost.total) == ("edited", 2330 - 140 - 50)
    assert [(miss.day, miss.loads) for miss in plan.shortfall] == [(3, 2)]
    assert plan.shortfall[0].reason == (
        "River Mill is 2 loads of spruce short on day 3. Before the edit: No truck is free."
    )
    assert ([day.bound for day in plan.days], plan.floor, plan.history) == ([0, 0, 0], None, ())


def test_an_edited_input_counts_as_an_edit(out):
    with (out / "input/settings.csv").open("a", encoding="utf-8") as settings:
        settings.write("waiting_cost,0\n")
    plan = load_plan(out)
    assert (plan.method, plan.cost.total) == ("edited", 2330 - 520)


def test_a_schedule_that_was_only_sorted_and_saved_again_keeps_its_gap(out):
    header, *lines = (out / "schedule.csv").read_text(encoding="utf-8").splitlines()
    text = "\r\n".join([header, *reversed(lines)]).replace(",", ";")
    (out / "schedule.csv").write_bytes(text.encode("utf-8-sig"))
    assert load_plan(out).days == busy_plan().days


def test_an_edit_that_breaks_a_rule_does_not_load(out):
    rewrite(out / "schedule.csv", "06:00,06:40", "06:10,06:40")
    with pytest.raises(NoPlanError, match=r"day 1, Depot-1, 06:10.*\[duration\]"):
        load_plan(out)
