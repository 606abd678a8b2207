"""Each row of `fleets` as a haulier: its share of the loads, what it hauled and what it is owed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from ltsp_runner.checking.quantities import carried
from ltsp_runner.problem.schedule import Activity
from ltsp_runner.problem.verdict import Verdict, Violation
from ltsp_runner.problem.week import DECIMALS, Fleet, Week
from ltsp_runner.problem.wording import counted


@dataclass(frozen=True, kw_only=True)
class Statement:
    """The week of one row of `fleets`. Only loads that were delivered count."""

    fleet: Fleet
    name: str  # the fleet's, with its trucks if another row has the same
    loads: int
    amount: float  # in the week's unit
    capacity: float  # what those loads would have come to, had each been full
    truck_days: int
    driving_minutes: int
    waiting_minutes: int
    driving_cost: float
    waiting_cost: float
    truck_cost: float  # its `cost_per_day`, for each truck day

    @property
    def fill(self) -> float | None:
        """How full its loaded trucks ran, from 0 to 1, or None if it delivered nothing."""
        return self.amount / self.capacity if self.capacity else None

    @property
    def owed(self) -> float:
        return self.driving_cost + self.waiting_cost + self.truck_cost


def statements(week: Week, verdict: Verdict) -> tuple[Statement, ...]:
    """One for each row of `fleets`, in their order."""
    found = []
    for fleet, name, trucks in _hauliers(week):
        drivers = [driver for driver in verdict.driver_shifts if driver.truck in trucks]
        unloadings = [unloading for driver in drivers for _, unloading in driver.hauls]
        payload = fleet.payload if week.weighed and fleet.payload else 1
        truck_days = len({(driver.day, driver.truck) for driver in drivers})
        driving = sum(driver.driving_minutes for driver in drivers)
        waiting = sum(driver.waiting_minutes for driver in drivers)
        driving_rate, waiting_rate = week.rates(fleet)
        found.append(
            Statement(
                fleet=fleet,
                name=name,
                loads=len(unloadings),
                amount=carried(week, unloadings),
                capacity=round(len(unloadings) * payload, DECIMALS),
                truck_days=truck_days,
                driving_minutes=driving,
                waiting_minutes=waiting,
                driving_cost=driving * driving_rate / 60,
                waiting_cost=waiting * waiting_rate / 60,
                truck_cost=truck_days * fleet.cost_per_day,
            )
        )
    return tuple(found)


def share_violations(week: Week, services: Sequence[Activity]) -> Iterator[Violation]:
    """Each fleet that delivers more than its `max_loads`. The services are in time order."""
    for fleet, name, trucks in _hauliers(week):
        if (most := fleet.max_loads) is not None and len(rows := _loads(trucks, services)) > most:
            message = f"fleet {name} may haul {counted(most, 'load')} in the week"
            yield Violation.at(rows[most], "max_loads", f"{message}, but hauls {len(rows)}")


def share_warnings(week: Week, services: Sequence[Activity]) -> Iterator[str]:
    """A sentence for each fleet that delivers less than its `min_loads`."""
    for fleet, name, trucks in _hauliers(week):
        if fleet.min_loads and (loads := len(_loads(trucks, services))) < fleet.min_loads:
            hauls = f"Fleet {name} hauls {counted(loads, 'load')}"
            yield f"{hauls}, under its min_loads of {fleet.min_loads:,}."


def _hauliers(week: Week) -> Iterator[tuple[Fleet, str, frozenset[str]]]:
    """Each row of `fleets`, with a name that tells it from the others, and its trucks."""
    every_truck = iter(week.trucks)
    for fleet in week.fleets:
        name, trucks = fleet.name, list(islice(every_truck, fleet.trucks))
        if sum(other.name == name for other in week.fleets) > 1:
            name += f" ({' to '.join(trucks[:1] + trucks[1:][-1:]) or 'no trucks'})"
        yield fleet, name, frozenset(trucks)


def _loads(trucks: frozenset[str], services: Sequence[Activity]) -> list[Activity]:
    return [row for row in services if row.activity == "unload" and row.truck in trucks]
