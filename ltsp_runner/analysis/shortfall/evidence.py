"""A proof by counting, in a planner's words."""

from collections.abc import Iterator
from itertools import islice

from ltsp_runner.analysis.shortfall.amounts import opening_deficit, stock_of, total
from ltsp_runner.analysis.shortfall.counts import Proof
from ltsp_runner.analysis.shortfall.findings import (
    hours,
    in_figures,
    names,
    time_of_day,
    verb,
    when,
)
from ltsp_runner.analysis.shortfall.fleet_limits import fleet_limit
from ltsp_runner.analysis.shortfall.gates import REMAINDERS, most_wanted
from ltsp_runner.analysis.shortfall.quantities import min_fill
from ltsp_runner.problem.instance import Instance, clipped
from ltsp_runner.problem.routes import Reach
from ltsp_runner.problem.week import Week
from ltsp_runner.problem.wording import counted, listed, quantity

_RULES_SAID = 3  # of the fleets' limits, in one reason


def evidence(instance: Instance, reach: Reach, proof: Proof) -> list[str]:
    """A proof's figures as sentences, to follow one that names the mill and the product."""
    week = instance.week
    if proof.limit == "hauls":
        return [_no_hauls(week, reach, proof)]
    limit = {
        "supply": _supply,
        "supply_remainders": _supply_remainders,
        "order_remainders": _order_remainders,
        "bays": _bays,
        "loaders": _loaders,
        "trucks": _trucks,
    }[proof.limit](instance, reach, proof)
    sentences = [", ".join([limit, *_other_ways_in(week, proof), _due(week, proof)]) + "."]
    if proof.limit == "supply" and len({mill for mill, _, _ in proof.due}) > 1:
        sentences.append(f"{_mills(proof)} compete for it.")
    if proof.limit in REMAINDERS:
        sentences.append(min_fill(instance).fact)
    if proof.limit == "loaders":
        sentences += _idle_loaders(instance, reach, proof)
    rules = (fleet_limit(week, gate.owner, gate.rule) for gate in proof.gates if gate.rule)
    return [*sentences, *islice(dict.fromkeys(rule.fact for rule in rules if rule), _RULES_SAID)]


def _mills(proof: Proof) -> str:
    return names((mill for mill, _, _ in proof.due), "mill")


def _due(week: Week, proof: Proof) -> str:
    due = total(proof.due.values())
    text = f"and {in_figures(week, due)} {verb(due, 'is', 'are')} due"
    days = {day for _, _, day in proof.due}
    if len(days) > 1:
        text += f" {when(week, days)}"
    if proof.limit != "supply" and len({mill for mill, _, _ in proof.due}) > 1:
        text += f" at {_mills(proof)}"
    products = sorted({product for _, product, _ in proof.due})
    if len(products) > 1:
        text += f", counting {names(products, 'product')}"
    if lacking := total(opening_deficit(week, *order[:2]) for order in proof.due if order[2] == 1):
        text += f", with {in_figures(week, lacking)} to bring stock up to its minimum"
    return text


def _other_ways_in(week: Week, proof: Proof) -> Iterator[str]:
    if proof.stocked:
        above = " above its minimum" * any(stock_of(week, *key).minimum for key in proof.stocked)
        yield f"stock gives at most {quantity(week, total(proof.stocked.values()))}{above}"
    if proof.shares:
        own = all(order[:2] in week.max_per_day for order in proof.shares)
        rule = "max_per_day allows" if own else "daily shares allow"
        days = when(week, (day for _, _, day in proof.shares))
        yield f"{rule} another {in_figures(week, total(proof.shares.values()))} {days}"


def _no_hauls(week: Week, reach: Reach, proof: Proof) -> str:
    mill, product, _ = next(iter(proof.due))
    served = {haul.day for haul in reach.hauls if haul[1:3] == (mill, product)}
    days = [day for _, _, day in proof.due]
    if None in days and served:
        own, share = (mill, product) in week.max_per_day, week.daily_share(mill, product)
        rule = "max_per_day allows" if own else "an order with no day takes"
        text = f"Trucks can bring it only {when(week, served)}"
        if len(served) == len(week.days):
            text = f"The week has {counted(len(served), 'day')}"
        return f"{text}, {rule} at most {quantity(week, share)} a day, {_due(week, proof)}."
    if None in days:
        return "No truck can bring it on any day."
    which = when(week, days, all_week="on any day") if len(days) > 1 else "that day"
    text = f"No truck can bring it {which}"
    if proof.stocked:
        return ", ".join([text, *_other_ways_in(week, proof), _due(week, proof)]) + "."
    return text + "."


