"""Adding a modeller's rule files, as `--rule` gives them, to the two models.

A constraint goes to the model whose variables it has. A declaration and its data go to each model
that needs them. The names of `Added_Cost` terms are gathered from all the files.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from ltsp_runner.engines import dat
from ltsp_runner.engines.declarations import (
    QUOTES,
    Declaration,
    statements,
    symbols_given,
    tokens,
)
from ltsp_runner.engines.indexing import by_name
from ltsp_runner.engines.interface import Source

COST_SETS = {"tactical.mod": "ADDED_WEEK_COSTS", "sltsp.mod": "ADDED_DAY_COSTS"}
# The second release stated loaders' shifts twice. These are its second names, with today's.
FORMER_NAMES = {
    "sure_loads": "least_loads",
    "last_start": "latest_first",
    "Started": "Begun",
    "Finished": "Done",
    "Stays_Started": "Stays_Begun",
    "Stays_Finished": "Stays_Done",
    "Finishes": "Shift_Closed",
    "Loads_In_Shift": "On_Shift",
    "Room_For_Loads": "Long_Enough",
}
SHIPPED_COST = "Added_Cost", ("shipped_rules",)  # the term that rule_costs.mod sets
_BESIDE = re.compile(r"[ \t]*#.*")
_MEMBER = re.compile(r"""[\w'"]|\.\d""")  # the start of a name, a string or a number


def with_rule(models: Sequence[Source], rule: Source) -> list[Source]:
    """Return the models, each with its part of the rule at its end."""
    taken = by_name(*models)
    for one in rule.declarations:
        if one.kind == "objective":
            cause = "a model has one objective. To add a cost, set Added_Cost['x'] in a constraint."
            raise rule.error(one.line, cause)
        if one.name in taken:
            cause = f"{one.name} is declared already, in a model or another rule. Rename it."
            raise rule.error(one.line, cause)
    homes = _homes(models, rule)
    parts = (_keeping(rule, {one for one in homes if model in homes[one]}) for model in models)
    return [m.appended(part) if part else m for m, part in zip(models, parts, strict=True)]


def data_for(model: Source, data: Source) -> Source | None:
    """Return the model's part of a rule's data file, if it has one."""
    declared = model.names
    own = {one for one in statements(data.text) if declared.intersection(symbols_given(one.text))}
    part = _keeping(data, own)
    name = f"{data.name.removesuffix('.dat')}.{model.name.removesuffix('.mod')}.dat"
    return part and replace(part, name=name)


def with_cost_names(model: Source, rules: str, data: Sequence[Source]) -> tuple[Source, ...]:
    """Return the data files, with one statement that lists all the terms of `Added_Cost`.

    A term is one that the text `rules` sets by name, or that any of the files lists.
    """
    symbol, files = COST_SETS[model.name], []
    words = [token.text for token in tokens(rules) if token.kind != "comment"]
    pairs = zip(words, words[2:], strict=False)
    terms = [term for word, term in pairs if word == "Added_Cost" and term[0] in QUOTES]
    for file in data:
        every = list(statements(file.text))
        lists = [one for one in every if one.name == symbol]
        terms += (word for one in lists for word in one.words[2:] if _MEMBER.match(word))
        files.append(_keeping(file, set(every).difference(lists)))
    if not terms or symbol not in model.names:
        return tuple(data)
    names = dict.fromkeys(word[1:-1] if word[0] in QUOTES else word for word in terms)
    return *filter(None, files), Source(f"{symbol.lower()}.dat", dat.set_of(symbol, names))


def _homes(models: Sequence[Source], rule: Source) -> Mapping[Declaration, Collection[Source]]:
    """Return the models that each of the rule's statements belongs in."""
    own, named = rule.declarations, rule.by_name
    words = {one: set(one.words) for one in own}
    for one in own:  # a statement also names whatever its own declarations do
        words[one] = words[one].union(*(words[named[word]] for word in words[one] if word in named))
    kinds = {model: {one.name: one.kind for one in model.declarations} for model in models}
    constraints = [one for one in own if one.kind == "constraint"]
    # For each of the rule's own variables: the names in the constraints that have it.
    beside: dict[str, set[str]] = {one.name: set() for one in own if one.kind == "var"}
    for one in constraints:
        for variable in words[one] & beside.keys():
            beside[variable] |= words[one]
    in_file = set().union(*words.values())

    def score(model: Source, names: set[str]) -> tuple[int, int]:
        """Return how many of the names are a model's variables, and how many it declares at all."""
        found = [kinds[model][name] for name in names if name in kinds[model]]
        return found.count("var"), len(found)

    def home(names: set[str]) -> Source:
        """Return the model with most of these names or, in a tie, most of the file's names."""
        return max(reversed(models), key=lambda model: (score(model, names), score(model, in_file)))

    homes: dict[Declaration, list[Source]] = {}
    for one in constraints:
        if all(score(model, words[one] - {"Added_Cost"})[0] for model in models):
            raise rule.error(
                one.line,
                f"{one.name} has variables of both models, which are solved apart."
                " Write it with Trucks for one day, or with Loads for the week.",
            )
        # A constraint that fits either model goes with those that share its own variables.
        kin = (beside[word] for word in words[one] if word in beside)
        homes[one] = [home(words[one].union(*kin))]
    for one in reversed([one for one in own if one not in homes]):
        users = [model for o in homes if one.name in words[o] for model in homes[o]]
        homes[one] = users or [home(words[one])]
    return homes


def _keeping(source: Source, kept: Collection[Declaration]) -> Source | None:
    """Return the source with only these of its statements, or None if there is none.

    A statement that goes takes along the comments before it, and the one on its last line.
    """
    cuts, end = [], 0
    for one in statements(source.text):
        beside = _BESIDE.match(source.text, one.end)
        start, end = end, beside.end() if beside else one.end
        if one not in kept:
            cuts.append((start, end, ""))
    return source.numbered().spliced(cuts) if kept else None


class OwnNames:
    """Keeps a modeller's names apart from those that the models gained after their first release.

    If a rule file declares a name that is `taken`, it is renamed there and in all later files.
    """

    def __init__(self, taken: Collection[str]) -> None:
        self._taken = taken
        self._renamed: dict[str, str] = {}
        self.notes: list[str] = []

    def rule(self, rule: Source) -> Source:
        """Return the next rule file, with no name that is taken."""
        words = [word for one in rule.declarations for word in one.words]
        for name in rule.by_name:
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
        """Return a data file with the new names of the rules so far."""
        return _with_names(data, self._renamed, in_data=True)


def in_todays_names(source: Source, *models: Source) -> Source:
    """Return a model, or a rule for `models`, with each of `FORMER_NAMES` that none declares."""
    declared = by_name(source, *models)
    former = {old: new for old, new in FORMER_NAMES.items() if old not in declared}
    # The former rows stood only beside (6) and (7), so dropping them leaves the tight form whole.
    drops = [
        (one.start, one.end, f"drop {{l in BOUNDED_LOADERS{over}}} {name}[l{slot}];")
        for one in source.declarations
        if one.kind == "drop" and (name := former.get(one.words[1])) and len(one.words) == 3
        for over, slot in [("", "") if name == "Shift_Closed" else (", k in 1..slots[l]", ", k")]
    ]
    return _with_names(source.spliced(drops), former)


def _is_dummy(words: list[str], number: int) -> bool:
    """Return whether the word is a dummy index, as in `{word in S}` or `(a, word) in S`."""
    if words[number - 1 : number] not in (["{"], ["("], [","]):
        return False
    rest = words[number + 1 :]
    while rest[:1] == [","]:
        rest = rest[2:]
    return rest[:1] == ["in"] or rest[:2] == [")", "in"]


def _with_names(source: Source, renamed: dict[str, str], in_data: bool = False) -> Source:
    """Rename symbols. In data, a word after `:=` is a member of a set, and stays as it is."""
    replacements, in_head = [], True
    for token in tokens(source.text):
        in_head = token.text == ";" or (in_head and not (in_data and token.text == ":="))
        if in_head and token.text in renamed:
            replacements.append((token.start, token.end, renamed[token.text]))
    return source.spliced(replacements)
