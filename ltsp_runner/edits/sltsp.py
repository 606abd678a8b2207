"""Translating the edited statements of `sltsp.mod` on a few arcs, to see what they do to each.

The arcs need not form a network, since the shipped constraints are left out. `Places` makes them,
and `Probe` reads their coefficients.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from statistics import median

from ltsp_runner.driver.day import Day
from ltsp_runner.driver.network import DRIVES, Arc
from ltsp_runner.driver.sltsp import Daily
from ltsp_runner.driver.sltsp_data import Terms as DayTerms
from ltsp_runner.driver.sltsp_data import day_data
from ltsp_runner.driver.tightenings import TYING
from ltsp_runner.edits.matrix import Line, Matrix, with_terms
from ltsp_runner.edits.places import Places, Point
from ltsp_runner.engines import dat
from ltsp_runner.engines.interface import Index, Source
from ltsp_runner.engines.own_rules import SHIPPED_COST
from ltsp_runner.engines.program import translate
from ltsp_runner.problem.edits import (
    ANY_DAY,
    BANNED,
    PRICE,
    Limit,
    Rates,
    Row,
    Rows,
    Term,
    Terms,
    Variable,
)
from ltsp_runner.problem.errors import ModelError, TooLargeError

Effect = tuple[tuple[Row, float], ...]  # an arc's coefficients, in the order of their rows

_SHIFTS = ("Shift_Start", "Shift_End")
_COUNTS = ("Trucks", "loads")
_KNOWN = (*_COUNTS, *_SHIFTS)
_HOOKS = ("Left", "Haulier_Cost")  # the search counts their costs by itself
# A statement that uses these names depends on the whole network, so single arcs cannot show it.
_OF_NETWORK = {"NODES", "LUNCHLESS_ARCS", "PAST_ARCS", "STOPPED_ARCS", "Begun", "Done"}
# These depend on the plan: the loads' amounts, a haulier's pay, and what other days leave this one.
_OF_PLAN = {"WEIGHED", "Haulier_Cost", "last_back", "next_out", "other_days", "fleet_most"}
# The members of these are numbered afresh in each network, and so are the rows that they index.
_RENUMBERED = {"ARCS", "slots", "MILL_SLOTS", "SHORTCUTS"}
_OF_TIME = {"starts", "ends", "slot_time", "slots", "MILL_SLOTS", *_SHIFTS}
_FEW_ARCS = 10  # a rule that is too large on so few is refused at once
_BIG_M = 1e4
_EVERY_ARC = "subject to ltsp_every_arc: sum {a in ARCS} Trucks[a] >= -1;"


class Misread(Exception):
    """A constraint was taken for a ban, but its terms have both signs. The survey must restart."""


@dataclass
class SlotRules:
    """What has been seen of the limits that have a row for each slot."""

    names: set[str] = field(default_factory=set)
    kinds: set[str] = field(default_factory=set)  # of their arcs
    across_sites: bool = False  # a row has arcs at two sites
    longest: int = 0  # minutes between two arcs of a row


class Probe:
    """Measures arcs, and gathers the rows, rates and shifts' terms that it sees on the way.

    `by_day`, `by_crew`, `by_time` and `by_loads` say what the edits can tell apart. `unfollowed`
    names the statements that the search cannot follow.
    """

    def __init__(self, daily: Daily, places: Places, slot_rules: Collection[str] = ()) -> None:
        """Given `slot_rules`, it reads only those, on networks that must have the same slots."""
        self._daily, self._places = daily, places
        self._changes = changes = daily.model.changes
        self.unfollowed = {name for name in changes.names if _OF_NETWORK & changes.uses([name])}
        of_plan, renumbered = (set(filter(changes.is_shipped, s)) for s in (_OF_PLAN, _RENUMBERED))
        self.unfollowed |= {n for n in changes.constraints if of_plan & changes.uses([n])}
        self.unfollowed -= set(TYING)
        self._renumbered = {n for n in changes.names if renumbered & changes.indexed_by(n)}
        # With arcs missing, `Trucks[a] <= sum of other arcs` would look like a ban.
        self._by_arc = {name for name in changes.names if "ARCS" in changes.indexed_by(name)}
        self.unfollowed |= {n for n in self._by_arc if changes.words(n).count("Trucks") > 1}
        self._kept = set(slot_rules or changes.names) - self.unfollowed
        self._own = changes.own_variables - self._renumbered
        self._renumbered -= set(slot_rules)
        self.slot_rules = SlotRules()
        used = changes.uses(self._kept, ignored={"OWN_RATES", "DAY_COSTS"})  # in every objective
        self.by_day, self.by_crew = "day" in used or "SPLIT_SITES" in used, "BASES" in used
        self.by_day |= bool(daily.instance.week.truck_hours and {"leaves_from", "back_by"} & used)
        self.by_time = not _OF_TIME.isdisjoint(used)
        self.by_crew |= bool({"START_ARCS", "END_ARCS", "DELIVERIES"} & used) or places.ways_differ
        self.by_loads = "loads" in used
        self._as_variable = "loads" if self.by_loads else ""
        self.rates: Rates | None = None
        self.with_terms: set[str] = set()  # the constraints in which some arc has had a term
        self._bounds: dict[tuple[int, Row], tuple[float, float] | None] = {}  # None if they vary
        self._shifts: dict[tuple[str, int, int], tuple[dict[Row, float], ...]] = {}
        self._variables: dict[tuple[int, Row], tuple[Variable, dict[Row, float]]] = {}
        self._switches: set[Row] = set()
        self.counted: set[Row] = set()  # the rows in which some arc or shift has had a term
        self._signs: dict[Row, set[bool]] = defaultdict(set)
        self._banning: set[str] = set()
        self._mixed: set[str] = set()
        self._translations: Counter[int] = Counter()  # by day

    def measure(self, day: int, points: Sequence[Point]) -> list[Effect]:
        """Return each arc's coefficients in the edits. The arcs all lie on that day.

        Raises `Misread` if earlier answers turn out to be wrong.
        """
        places = self._places
        arcs = [places.arc(p.place, p.crew or places.crews[p.place][0], p.time) for p in points]
        arcs += (  # every loader is in every network, so that its rows are too
            places.arc(place, crews[0], places.span(place)[0])
            for place, crews in places.crews.items()
            if place.loader is not None
        )
        # A bound that depends on the day's loads shows itself by varying.
        self._translations[day] += 1
        hauls = Counter(dict.fromkeys(places.day.hauls, 1 + 6 * (self._translations[day] % 2)))
        matrix = self._matrix(replace(places.day, number=day or 1, hauls=hauls), arcs)
        if self.rates is None and self._changes.objective in self._kept:
            self.rates = self._rates(matrix, arcs)
        effects = self._effects(day, matrix, arcs, self._terms(day, matrix, arcs))
        return [_in_order(effect) for effect in effects[: len(points)]]

    def rows(self, day: int) -> Rows:
        """Return a day's rows. A row that an empty day lacks holds only where it is used."""
        try:
            empty = self._matrix(Day(self._daily.instance, day, Counter()), [])
            always = {Row(line.name, line.subscripts) for line in empty.lines}
        except ModelError:
            always = {row for _, row in self._bounds} - self._switches
        probed = day if self.by_day else ANY_DAY
        limits = {
            row: Limit(*bounds, if_used=row not in always, is_switch=row in self._switches)
            for (its_day, row), bounds in self._bounds.items()
            if its_day == probed and bounds
        }
        variables = {
            name: variable._replace(terms=tuple(Term(*term) for term in sorted(terms.items())))
            for (its_day, name), (variable, terms) in self._variables.items()
            if its_day == probed
        }
        return Rows(limits, variables)

    def shifts(self, day: int) -> Iterator[tuple[tuple[str, int, int], tuple[Terms, Terms]]]:
        """Yield the terms at the start and at the end of each loader's shift on that day."""
        for (forest, loader, its_day), ends in self._shifts.items():
            first, last = (tuple(Term(r, 0.0, n) for r, n in _in_order(end)) for end in ends)
            if its_day == (day if self.by_day else ANY_DAY) and (first or last):
                yield (forest, loader, day), (first, last)

    def _matrix(self, day: Day, arcs: Sequence[Arc]) -> Matrix:
        """Translate the edits on these arcs."""
        changes, solver = self._changes, self._daily.model
        model = changes.only(self._kept, self._as_variable)
        if "Trucks" in changes.variables:  # an arc that no row has gets no column, so no bounds
            model = model.appended(Source(model.name, _EVERY_ARC))
        data = day_data(day, arcs, DayTerms(self._daily.tight, nodes=False))
        data = replace(data, text=dat.without(data.text, self._as_variable.split()))
        try:
            program = translate(model, solver.data_files(data))
        except TooLargeError as error:
            if len(arcs) <= _FEW_ARCS:
                raise
            self._matrix(day, arcs[:_FEW_ARCS])  # a plan's own network may be small enough
            raise ModelError(*error.args) from None
        except ModelError:
            if not (self._as_variable and arcs):
                raise
            self._as_variable = ""  # the edit is not linear in it
            return self._matrix(day, arcs)
        self.with_terms |= with_terms(program)
        names = filter(changes.is_shipped, _HOOKS)
        hooks = {(name, index): 0.0 for name in names for index in program.columns.get(name, ())}
        hooks[SHIPPED_COST] = 0.0
        matrix = Matrix(
            program, _KNOWN, self._own, hooks, self._kept.intersection(changes.variables)
        )
        matrix.eliminate()
        return matrix

    def _terms(self, day: int, matrix: Matrix, arcs: Sequence[Arc]) -> dict[int, dict[Row, float]]:
        """Return each column's coefficients in the rows that the search can follow."""
        terms: dict[int, dict[Row, float]] = defaultdict(dict)
        known = {*_KNOWN, *self._own}
        for number, cost in matrix.objective.terms.items():
            terms[number][PRICE] = cost
        if not matrix.variables(matrix.objective) <= known:
            self.unfollowed.add(self._changes.objective)
        lines = [line for line in matrix.lines if line.name in self._kept]
        self._note_signs(lines)
        for line in lines:
            variables, row = matrix.variables(line), Row(line.name, line.subscripts)
            banned = self._banned(matrix, line, variables, arcs)
            is_countable = variables <= known and line.name not in self._renumbered
            if banned is not None:
                self._banning.update([line.name] if banned else [])
                for number in banned:
                    terms[number][Row(line.name, BANNED)] = 1.0
            elif is_countable:
                self._note_row(day, row, line.least, line.most)
                for number, value in line.terms.items():
                    terms[number][row] = value
            elif levels := _levels(matrix, line, self._own):
                for arc, number, least, most in levels:
                    switch = Row(line.name, BANNED)
                    if least < most:
                        switch = Row(line.name, f"{least} <= {matrix.columns[number]} <= {most}")
                        self._note_row(day, switch, least, most)
                        self._switches.add(switch)
                        terms[number][switch] = 1.0
                    terms[arc][switch] = 1.0
            else:
                usual_bounds = line.name in self._changes.variables and line.least <= 0
                has_no_arc = bool(variables) and variables <= self._own
                if not (usual_bounds or has_no_arc or self._is_slot_limit(matrix, line, arcs)):
                    self.unfollowed.add(line.name)
        return terms

    def _note_row(self, day: int, row: Row, least: float, most: float) -> None:
        bounds = round(least, 9), round(most, 9)
        if self._bounds.setdefault((day, row), bounds) != bounds:
            self._bounds[day, row] = None
            self.unfollowed.add(row.name)

    def _note_variable(self, day: int, name: Row, seen: Variable, terms: dict[Row, float]) -> None:
        """Record a variable's terms. A binary's that varies with the day's loads is a big M."""
        before, known = self._variables.setdefault((day, name), (seen, {}))
        widest = min(before.least, seen.least), max(before.most, seen.most)
        self._variables[day, name] = Variable(*widest, seen.is_whole), known
        for row, value in terms.items():
            if abs(known.setdefault(row, value) - value) < 1e-6:
                continue
            if _is_binary(seen) and row != PRICE:
                known[row] = math.copysign(_BIG_M, value)
            else:
                self.unfollowed.add(row.name or self._changes.objective)

    def _is_slot_limit(self, matrix: Matrix, line: Line, arcs: Sequence[Arc]) -> bool:
        """Return whether the row limits all crews' services near a slot, and if so record it."""
        if line.name in self._by_arc or matrix.variables(line) - self._own != {"Trucks"}:
            return False
        flows = {number: value for number, value in line.terms.items() if not matrix.is_own(number)}
        its = [arcs[int(matrix.columns[number][1][0]) - 1] for number in flows]
        kinds, times = {arc.kind for arc in its}, [arc.starts for arc in its]
        from_above = line.least <= 0 < min(flows.values())
        if len(flows) < len(line.terms):  # a variable of the modeller's may stand on either side
            from_above = any(min(terms[n] for n in flows) > 0 for terms, _ in line.from_above())
        by_crew = "BASES" in self._changes.uses([line.name])
        if by_crew or not (from_above and kinds <= {"loading", "unloading"}):
            return False
        seen = self.slot_rules
        seen.names.add(line.name)
        seen.kinds |= kinds
        seen.across_sites |= len({arc.sites() for arc in its}) > 1
        seen.longest = max(seen.longest, max(times) - min(times))
        return True

    def _note_signs(self, lines: Sequence[Line]) -> None:
        """Record which constraints have terms of both signs, and so are not bans."""
        for line in (line for line in lines if line.name not in self._mixed):
            alone = line.name in self._renumbered
            signs = set() if alone else self._signs[Row(line.name, line.subscripts)]
            signs.update(value > 0 for value in line.terms.values())
            if len(signs) > 1:
                self._mixed.add(line.name)
        if self._banning & self._mixed:
            self._banning.clear()
            raise Misread

    def _banned(
        self, matrix: Matrix, line: Line, variables: Collection[str], arcs: Sequence[Arc]
    ) -> list[int] | None:
        """Return the columns that a row holds at zero, or None if it does anything else."""
        if len(line.terms) == 1 and set(_SHIFTS).issuperset(variables):
            return self._off_shift(matrix, line, arcs)
        if line.name in self._mixed or any(name not in _COUNTS for name in variables):
            return None
        held = line.held_at_zero()
        if line.name in self._renumbered:
            return held if len(held) == len(line.terms) else None
        is_zero = min((most for _, most in line.from_above()), default=1) == 0
        return held if is_zero and held and len(held) == len(line.terms) else None

    def _off_shift(self, matrix: Matrix, line: Line, arcs: Sequence[Arc]) -> list[int] | None:
        """Return the loadings that a bound on a shift's start or end rules out.

        Returns None if it asks for a shift that starts sooner or ends later.
        """
        ((number, value),) = line.terms.items()
        variable, loader = matrix.columns[number]
        at_end, name = variable == "Shift_End", self._loader(loader)
        if any(at_end == (terms[number] < 0) for terms, _ in line.from_above()):
            return None
        return [
            matrix.number("Trucks", (n,))
            for n, arc in enumerate(arcs, 1)
            if arc.tail and (arc.tail.site, arc.loader) == name
            if not line.least <= value * (arc.starts + arc.busy * at_end) <= line.most
        ]

    def _effects(
        self, day: int, matrix: Matrix, arcs: Sequence[Arc], terms: dict[int, dict[Row, float]]
    ) -> list[dict[Row, float]]:
        """Return each arc's terms, and record those of the shifts and the variables."""
        ids, rates = self._places.day.ids, self.rates
        for number in list(filter(matrix.is_own, terms)):
            self._note_variable(day, *matrix.variable(number), terms.pop(number))
        self.counted.update(*terms.values())
        effects = [{PRICE: -_searched_cost(arc, rates)} if rates else {} for arc in arcs]
        hauling = defaultdict(list)
        for effect, arc in zip(effects, arcs, strict=True):
            if arc.cargo:
                hauling[*ids.within(arc.sites()), arc.cargo].append(effect)
        for place in (place for place in self._places.crews if place.loader is not None):
            idle = rates.idle[place.origin] if rates else 0.0
            self._shifts[place.origin, place.loader or 0, day] = {PRICE: idle}, {PRICE: -idle}
        for number, its_terms in terms.items():
            name, index = matrix.columns[number]
            targets = [effects[int(index[0]) - 1]] if name == "Trucks" else []
            if name == "loads":
                targets = hauling[index]
            elif name in _SHIFTS:
                targets = [self._shifts[*self._loader(index), day][_SHIFTS.index(name)]]
            for target in targets:
                for row, value in its_terms.items():
                    target[row] = target.get(row, 0.0) + value
        return effects

    def _rates(self, matrix: Matrix, arcs: Sequence[Arc]) -> Rates:
        """Fit rates to the objective: the median for driving, the least for waiting and idling."""
        costs = {matrix.columns[number]: cost for number, cost in matrix.objective.terms.items()}
        priced = [(arc, costs.get(("Trucks", (n,)), 0.0)) for n, arc in enumerate(arcs, 1)]
        waiting = max(0.0, min((cost for arc, cost in priced if arc.kind == "waiting"), default=0))
        driving = [
            (cost - waiting * (arc.ends - arc.starts - arc.busy)) / arc.busy
            for arc, cost in priced
            if arc.kind in DRIVES and arc.busy
        ]
        idle: dict[str, list[float]] = {f.name: [] for f in self._daily.instance.week.forests}
        for (name, index), cost in costs.items():
            if name == "Shift_End":
                idle[self._loader(index)[0]] += cost, -costs.get(("Shift_Start", index), 0.0)
        least = {forest: max(0.0, min(rates, default=0)) for forest, rates in idle.items()}
        return Rates(max(0.0, median(driving or [0])), waiting, least)

    def _loader(self, index: Index) -> tuple[str, int]:
        forest, _, number = str(index[0]).partition(".")
        return self._places.day.ids.name(forest), int(number or 1) - 1