def _loads(week: Week, proof: Proof) -> str:
    """What the gates let through: `27 loads`, or `27 loads (1,080 t)`."""
    loads = counted(sum(gate.loads for gate in proof.gates), "load")
    return f"{loads} ({quantity(week, proof.through_gates)})" if week.weighed else loads


def _days(week: Week, proof: Proof) -> str:
    return when(week, (gate.day for gate in proof.gates))


def _supply(instance: Instance, reach: Reach, proof: Proof) -> str:
    week, product = instance.week, proof.gates[0].product
    forests = list(dict.fromkeys(gate.owner for gate in proof.gates))
    has = total((proof.through_gates, proof.remainder))
    is_all = has == total(week.supply[forest, product] for forest in forests)
    text = (
        f"{names(forests, 'forest')} {verb(len(forests), 'has', 'have')} {quantity(week, has)}"
        f" of {product} {'for the week' if is_all else 'ready in time'}"
    )
    others = any(n and p == product and f not in forests for (f, p), n in week.supply.items())
    if others and not (proof.stocked or proof.shares or proof.remainder):
        return f"{text}, no truck can bring it in time from any other forest"
    return text


def _supply_remainders(instance: Instance, reach: Reach, proof: Proof) -> str:
    forests = names((gate.owner for gate in proof.gates if gate.remainder > 0), "forest")
    left = quantity(instance.week, proof.remainder)
    return f"{_supply(instance, reach, proof)}, of which {left} at {forests} fit into no load"


def _order_remainders(instance: Instance, reach: Reach, proof: Proof) -> str:
    week, gate = instance.week, proof.gates[0]
    room = quantity(week, total((proof.through_gates, proof.remainder)))
    capped = gate.day is not None and (gate.owner, gate.product) in week.max_per_day
    text = f"{'Within max_per_day it' if capped else 'It'} can take {room} {_days(week, proof)}"
    if not proof.through_gates:
        return f"{text}, which is too little for a load{' a day' * (len(proof.gates) > 1)}"
    return f"{text}, loads can make up only {quantity(week, proof.through_gates)} of that"


def _bays(instance: Instance, reach: Reach, proof: Proof) -> str:
    week, name = instance.week, proof.gates[0].owner
    mill, rules = instance.stations[name], week.settings
    days = [gate.day for gate in proof.gates if gate.day]
    bays = "Its bay takes" if mill.loaders == 1 else f"Its {mill.loaders} bays take"
    text = f"{bays} {_loads(week, proof)}"
    if len(days) > 1 or len({day for _, _, day in proof.due} - {None}) != 1:
        text += f" {_days(week, proof)},"
    first, *others = {clipped(mill.hours[day], rules.day_starts, rules.day_ends) for day in days}
    spans = (f"between {time_of_day(a)} and {time_of_day(b)}" for a, b in first if a < b)
    text += " while it is open" if others else f" {listed(spans)}"
    for day in days:
        turns = sum((b - a) // instance.service(name) + 1 for a, b in mill.starts[day])
        if reach.turns[name, day] < turns:
            return f"{text}, in the hours when trucks can be there"
    return text


def _loaders(instance: Instance, reach: Reach, proof: Proof) -> str:
    week = instance.week
    forests = {gate.owner: week.sites[gate.owner].loaders for gate in proof.gates}
    loaders = verb(sum(forests.values()), "loader", "loaders")
    most = f"at most {_loads(week, proof)}" if proof.through_gates else "no loads"
    return f"The {loaders} at {names(forests, 'forest')} can put on {most} {_days(week, proof)}"


def _idle_loaders(instance: Instance, reach: Reach, proof: Proof) -> Iterator[str]:
    for forest in instance.week.forests:
        least = instance.stations[forest.name].min_loads
        days = [gate.day for gate in proof.gates if gate.owner == forest.name and not gate.most]
        if days and least:
            sent = ([h for h in reach.hauls if (h.forest, h.day) == (forest.name, d)] for d in days)
            if max(most_wanted(instance, hauls) for hauls in sent) < least:
                yield (
                    f"Supply and orders do not give {forest.name} the {counted(least, 'load')}"
                    f" that fill {hours(forest.min_hours)}."
                )


def _trucks(instance: Instance, reach: Reach, proof: Proof) -> str:
    week = instance.week
    trucks = sum(week.fleets[row].trucks for row in {gate.owner for gate in proof.gates})
    return (
        f"The {verb(trucks, 'one truck', f'{trucks} trucks')} that could carry it can deliver at"
        f" most {_loads(week, proof)} {_days(week, proof)}"
    )
