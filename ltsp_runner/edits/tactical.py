"""Reading the edits of `tactical.mod`, which is small enough to be read in one translation."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from ltsp_runner.driver.ids import Ids
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.edits.matrix import Line, Matrix
from ltsp_runner.edits.ownership import with_owners
from ltsp_runner.engines.changes import Changes
from ltsp_runner.engines.interface import Column, Index, Values
from ltsp_runner.engines.own_rules import SHIPPED_COST
from ltsp_runner.engines.program import Floats, Program
from ltsp_runner.problem.edits import BANNED, PRICE, Edits, Limit, Row, Rows, Term, Terms
from ltsp_runner.problem.week import DECIMALS

_COUNTS = ("Loads", "Amount", "By_Loader")
_KNOWN = (*_COUNTS, "Works")
_DEFINITIONS = ("Daily_Demand", "Weekly_Demand")  # of stocks and shortfall, in terms of loads
_SHIPPED_COSTS = "Shipped_Week_Costs"  # the search counts these by itself, at the shipped rates
_OBJECTIVE = ("Week_Cost", _SHIPPED_COSTS)
_MANY = 1e4  # more loads than a forest sends in a day


def with_week_edits(
    edits: Edits,
    tactical: Tactical,
    opening_stock: Mapping[tuple[str, str], float],
    chosen: Values | None = None,
) -> Edits:
    """Return the edits with those of `tactical.mod`, for a week that opens with these stocks.

    `chosen` is a solution of the model, for variables that the search cannot work out alone.
    """
    changes, week = tactical.model.changes, tactical.instance.week
    ids, data = Ids.of(week), tactical.data("tactical")
    program = tactical.model.translate(data, {*changes.names, *_DEFINITIONS})
    # Where there is stock, shortfall is no linear function of the loads. It is taken as 0.
    stocked = {ids.within(key) for key, stock in week.stock.items() if stock.capacity}
    shorts = program.columns.get("Short", {})
    assumed = {number for index, number in shorts.items() if index[:2] in stocked}
    constants: dict[Column, float] = {("Short", i): 0 for i in shorts if shorts[i] in assumed}
    constants |= {("Empty_Minutes", (day,)): 0 for day in week.days} | {SHIPPED_COST: 0}
    constants |= {("Stock", (*key, 0)): 0 for key in stocked}
    constants |= {("Stock", (*key, 0)): n for key, n in ids.within(opening_stock).items()}
    if changes.objective:
        shipped = tactical.model.unedited.translate(tactical.as_shipped(data), _OBJECTIVE)
        program = replace(program, cost=program.cost - _shipped_costs(program, shipped, changes))

    unfollowed = {
        name for name in changes.constraints if assumed and "Short" in changes.words(name)
    }
    unfollowed -= set(_DEFINITIONS)
    unfollowed |= {_SHIPPED_COSTS}.intersection(changes.constraints)
    # The search delivers all that it can, so it cannot follow an objective that would rather not.
    for number in (*shorts.values(), *program.columns.get("Week_Short", {}).values()):
        if program.cost[number] < -1e-6 or (number in assumed and program.cost[number] > 1e-6):
            unfollowed.add(changes.objective)
    matrix = Matrix(program, _KNOWN, changes.own_variables, constants, changes.variables)
    payloads, stricter = _take_load_caps(matrix, tactical, changes.names if week.weighed else ())
    matrix.eliminate()
    terms, limits = _read(matrix, changes, unfollowed)
    rows = _rows(matrix, terms, limits, chosen or {})

    counts: dict[str, dict[Any, Terms]] = {name: {} for name in _COUNTS}
    days_of = defaultdict(set)
    for number, its_terms in terms.items():
        name, (*places, day) = matrix.columns[number]
        counts[name][*map(ids.name, places), int(day)] = tuple(its_terms)
        for term in its_terms:
            days_of[term.row].add(int(day))
    return replace(
        edits,
        payloads=payloads,
        hauls=counts["Loads"],
        amounts=counts["Amount"],
        by_loader=counts["By_Loader"],
        week_rows=_with_days(rows, days_of),
        unfollowed_weekly=frozenset(unfollowed | stricter),
    )


def _read(
    matrix: Matrix, changes: Changes, unfollowed: set[str]
) -> tuple[dict[int, list[Term]], dict[Row, Limit]]:
    """Return each column's terms, and the rows' limits. Other rows join `unfollowed`."""
    terms: dict[int, list[Term]] = defaultdict(list)
    limits: dict[Row, Limit] = {}
    bans: dict[int, Term] = {}
    known = {*_KNOWN, *changes.own_variables}
    for line in (matrix.objective, *matrix.lines):
        name = changes.objective if line is matrix.objective else line.name
        if name not in changes.names or name in unfollowed:
            continue
        if not matrix.variables(line) <= known:
            unfollowed.add(name)
            continue
        row = PRICE if line is matrix.objective else Row(name, line.subscripts, weekly=True)
        is_plain = matrix.variables(line) <= {"Loads", "By_Loader", "Works"}
        held = line.held_at_zero() if is_plain else []
        bans |= dict.fromkeys(held, Term(Row(name, BANNED, weekly=True), 1.0))
        if row == PRICE or (len(held) < len(line.terms) and not _always_holds(matrix, line)):
            limits |= {} if row == PRICE else {row: Limit(line.least, line.most)}
            for number, value in line.terms.items():
                terms[number] += [Term(row, value)] if abs(value) > 1e-9 else []
    for number, ban in bans.items():
        name, index = matrix.columns[number]
        terms.pop(number, None)
        terms[matrix.number("By_Loader", index) if name == "Works" else number].append(ban)
    return {number: its_terms for number, its_terms in terms.items() if its_terms}, limits


def _rows(
    matrix: Matrix, terms: dict[int, list[Term]], limits: dict[Row, Limit], chosen: Values
) -> Rows:
    """Return the rows with their variables, which leave `terms`. Only the counts stay there."""
    own, works, values, links = {}, {}, {}, {}
    counted = {term.row for n, its in terms.items() if not matrix.is_own(n) for term in its}
    for number in [n for n in terms if matrix.columns[n][0] not in _COUNTS]:
        (name, index), (row, variable) = matrix.columns[number], matrix.variable(number, True)
        its = terms.pop(number)
        if name == "Works":  # it is 1 just when a loader has a load
            link = Row("Loader_Most", f"{row.subscripts} works", weekly=True)
            links[link] = Limit(-math.inf, 0.0, owner=row)
            works[row] = variable._replace(terms=(*its, Term(link, -_MANY)), rest=-math.inf)
            terms.setdefault(matrix.number("By_Loader", index), []).append(Term(link, 1.0))
        else:
            own[row] = variable._replace(terms=tuple(its))
            values[row] = chosen.get(name, {}).get(index, 0.0)
    rows = with_owners(Rows(limits, own), counted, values)
    return Rows({**rows.limits, **links}, {**works, **rows.variables})


def _with_days(rows: Rows, days_of: dict[Row, set[int]]) -> Rows:
    """Mark what rests on the loads of a single day. `days_of` has the days of each row's counts."""
    for name, variable in rows.variables.items():
        its = [term.row for term in variable.terms if term.row != PRICE]
        days_of[name] = set().union(*(days_of[r] for r in its if rows.limits[r].owner == name))
        for row in its:
            days_of[row] |= days_of[name]
    day = defaultdict(int, {row: min(days) for row, days in days_of.items() if len(days) == 1})
    return Rows(
        {row: limit._replace(day=day[row]) for row, limit in rows.limits.items()},
        {name: variable._replace(day=day[name]) for name, variable in rows.variables.items()},
    )


