"""A translated model's objective and rows, less the variables that equations define."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from ltsp_runner.engines.interface import Column, Index
from ltsp_runner.engines.program import TOLERANCE, Program
from ltsp_runner.problem.edits import Row, Variable


@dataclass(eq=False)
class Line:
    """A row of the matrix, with its coefficients by column number."""

    name: str
    subscripts: str
    terms: dict[int, float]
    least: float
    most: float

    def from_above(self) -> Iterator[tuple[dict[int, float], float]]:
        """Yield each finite bound of the row, as terms whose sum is at most a number."""
        if self.most < math.inf:
            yield self.terms, self.most
        if self.least > -math.inf:
            yield {column: -value for column, value in self.terms.items()}, -self.least

    def held_at_zero(self) -> list[int]:
        """Return the columns that cannot be 1, if no column can be below 0."""
        return [
            column
            for terms, most in self.from_above()
            if min(terms.values(), default=0) >= 0
            for column, value in terms.items()
            if value > most + TOLERANCE
        ]


class Matrix:
    """A program's rows, in which variables can be substituted.

    `known` names the variables that the search has, and `own` those that it is to work out. The
    bounds of any other variables in `bounded` become rows under their names.
    """

    def __init__(
        self,
        program: Program,
        known: Collection[str],
        own: Collection[str],
        constants: Mapping[Column, float],
        bounded: Collection[str],
    ) -> None:
        self._program, self._known, self._own = program, known, own
        self.columns = program.entries
        costs = {number: cost for number, cost in enumerate(program.cost.tolist()) if cost}
        self.objective = Line("", "", costs, -math.inf, math.inf)
        others = (n for n, (name, _) in self.columns.items() if name in bounded and name not in own)
        self.lines = [*_lines(program), *filter(None, map(self._bounds, others))]
        fixed = {n: constants[column] for n, column in self.columns.items() if column in constants}
        for number in self.columns:
            if not self._is_known(number) and program.lower[number] == program.upper[number]:
                fixed[number] = float(program.lower[number])
        self._lines_with: dict[int, dict[Line, None]] = defaultdict(dict)
        for line in (self.objective, *self.lines):
            for number in line.terms:
                if number in fixed or not self._is_known(number):
                    self._lines_with[number][line] = None
        for number, value in fixed.items():
            self._substitute(number, {}, value)

    def eliminate(self) -> None:
        """Replace one variable by each equation that defines it. Its bounds become a row."""
        defining = set()
        for line in self.lines:  # it grows meanwhile
            number = self._defined_by(line)
            if number is None or (level := self._level(line, number)) is None:
                continue
            pivot = line.terms[number]
            terms = {n: -value / pivot for n, value in line.terms.items() if n != number}
            whole = all(float(value).is_integer() for value in (level / pivot, *terms.values()))
            whole &= abs(pivot) == 1 and all(
                self._program.integer[n] for n in filter(self.is_own, terms)
            )
            if whole or not self._program.integer[number]:
                if self.is_own(number) and (bounds := self._bounds(number)):
                    self.lines.append(bounds)
                    self._lines_with[number][bounds] = None
                for other in line.terms:
                    self._lines_with[other].pop(line, None)
                self._substitute(number, terms, level / pivot)
                defining.add(line)
        self.lines = [line for line in self.lines if line not in defining]

    def is_own(self, number: int) -> bool:
        return self.columns[number][0] in self._own

    def variable(self, number: int, weekly: bool = False) -> tuple[Row, Variable]:
        """Return a column's name and its bounds, as the search has them."""
        (name, index), program = self.columns[number], self._program
        bounds = float(program.lower[number]), float(program.upper[number])
        row = Row(name, ",".join(map(str, index)), weekly)
        return row, Variable(*bounds, bool(program.integer[number]))

    def number(self, name: str, index: Index) -> int:
        """Return an entry's column. An entry that is in no row gets a new number."""
        number = self._program.columns.get(name, {}).get(index, len(self.columns))
        self.columns[number] = name, index
        return number

    def variables(self, line: Line) -> set[str]:
        return {self.columns[number][0] for number in line.terms}

    def _is_known(self, number: int) -> bool:
        return self.columns[number][0] in self._known

    def _defined_by(self, line: Line) -> int | None:
        """Return the variable that the row would best be solved for, if it were an equation."""
        unknown = [number for number in line.terms if not self._is_known(number)]
        if own := list(filter(self.is_own, unknown)):
            return max(own, key=self._freedom)
        return unknown[0] if len(unknown) == 1 else None

    def _freedom(self, number: int) -> tuple[bool, float, bool, str]:
        """Rank the variables of an equation, in the same way on any network."""
        program, column = self._program, self.columns[number]
        room = float(program.upper[number] - program.lower[number])
        return not program.integer[number], room, column[0] == "Added_Cost", str(column)

    def _level(self, line: Line, number: int) -> float | None:
        """Return the row's value, if it is an equation or the variable's cost makes it tight."""
        if line.least == line.most:
            return line.most
        cost, program = self.objective.terms.get(number, 0.0), self._program
        if math.isfinite(program.lower[number]) or program.integer[number]:
            return None
        if self._lines_with[number].keys() != {line, self.objective}:
            return None
        level = line.least if cost * line.terms[number] > 0 else line.most
        return level if math.isfinite(level) else None

    def _substitute(self, number: int, terms: Mapping[int, float], constant: float) -> None:
        for line in self._lines_with.pop(number, ()):
            factor = line.terms.pop(number, 0.0)
            line.least, line.most = line.least - factor * constant, line.most - factor * constant
            for other, value in terms.items():
                line.terms[other] = line.terms.get(other, 0.0) + factor * value
                if abs(line.terms[other]) < 1e-12:
                    del line.terms[other]
                elif not self._is_known(other):
                    self._lines_with[other][line] = None

    def _bounds(self, number: int) -> Line | None:
        row, (least, most, *_) = self.variable(number)
        is_free = (least, most) == (-math.inf, math.inf)
        return None if is_free else Line(row.name, row.subscripts, {number: 1.0}, least, most)


def with_terms(program: Program) -> set[str]:
    """Return the constraints that have a term in some row, other than the cost that they set."""
    rows = program.rows_with(~program.columns_of(["Added_Cost"]))
    return {program.constraints[number] for number in set(program.row_constraint[rows].tolist())}


def _lines(program: Program) -> Iterator[Line]:
    bounds = program.row_lower.tolist(), program.row_upper.tolist()
    for full_name, terms, least, most in zip(
        program.row_names, program.rows(), *bounds, strict=True
    ):
        name, _, index = full_name.partition("[")
        yield Line(name, index[:-1], terms, least, most)
