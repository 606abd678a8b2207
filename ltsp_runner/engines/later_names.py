"""Names that the models gained after their first release, which a modeller may have used already.

A rule file keeps its own meaning of such a name, and an older copy of the models keeps running.
"""

from collections.abc import Collection
from dataclasses import replace

from ltsp_runner.engines.declarations import declarations, tokens
from ltsp_runner.engines.interface import Source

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
