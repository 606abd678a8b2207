"""`week_bound.mod`: its text, and that the planner's columns are the ones that it states."""

import math
import re
from collections import defaultdict

import pytest
from models.solving import SECONDS, tactical
from models.test_text import UNITS
from subset import data_faults, model_faults
from weeks import at, small_week

from ltsp_runner.bounds import columns, pricing
from ltsp_runner.bounds.model import REVISITS, BoundModel, model
from ltsp_runner.bounds.network import groups_data, groups_of
from ltsp_runner.bounds.relaxation import Relaxation
from ltsp_runner.engines import dat, model_solver
from ltsp_runner.engines.comments import commented
from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.problem import shipped

TEXT = (shipped.MODELS / "week_bound.mod").read_text(encoding="utf-8")
STATEMENTS = [found for found in commented(TEXT) if found.name != "include"]
ROUTE_SETS = {
    "Route_Loads": "CARRYING",
    "Route_Deadheads": "DEADHEADING",
    "Route_Starts": "STARTING",
    "Route_Ends": "ENDING",
    "Period_Service": "SERVED",
}


def test_it_keeps_to_the_subset_with_a_comment_for_each_statement_and_units():
    assert model_faults(model().source.text) == []
    assert max(map(len, TEXT.splitlines())) <= 100
    for found in STATEMENTS:
        assert found.comment or found.kind not in ("set", "param", "var", "constraint"), found.text
        assert found.kind not in ("param", "var") or re.search(UNITS, found.comment), found.text


def test_the_planner_uses_every_constraint():
    used = {*REVISITS, *pricing.CONSTRAINTS, "Cluster_Entries", "Beyond_Driving"}
    assert {found.name for found in STATEMENTS if found.kind == "constraint"} == used


def columns_data(offers, rows):
    """The columns that the searches offered, as members of ROUTES and SHIFTS."""
    names = {row: name for name, row in rows.items()}
    routes, shifts, sets = {}, {}, defaultdict(lambda: defaultdict(list))
    found = (column for one in offers for column in zip(one.costs, one.entries, strict=True))
    for number, (cost, column) in enumerate(found):
        entries = {names[row]: value for row, value in enumerate(column[:-1]) if value}
        totals = {name: -value for (name, _), value in entries.items()}
        if "One_Shift" in totals:
            shifts[number] = totals["Idle_Shifts"], totals.get("Idle_Long_Shifts", 0)
        else:
            routes[number] = [cost]
        for (name, index), value in entries.items():
            if name == "One_Shift":
                sets["SHIFTS_AT"][index].append(number)
            elif number in shifts and name == "Period_Service":
                sets["ON_SHIFT"][index].append((number, -value))
            elif name in ("Route_Starts", "Route_Ends"):
                sets[ROUTE_SETS[name]][index].append(number)
            elif number in routes:
                sets[ROUTE_SETS[name]][index].append((number, value))
    return (
        dat.table(["route_cost"], routes, defines="ROUTES")
        + dat.table(["shift_minutes", "spare_minutes"], shifts, defines="SHIFTS")
        + "".join(dat.indexed_sets(name, members) for name, members in sets.items())
    )


def test_the_model_with_the_columns_as_its_data_has_the_same_optimum(monkeypatch):
    offers, offer = [], columns._Master.add_columns

    def recorded(master, priced, optimum):
        offers.extend(priced)
        return offer(master, priced, optimum)

    monkeypatch.setattr(columns._Master, "add_columns", recorded)
    hours = {"forest": {"max_hours": 2}, "mill": {"closes": at("13:00")}}
    exact = tactical(small_week(loads=6, trucks=2, **hours), step=None)
    translated = BoundModel(exact.instance.week, exact.model, 0, ())
    relaxation = Relaxation(translated, math.inf, rounds=200)
    groups, floor = groups_of(translated.instance, translated.reach), relaxation.solve()
    bound, _ = columns.generate_columns(relaxation, groups, floor, math.inf)
    assert bound > floor.objective + 10

    data = translated.data + groups_data(groups, translated.ids)
    data += columns_data(offers, translated.rows)
    assert data_faults(data) == []
    whole = model_solver.load("highs", model().source, [Source("all.dat", data)])
    optimum = whole.solve(Request(seconds=SECONDS, relax=True)).objective
    assert optimum == pytest.approx(bound, rel=1e-3)
