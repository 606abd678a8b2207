"""What the models take from a week: data that no file gives, and which optional rules are on."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from typing import Any

from ltsp_runner.engines.changes import changes_in
from ltsp_runner.engines.declarations import (
    Declaration,
    symbols_given,
)
from ltsp_runner.engines.indexing import (
    Entry,
    Statements,
    by_name,
    entry_sets,
    indexing_of,
    member_sets,
    top_level,
    within,
)
from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.model_files import Model, Models, read_models
from ltsp_runner.engines.own_rules import OwnNames, with_cost_names, with_rule
from ltsp_runner.problem.rule_data import RuleData
from ltsp_runner.problem.week import Week

_BOUND = re.compile(r"([<>])=? (- )?([\d.]+(?:[eE][-+]?\d+)?) (?=[,;<>]|default|integer)")


def wanted_data(models: Models) -> tuple[RuleData, ...]:
    """Return what the week may fill, in the order of the declarations, and with no values."""
    found: dict[str, RuleData] = {}
    for model in (models.tactical, models.sltsp):
        source, is_shipped = model.source, changes_in(model).is_shipped
        inline = (source.text[one.end :] for one in source.declarations if one.kind == "data")
        given = set[str]().union(*map(symbols_given, (*inline, *(d.text for d in model.own_data))))
        names = [name for name in source.by_name if not (name in given or is_shipped(name))]
        for one in _columns_of(source, names, source.by_name):
            first = found.setdefault(one.name, one)
            found[one.name] = replace(first, models=first.models | {source.name})
    declared = _statements_of(models)
    for rule in models.optional:
        names = [name for name in rule.by_name if name not in declared]
        own = _columns_of(rule, names, {**declared, **rule.by_name})
        found |= {one.name: replace(one, is_optional=True) for one in own}
    return tuple(found.values())


def fitted(week: Week, models: Models) -> tuple[Week, Models]:
    """Return the week as these models take it, and them with the rules that it switches on.

    The week may have been read for other rules.
    """
    filled = {data.name for data in week.rule_data if data.is_optional and data.subscripts}
    for rule in models.optional if filled else ():
        if names := filled & rule.names:
            models = _with_optional(models, rule, names)
    wanted = wanted_data(replace(models, optional=())) if week.rule_data else ()
    homes = {one.name: one.models for one in wanted}
    data = tuple(
        replace(one, models=homes.get(one.name, frozenset()))
        for one in week.rule_data
        if one.name in homes or one.is_optional
    )
    changes = changes_in(models.sltsp)
    apart = "truck_of" in changes.uses(changes.names) and changes.is_shipped("truck_of")
    if week.rule_data or apart != week.trucks_apart:
        week = replace(week, rule_data=data, trucks_apart=apart)
    return week, models


def _with_optional(models: Models, rule: Source, columns: Collection[str]) -> Models:
    """Return the models with the rule, or with a note on why they cannot take it."""
    declared, both = _statements_of(models), (models.tactical, models.sltsp)
    words = {word for one in rule.declarations for word in one.words}
    lacking = words.intersection(_statements_of(read_models(None))).difference(declared)
    lacking |= words & (models.tactical.free_names | models.sltsp.free_names)
    if taken := lacking or declared.keys() & columns:
        why = "your models are too old for it" if lacking else f"your models declare {min(taken)}"
        return replace(models, notes=(*models.notes, f"{rule.name} is NOT USED, since {why}."))
    rule = OwnNames(declared).rule(rule)
    tactical, sltsp = (
        Model(source, with_cost_names(source, source.text[len(old.source.text) :], old.own_data))
        for old, source in zip(both, with_rule([one.source for one in both], rule), strict=True)
    )
    return replace(models, tactical=tactical, sltsp=sltsp)


def _statements_of(models: Models) -> Statements:
    return by_name(models.sltsp.source, models.tactical.source)


def _columns_of(source: Source, names: Iterable[str], statements: Statements) -> Iterator[RuleData]:
    """Yield those of the named statements that are sets or parameters with no definition."""
    for name in names:
        if (one := statements[name]).kind not in ("set", "param"):
            continue
        indexing, is_set = indexing_of(one), one.kind == "set"
        words = [word for _, word in top_level(indexing.body)]
        if ":=" in words or (is_set and indexing.entries):
            continue
        entries = within(one) if is_set else indexing.entries
        kinds: list[Any] = [k for k in ("symbolic", "binary", "integer") if k in words]
        found = _BOUND.findall(" ".join(words))
        bounds = {sign: float(minus.strip() + number) for sign, minus, number in found}
        yield RuleData(
            name=name,
            kind="set" if is_set else next(iter(kinds), "number"),
            subscripts=(
                member_sets(one, statements) if is_set else entry_sets(entries, statements)
            ),
            domain=tuple(_domain(entries, statements)),
            member_of=words[words.index("in") + 1] if "in" in words else "",
            has_default="default" in words,
            note=_comment(source.text, one),
            least=bounds.get(">", RuleData.least),
            most=bounds.get("<", RuleData.most),
        )


def _domain(
    entries: tuple[Entry, ...], statements: Statements
) -> Iterator[tuple[str, tuple[int, ...]]]:
    for number, entry in enumerate(entries):
        first, end = (len(entry_sets(entries[:n], statements)) for n in (number, number + 1))
        if len(entry.members) == 1 and len(entry.dummies) in (0, end - first):
            yield entry.members[0], tuple(range(first, end))


def _comment(text: str, one: Declaration) -> str:
    """Return the comment after a declaration, or else the one on the line above it."""
    after = text[one.end :].partition("\n")[0]
    above = text[: one.start].rstrip(" ").split("\n")[-2:]
    lines = (line.strip() for line in (after, above[0]))
    return next((line.lstrip("# ") for line in lines if line.startswith("#")), "")