def _always_holds(matrix: Matrix, line: Line) -> bool:
    """Return whether the row holds whenever counts are at least 0, and `Works` at most 1."""
    return matrix.variables(line) <= set(_KNOWN) and all(
        sum(
            value if matrix.columns[number][0] == "Works" else math.inf
            for number, value in terms.items()
            if value > 0
        )
        <= most
        for terms, most in line.from_above()
    )


def _shipped_costs(program: Program, shipped: Program, changes: Changes) -> Floats:
    """Return what the shipped objective charges for each column. The search counts that anyway."""
    if SHIPPED_COST[1] not in program.columns.get(SHIPPED_COST[0], {}):
        # An older copy has the terms of that one row in its objective.
        shipped.cost[shipped.entry_columns] -= shipped.entry_values
    costs = shipped.values(shipped.cost)
    return program.vector({name: costs[name] for name in costs if changes.is_shipped(name)})


def _take_load_caps(
    matrix: Matrix, tactical: Tactical, names: Collection[str]
) -> tuple[dict[int, float], set[str]]:
    """Take the rows `Amount <= cap * Loads` of these constraints out of the matrix.

    The search has one payload for a fleet, so that becomes the lowest cap on its hauls. A cap under
    a fleet's least load bans the haul. Returns the payloads, and the constraints made stricter.
    """
    ids, vehicles = Ids.of(tactical.instance.week), tactical.instance.vehicles
    fleets: dict[Index, tuple[int, ...]] = ids.within(tactical.reach.hauls)
    sizes: dict[int, dict[Index, float]] = defaultdict(dict)  # by fleet and haul
    for index, rows in fleets.items():
        for row in rows:
            sizes[row][index] = vehicles[row].payload
    capping, stricter = set(), set()
    for line in matrix.lines:
        if line.name not in names or not (caps := _caps(matrix, line)):
            continue
        if len(caps) > 1 and any(caps.values()):
            stricter.add(line.name)
        line.terms, line.least, line.most = {}, -math.inf, 0.0
        for index, cap in caps.items():
            if all(vehicles[row].least_load <= cap for row in fleets[index]):
                capping.add(line.name)
                for row in fleets[index]:
                    sizes[row][index] = min(sizes[row][index], cap)
                continue
            line.terms[matrix.number("Loads", index)] = 1.0
            if any(vehicles[row].least_load <= cap for row in fleets[index]):
                stricter.add(line.name)
    if any(len(set(own.values())) > 1 for own in sizes.values()):
        stricter |= capping
    return {row: min(own.values()) for row, own in sizes.items()}, stricter


def _caps(matrix: Matrix, line: Line) -> dict[Index, float]:
    """Return by haul the most on a load that is sure to meet the row, if it is such a cap."""
    if not {"Amount"} <= matrix.variables(line) <= {"Amount", "Loads"}:
        return {}
    sides = [
        ({matrix.columns[number]: value for number, value in terms.items()}, most)
        for terms, most in line.from_above()
    ]
    # No amount is negative, so the other side of `Amount = 0` says nothing.
    sides = [(terms, most) for terms, most in sides if most < 0 or max(terms.values()) > 0]
    if len(sides) != 1 or sides[0][1] != 0:
        return {}
    terms, unit = sides[0][0], 10**DECIMALS
    if any((value > 0) != (name == "Amount") for (name, _), value in terms.items()):
        return {}
    caps = {
        index: math.floor(-terms.get(("Loads", index), 0) / value * unit + 1e-6) / unit
        for (name, index), value in terms.items()
        if name == "Amount"
    }
    on_other_hauls = any(index not in caps for _, index in terms)
    return {} if on_other_hauls else caps