def _searched_cost(arc: Arc, rates: Rates) -> float:
    """Return what the search charges for the arc by itself, once it has those rates."""
    cost = rates.waiting * (arc.ends - arc.starts - arc.busy)
    if arc.tail and arc.loader is not None:
        return cost - rates.idle[arc.tail.site] * arc.busy
    return cost + rates.driving * arc.busy * (arc.kind in DRIVES)


def _is_binary(variable: Variable) -> bool:
    return variable[:3] == (0, 1, True)


def _levels(
    matrix: Matrix, line: Line, own: Collection[str]
) -> list[tuple[int, int, float, float]]:
    """Read a row such as `Last >= ends[a] * Trucks[a]`, in which any one arc bounds a variable.

    Returns each arc's column with the variable's, and its bounds if that arc is used. They are
    rounded inwards to six binary digits, so that arcs at about one time can share a row.
    Bounds that the variable cannot reach are both infinite, with one sign.
    """
    variables = [number for number in line.terms if matrix.is_own(number)]
    sides = list(line.from_above())
    if len(variables) != 1 or len(sides) != 1 or matrix.variables(line) - {*own} != {"Trucks"}:
        return []
    (terms, most), (number,) = sides[0], variables
    factor, variable = terms[number], matrix.variable(number)[1]
    flows = {arc: value for arc, value in terms.items() if arc != number}
    counts_arcs = max(flows.values()) <= abs(factor) and not _is_binary(variable)
    if min(flows.values()) < 0 or counts_arcs:
        return []
    levels = []
    for arc, value in flows.items():
        room = (most - value) / abs(factor)  # for the variable, or for its negative
        grid = max(2.0 ** (math.frexp(room)[1] - 6), float(variable.is_whole))
        least = variable.least if factor > 0 else -variable.most
        room = (
            -math.inf if room < least - 1e-9 else max(least, math.floor(room / grid + 1e-9) * grid)
        )
        levels.append((arc, number, *((-math.inf, room) if factor > 0 else (-room, math.inf))))
    return levels


def _in_order(effect: dict[Row, float]) -> Effect:
    """Sort the coefficients and drop the zeros. A banned arc keeps only its ban."""
    if not effect:
        return ()
    if bans := [(row, 1.0) for row in effect if row.subscripts == BANNED]:
        return (min(bans),)
    return tuple(sorted((row, round(v, 7)) for row, v in effect.items() if abs(v) > 1e-6))
