"""A modeller's rule files, as `--rule` gives them, dealt out to the two models.

A constraint goes to the model whose variables it has. A declaration and its data go to each model
that needs them. The names of `Added_Cost` terms are gathered from all the files.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from ltsp_runner.engines import dat
from ltsp_runner.engines.declarations import (
    Declaration,
    closing_at,
    declarations,
    declared_names,
    error_at,
    span_of,
    statements,
    symbols_given,
    tokens,
)
from ltsp_runner.engines.interface import Source

COST_SETS = {"tactical.mod": "ADDED_WEEK_COSTS", "sltsp.mod": "ADDED_DAY_COSTS"}


def with_rule(models: Sequence[Source], rule: Source) -> list[Source]:
    """The models, each with its part of the rule at its end."""
    own = declarations(rule.text)
    taken = set().union(*(declared_names(model.text) for model in models))
    for one in own:
        if one.kind == "objective":
            cause = "a model has one objective. To add a cost, set Added_Cost['x'] in a constraint."
            raise error_at(rule, one.line, cause)
        if one.name in taken:
            cause = f"{one.name} is declared already, in a model or another rule. Rename it."
            raise error_at(rule, one.line, cause)
    homes = _homes(models, rule, own)
    return [
        _appended(model, _keeping(rule, [(o.start, o.end) for o in own if model in homes[o]]))
        for model in models
    ]


def data_for(model: Source, data: Source) -> Source | None:
    """The model's part of a rule's data file, if it has one."""
    declared = declared_names(model.text)
    spans = [
        span
        for span in map(span_of, statements(data.text))
        if declared.intersection(symbols_given(data.text[slice(*span)]))
    ]
    name = f"{data.name.removesuffix('.dat')}.{model.name.removesuffix('.mod')}.dat"
    return replace(_keeping(data, spans), name=name) if spans else None


def with_cost_names(model: Source, rules: str, data: Sequence[Source]) -> tuple[Source, ...]:
    """The data files, with one statement for all the cost terms that they list or `rules` sets."""
    words, symbol = [t for t in tokens(rules) if t.kind != "comment"], COST_SETS[model.name]
    after = (b for (a, _), (_, b) in pairwise(pairwise(words)) if a.text == "Added_Cost")
    names, files = [word.text[1:-1] for word in after if word.kind == "string"], []
    for file in data:
        spans = []
        for found in statements(file.text):
            if [word.text for word in found[:2]] == ["set", symbol]:
                members = (word for word in found[2:] if word.kind != "sign")
                names += (w.text[1:-1] if w.kind == "string" else w.text for w in members)
            else:
                spans.append(span_of(found))
        files.append(_keeping(file, spans) if symbol in symbols_given(file.text) else file)
    if not names or symbol not in declared_names(model.text):
        return tuple(data)
    costs = Source(f"{symbol.lower()}.dat", dat.set_of(symbol, dict.fromkeys(names)))
    return *(file for file in files if file.text.strip()), costs


def _homes(
    models: Sequence[Source], rule: Source, own: Sequence[Declaration]
) -> Mapping[Declaration, Collection[Source]]:
    """The models that each statement belongs in."""
    words = {one: {t.text for t in tokens(one.text) if t.kind == "name"} for one in own}
    named = {one.name: one for one in own}
    for one in own:  # a statement also names whatever its own declarations do
        words[one] = words[one].union(*(words[named[word]] for word in words[one] if word in named))
    kinds = {model: {one.name: one.kind for one in declarations(model.text)} for model in models}
    # For each of the rule's own variables: the names in the constraints that have it.
    beside: dict[str, set[str]] = {one.name: set() for one in own if one.kind == "var"}
    for one in (one for one in own if one.kind == "constraint"):
        for variable in words[one] & beside.keys():
            beside[variable] |= words[one]

    def best(names: set[str]) -> list[Source]:
        scores = {model: _score(kinds[model], names) for model in models}
        return [model for model in models if scores[model] == max(scores.values())]

    for_the_file = best(set().union(*words.values()))

    def home(names: set[str]) -> Source:
        """The model that has most of the names, or else most of those in the whole file."""
        choice = best(names)
        return (choice if len(choice) == 1 else for_the_file)[-1]

    homes: dict[Declaration, list[Source]] = {}
    for one in (one for one in own if one.kind == "constraint"):
        if all(_score(kinds[model], words[one] - {"Added_Cost"})[0] for model in models):
            raise error_at(
                rule,
                one.line,
                f"{one.name} has variables of both models, which are solved apart."
                " Write it with Trucks for one day, or with Loads for the week.",
            )
        # One that fits either goes with the constraints that share its own variables.
        kin = (beside[word] for word in words[one] if word in beside)
        homes[one] = [home(words[one].union(*kin))]
    for one in reversed([one for one in own if one.kind != "constraint"]):
        users = [model for o in homes if one.name in words[o] for model in homes[o]]
        homes[one] = users or [home(words[one])]
    return homes


def _score(kinds: Mapping[str, str], names: Iterable[str]) -> tuple[int, int]:
    """How many of the names are a model's variables, and how many it declares at all."""
    found = [kinds[name] for name in names if name in kinds]
    return found.count("var"), len(found)


