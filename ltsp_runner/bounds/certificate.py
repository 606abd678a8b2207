"""A lower bound's certificate, and working the bound out from it in exact arithmetic.

By weak duality any duals give a lower bound: their value on the rows' limits, and the least that
each column can add at its reduced cost. No solver takes part, and nothing is rounded in our favour.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import MAX_PREC, Context, Decimal, Inexact, localcontext

import numpy as np

from ltsp_runner.bounds.model import BoundModel, Cut
from ltsp_runner.bounds.network import groups_at, longest_step
from ltsp_runner.bounds.pricing import add_routes, searches_in
from ltsp_runner.engines.program import Floats
from ltsp_runner.problem.week import MIDNIGHT

_LARGEST_DUAL = 1e30


class InvalidCertificate(ValueError):
    """The certificate does not fit the week's model. The text says why."""


@dataclass(frozen=True)
class Certificate:
    """What proves one lower bound, for the plans that are no more short."""

    short: float
    short_of: tuple[float, ...]
    cuts: tuple[Cut, ...]
    step: int  # of the grid on which routes and shifts are priced, or 0 if they are left out
    duals: Mapping[str, float] = field(repr=False)  # by the row's name. Others are 0


def certify(model: BoundModel, duals: Floats) -> tuple[float, Certificate]:
    """Return the bound that a solver's duals prove, with its certificate."""
    rows = zip(_row_names(model), duals.tolist(), strict=False)
    named = {name: dual for name, dual in rows if dual}
    certificate = Certificate(model.short, model.short_of, model.cuts, model.step, named)
    return _bound(model, named), certificate


def proven_bound(model: BoundModel, certificate: Certificate) -> float:
    """Give the model the certificate's rows, and return the bound that its duals prove."""
    model.restart()
    for cut in certificate.cuts:
        if cut.forest not in model.outlets or cut.forest not in cut.sites:
            raise InvalidCertificate(f"its cut for {cut.forest} does not hold in this week")
    if certificate.cuts:
        model.add_cuts(certificate.cuts)
    if step := certificate.step:
        if not 1 <= step <= longest_step(model.instance):
            raise InvalidCertificate(f"routes cannot be priced in steps of {step} minutes")
        add_routes(model, groups_at(model.instance, model.reach, step))
    if unknown := sorted(set(certificate.duals).difference(_row_names(model))):
        raise InvalidCertificate(f"this week has no row {unknown[0]}")
    if any(abs(dual) > _LARGEST_DUAL for dual in certificate.duals.values()):
        raise InvalidCertificate("a dual is too large")
    return _bound(model, certificate.duals)


def _row_names(model: BoundModel) -> Iterator[str]:
    return (name for part in model.parts for name in part.row_names)


def _bound(model: BoundModel, named: Mapping[str, float]) -> float:
    with localcontext(Context(MAX_PREC, traps=[Inexact])):  # every float is a decimal number
        exact = max(sum(_terms(model, named), Decimal()), Decimal())  # no cost is negative
        return float(exact) if Decimal(float(exact)) <= exact else math.nextafter(float(exact), 0)


def _terms(model: BoundModel, named: Mapping[str, float]) -> Iterator[Decimal]:
    """Yield what each row adds to the bound, and the least that each column can."""
    yield Decimal(model.parts[0].constant)
    most, duals, reduced, bounds = _most(model), [], {}, {}
    for part in model.parts:
        entries = {
            j: (name, index) for name, own in part.columns.items() for index, j in own.items()
        }
        for j, entry in entries.items():
            if entry not in reduced:
                reduced[entry] = Decimal(part.cost[j])
                bounds[entry] = max(part.lower[j], -most), min(part.upper[j], most)
        for row, name in enumerate(part.row_names):
            dual = named.get(name, 0.0)
            limit = part.row_lower[row] if dual > 0 else part.row_upper[row]
            duals.append(0.0 if math.isinf(limit) else dual)  # the wrong sign proves nothing
            if duals[-1]:
                yield Decimal(dual) * Decimal(limit)
                span, price = slice(*part.row_starts[row : row + 2]), Decimal(dual)
                for j, value in zip(
                    part.entry_columns[span].tolist(), part.entry_values[span].tolist(), strict=True
                ):
                    reduced[entries[j]] -= price * Decimal(value)
    yield from (cost * Decimal(bounds[entry][cost < 0]) for entry, cost in reduced.items())
    groups = groups_at(model.instance, model.reach, model.step) if model.step else ()
    for search in searches_in(model, groups):  # for each fleet's routes and each forest's shifts
        for count, least, rounding in search.least_costs(np.append(duals, 0.0)):
            yield count * min(Decimal(), Decimal(least) - Decimal(rounding))


def _most(model: BoundModel) -> float:
    """Return a figure that no variable needs to pass, for any schedule of the week.

    A solver leaves reduced costs a hair under 0, which would prove nothing without such a limit.
    The variables count minutes, or loads, amounts and money of which a minute has only so much.
    """
    instance, week = model.instance, model.instance.week
    drivers = sum(len(vehicle.trucks) * vehicle.shifts for vehicle in instance.vehicles)
    loaders = sum(forest.loaders for forest in week.forests)
    minutes = (drivers + loaders) * len(week.days) * 2 * MIDNIGHT
    rates = (max(vehicle.driving_cost, vehicle.waiting_cost) for vehicle in instance.vehicles)
    stocks = (stock.capacity for stock in week.stock.values())
    return max(minutes * max(1, week.full_load, instance.loader_cost, *rates), model.short, *stocks)
