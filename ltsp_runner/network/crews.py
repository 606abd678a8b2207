"""The trucks that share one copy of the network: the model's BASES."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from ltsp_runner.ids import Ids
from ltsp_runner.week import Fleet, Week


@dataclass(frozen=True, eq=False)
class Crew:
    """A fleet's trucks or, where a rule is about single drivers, one of its drivers."""

    id: str
    fleet: Fleet
    trucks: tuple[str, ...]
    shift: int


class Roster:
    """A week's crews, and its products grouped into cargoes that every fleet treats alike."""

    def __init__(self, week: Week) -> None:
        self.week, self.ids = week, Ids.of(week)
        trucks: dict[Fleet, list[str]] = defaultdict(list)
        for truck, fleet in week.trucks.items():
            trucks[fleet].append(truck)
        parts: dict[str, tuple[Fleet, tuple[str, ...], int]] = {}
        for fleet, names in trucks.items():
            alike = fleet.max_hours is None and fleet.shifts == 1
            pooled = [n for n in names if alike and not any(e.stops(n) for e in week.events)]
            if pooled:
                alone = sum(other.name == fleet.name for other in trucks) == 1
                label = fleet.name if alone else f"{names[0]} and on"
                parts[label + " " * len(parts)] = fleet, tuple(pooled), 1
            for name in (name for name in names if name not in pooled):
                for shift in range(1, fleet.shifts + 1):
                    label = name if fleet.shifts == 1 else f"{name} shift {shift}"
                    parts[label + " " * len(parts)] = fleet, (name,), shift
        crew_ids = Ids(parts)  # the padding keeps labels apart, and is no part of an id
        self.crews = tuple(Crew(crew_ids[label], *part) for label, part in parts.items())
        self._of = {(truck, crew.shift): crew for crew in self.crews for truck in crew.trucks}

    def crew_of(self, truck: str, shift: int) -> Crew:
        return self._of[truck, shift]

    @cached_property
    def cargo(self) -> dict[str, str]:
        """Each product's cargo: `any` where no fleet bars it, else one named for the product."""
        barred = {product for fleet in self.week.fleets for product in fleet.barred_products}
        products = self.week.products
        return {p: f"only_{self.ids[p]}" if p in barred else "any" for p in products}

    def barred_cargo(self, crew: Crew) -> set[str]:
        return {self.cargo[p] for p in crew.fleet.barred_products if p in self.cargo}
