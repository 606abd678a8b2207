"""Edits that the search keeps as a fleet's own limits: rests, weeks, shares and loads' sizes."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, fields, replace

from ltsp_runner.driver.allowances import Tightening, Tightenings
from ltsp_runner.driver.ids import Ids
from ltsp_runner.driver.tactical import Tactical
from ltsp_runner.driver.tactical_data import haul_index
from ltsp_runner.edits.matrix import Line, Matrix
from ltsp_runner.engines.interface import Index
from ltsp_runner.problem.edits import Edits
from ltsp_runner.problem.instance import VehicleType
from ltsp_runner.problem.week import DECIMALS


@dataclass(frozen=True, kw_only=True)
class FleetEdits(Edits):
    """Both are by fleet's row."""

    tightenings: Tightenings = field(default_factory=dict)  # from sltsp.mod
    payloads: Mapping[int, float] = field(default_factory=dict)  # from tactical.mod

    @classmethod
    def of(cls, edits: Edits) -> "FleetEdits":
        return cls(**{one.name: getattr(edits, one.name) for one in fields(edits)})

    def with_week(self, other: Edits) -> Edits:
        return replace(self.of(super().with_week(other)), payloads=self.of(other).payloads)

    def vehicle(self, row: int, as_given: VehicleType) -> VehicleType:
        vehicle = self.tightenings.get(row, Tightening()).of(as_given)
        return replace(vehicle, payload=self.payloads.get(row, vehicle.payload))


def take_load_caps(
    matrix: Matrix, tactical: Tactical, names: Collection[str]
) -> tuple[dict[int, float], set[str]]:
    """Take the rows `Amount <= cap * Loads` of these constraints out of the matrix.

    The search has one payload for a fleet, so that becomes the lowest cap on its hauls. A cap under
    a fleet's least load bans the haul. Also returns the constraints that are thus made stricter.
    """
    ids, vehicles = Ids.of(tactical.instance.week), tactical.instance.vehicles
    fleets: dict[Index, tuple[int, ...]] = {
        haul_index(ids, haul): rows for haul, rows in tactical.reach.hauls.items()
    }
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
    """By haul, the most on a load that is sure to meet the row. Nothing for a row of other form."""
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