def _keeping(source: Source, spans: Sequence[tuple[int, int]]) -> Source:
    """The source with only those spans and its comments. Every line keeps its number."""
    lines = source.text.count("\n") + 1
    origins = source.origins or tuple((source.name, n) for n in range(1, lines + 1))
    parts, done = list[str](), 0
    for start, end in (*spans, (len(source.text),) * 2):
        between = source.text[done:start]
        is_comment = all(token.kind == "comment" for token in tokens(between))
        parts += between if is_comment else re.sub(r"[^\n]", "", between), source.text[start:end]
        done = end
    return Source(source.name, "".join(parts) if spans else "", origins)


def _appended(model: Source, part: Source) -> Source:
    if not part.text:
        return model
    head = model.text[: closing_at(model.text)]
    origins = (*model.origins[: head.count("\n") + 1], *part.origins)
    return Source(model.name, f"{head}\n{part.text}", origins)


FIRST_RULES = frozenset(  # those that the one-file models hold
    {
        "sltsp/barred_hauls.mod",
        "sltsp/driver_hours.mod",
        "sltsp/handovers.mod",
        "sltsp/loader_shifts.mod",
        "sltsp/lunch.mod",
        "sltsp/replanning.mod",
        "sltsp/self_loading.mod",
        "sltsp/time_windows.mod",
        "tactical/backhauls.mod",
        "tactical/mill_capacity.mod",
        "tactical/undated_orders.mod",
    }
)
HOOKS = {  # what a later rule needs in its model's own file
    "sltsp/hauliers.mod": {"OWN_RATES", "Haulier_Cost"},
    "tactical/minimum_stock.mod": {"GUARDED", "Fall", "RULE_COSTS", "Rule_Cost"},
    "tactical/priorities.mod": {"GUARDED", "Fall", "RULE_COSTS", "Rule_Cost"},
    "tactical/priority_limits.mod": {"GUARDED", "Fall"},
    "tactical/supply_days.mod": {"weighed", "Amount"},
    "tactical/tonnes.mod": {"weighed", "Amount"},
}
# Later symbols in one of the first rules.
NEEDED_WHEN = dict.fromkeys(("break_from", "break_to"), "when a fleet has its own hours for lunch")


class OwnNames:
    """Renames what rule files declare under one of these names, there and in all later files."""

    def __init__(self, taken: Collection[str]) -> None:
        self._taken = taken
        self._renamed: dict[str, str] = {}
        self.notes: list[str] = []

    def rule(self, rule: Source) -> Source:
        """The next rule file, with names that the models do not have."""
        words = [token.text for token in tokens(rule.text) if token.kind != "comment"]
        for name in (one.name for one in declarations(rule.text)):
            if name in self._taken and name not in self._renamed:
                self._renamed[name] = f"own_{name}"
                self.notes.append(
                    f"{rule.name} declares {name}, as the models do. Its own is kept apart"
                    f" as own_{name}, and the models' is unchanged."
                )
        dummies = {
            name: f"own_{name}"
            for number, name in enumerate(words)
            if name in self._taken and _is_dummy(words, number)
        }
        return _with_names(rule, self._renamed | dummies)

    def applied(self, data: Source) -> Source:
        """A data file for those rules."""
        return _with_names(data, self._renamed, in_data=True)


def _is_dummy(words: list[str], number: int) -> bool:
    """Whether the word stands as in `{word in S}`, or in `(a, word) in S`."""
    if words[number - 1 : number] not in (["{"], ["("], [","]):
        return False
    rest = words[number + 1 :]
    while rest[:1] == [","]:
        rest = rest[2:]
    return rest[:1] == ["in"] or rest[:2] == [")", "in"]


def _with_names(source: Source, renamed: dict[str, str], in_data: bool = False) -> Source:
    """In data, only the head of a statement has symbols: a word after `:=` is a member."""
    parts, done, in_head = list[str](), 0, True
    for token in tokens(source.text):
        in_head = token.text == ";" or (in_head and not (in_data and token.text == ":="))
        if in_head and token.text in renamed:
            parts += source.text[done : token.start], renamed[token.text]
            done = token.start + len(token.text)
    return replace(source, text="".join(parts) + source.text[done:])
