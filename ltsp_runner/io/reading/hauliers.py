"""The columns of `fleets` that say who runs the trucks, who drives them and what they are paid."""

from collections.abc import Mapping
from dataclasses import replace

from ltsp_runner.io.reading.names import Names, closest
from ltsp_runner.io.reading.orders import Units
from ltsp_runner.io.reading.tables import Row
from ltsp_runner.problem.week import Fleet, Week
from ltsp_runner.problem.wording import counted, quoted


def with_haulier(row: Row, fleet: Fleet, hauliers: Names) -> Fleet:
    """Return the fleet with its haulier as first spelt, since each spelling gets a statement."""
    name = fleet.paid_to
    if fleet.haulier and name not in hauliers:
        rivals = (one for one in hauliers if _digits(one) == _digits(name))
        if like := closest(name, rivals, cutoff=0.9):
            item = f"{quoted(like)} and {quoted(name)}"
            row.warn("Hauliers with nearly one name are paid apart: {}. Check the spelling.", item)
    if not fleet.haulier and row.table.has_amounts("haulier"):
        row.assume("Fleets with no haulier are paid under their own name: {}.", quoted(name))
    spelt = hauliers.add(name)
    return fleet if spelt == name else replace(fleet, haulier=spelt)


def _digits(name: str) -> list[str]:
    return list(filter(str.isdigit, name))


def check_drivers(row: Row, fleet: Fleet) -> None:
    """Say where the names in `driver` are not one for each truck and shift."""
    names, drivers = len(fleet.drivers), fleet.trucks * fleet.shifts
    if names and drivers and names != drivers:
        row.assume(
            'Names in "driver", with ";" between them, go to the trucks and their shifts in turn.'
            " These do not come out even: {}.",
            f"{quoted(fleet.name)} has {counted(names, 'name')} for {counted(drivers, 'driver')}",
        )


def check_contract(row: Row, fleet: Fleet, units: Units) -> None:
    """Refuse rates that cannot be in the week's unit, and say what the others are taken to mean."""
    if not fleet.has_contract:
        if row.table.has_amounts("per_tonne") or row.table.has_amounts("per_tonne_km"):
            row.assume("Fleets with no contract are paid by the hour: {}.", quoted(fleet.name))
        elif fleet.min_paid_load:
            row.complain("min_paid_load", "it needs a rate. Fill in per_tonne or per_tonne_km.")
    elif units.measure and not units.weighed:
        for column in filter(row.has, ("per_tonne", "per_tonne_km", "min_paid_load")):
            row.complain(
                column,
                f"the wood is in {units.measure}, but is planned in whole loads. Give each fleet "
                "a payload, so that each load has an amount to pay for.",
            )
    elif fleet.min_paid_load > 1 and not units.weighed:
        row.complain("min_paid_load", "the week is in whole loads. Leave it empty.")
    else:
        if units.unit != "tonnes":
            unit = units.unit.removesuffix("s")
            row.assume(f"per_tonne and per_tonne_km are paid for each {unit}.")
        if fleet.min_paid_load > (fleet.payload or 1):
            sentence = "Every load is paid as min_paid_load, which is over the payload: {}."
            row.warn(sentence, quoted(fleet.name))


def warn_of_missing_km(fleets: Mapping[Row, Fleet], week: Week) -> None:
    """Warn of the hauls that a contract cannot price."""
    if row := next((row for row, fleet in fleets.items() if fleet.per_tonne_km), None):
        forests, mills = ({site.name for site in sites} for sites in (week.forests, week.mills))
        for (origin, destination), road in week.roads.items():
            if road.km is None and origin in forests and destination in mills:
                row.warn(
                    "per_tonne_km pays NOTHING on hauls that have no km in travel: {}. Add them.",
                    f"{origin} to {destination}",
                )
