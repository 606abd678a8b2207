"""AMPL as modellers write it, put into the subset that GLPK reads too.

Definitions with `=`, defined variables and `drop` are rewritten, each on its own lines. No command
is ever run, since a rule may come from someone else. For the rest, an error shows the linear form.
"""

import re
from collections.abc import Callable

from ltsp_runner.engines.declarations import QUOTES, Declaration
from ltsp_runner.engines.indexing import (
    Statements,
    Words,
    as_tuple,
    by_name,
    indexing_of,
    split,
    top_level,
)
from ltsp_runner.engines.interface import Source

_OUTPUT = ("solve", "display", "printf", "for", "table")
_REMOVE = "Remove it."
_OTHER_COMMANDS = {
    "let": "Define the parameter where it is declared, as in `param a := 3;`, or give it as data.",
    "fix": "Write a constraint, as in `subject to Fixed: X = 3;`.",
    "option": "Choose the solver with --solver.",
    **dict.fromkeys(("model", "commands"), "Use `include`."),
    **dict.fromkeys(("call", "cd", "close", "load", "quit", "read", "remove", "shell"), _REMOVE),
    **dict.fromkeys(("expand", "print", "show", "solution", "suffix", "write"), _REMOVE),
    **dict.fromkeys(("delete", "objective", "problem", "purge", "redeclare"), _REMOVE),
    **dict.fromkeys(("reset", "restore", "unfix", "update"), _REMOVE),
}
_NO_DATA = (
    "Give {} a default, a .dat file beside the rule, or a place in the week:"
    " `ltsp template --from WEEK --rule FILE` shows where."
)
_BIG_M = "where M is the most that X - u can be"
# What GLPK's message or the statement has, and the advice. No pattern sees the text of a string.
_LINEAR_FORMS = {
    r"== >|<= =": f"an implication. Write `B = 1 ==> X <= u` as `X <= u + M * (1 - B)`, {_BIG_M}",
    r"< <": "a piecewise linear term. Write a rate that rises at b as `r * X + extra * Over`, with"
    " `var Over >= 0;` and the constraint `Over >= X - b`",
    r"for abs has": "abs of a variable. Write `abs(X) <= u` as two constraints, `X <= u` and"
    " `-X <= u`. For a cost, make u a variable and charge for it",
    r"(for|following) max\S* has": "max of variables. Write `max {i in S} X[i] <= u` as"
    " `{i in S}: X[i] <= u`. For a cost, make u a variable and charge for it",
    r"(for|following) min\S* has": "min of variables. Write `min {i in S} X[i] >= u` as"
    " `{i in S}: X[i] >= u`. For a reward, make u a variable and pay for it",
    r"\b(count|numberof|atmost|atleast|exactly) (not defined|unknown)": "a count of conditions."
    " Write `count {i in S} (X[i] > u)` as `sum {i in S} B[i]`, with `var B {S} binary;` and"
    f" `{{i in S}}: X[i] <= u + M * B[i]`, {_BIG_M}",
    r"multiplication of linear forms": "a product of variables. With a binary B and 0 <= X <= M,"
    " write `B * X` as Y, with `0 <= Y <= X`, `Y <= M * B` and `Y >= X - M * (1 - B)`",
    r"\| var [^:]*(\{.*\})?[^:]* := ": "a variable's initial value. Remove it",
}


def in_subset(source: Source, note: Callable[[str], None], *models: Source) -> Source:
    """Return a model, or a rule that may use the sets of `models`, with only `drop` left to do."""
    changes, is_solved = [], False
    for one in source.declarations:
        is_solved |= one.kind == "solve"
        text: str | None = None
        if one.kind == "table" and "IN" in one.words and not is_solved:
            cause = "a rule may not read other files. Put the data in the week, or in a .dat file."
            raise source.error(one.line, cause)
        if one.kind in _OUTPUT or (is_solved and one.kind in ("set", "param", "check")):
            name, line = source.numbered().origins[one.line - 1]
            why = "is a command" if one.kind in _OUTPUT else "follows `solve`"
            note(f"{name}, line {line}: `{one.kind}` {why}, so the planner does not run it.")
            text = ""
        elif one.words[0] in _OTHER_COMMANDS and len(split(one.words, ":")) == 1:
            cause = f"`{one.words[0]}` is a command, which the planner does not run."
            raise source.error(one.line, f"{cause} {_OTHER_COMMANDS[one.words[0]]}")
        elif one.kind in ("set", "param", "var") and (at := _defining_sign(one.words)):
            text = " ".join((*one.words[:at], ":=", *one.words[at + 1 :]))
            if one.kind == "var":
                text = _defined_variable(one, at, by_name(*models, source))
        if text is not None:
            changes.append((one.start, one.end, text))
    return source.spliced(changes)


def _defining_sign(words: Words) -> int:
    """Return the position of a declaration's `=`, or 0 if it has none outside a condition."""
    open_conditions = 0
    for position, word in top_level(words):
        open_conditions += (word == "if") - (word == "then")
        if word == ":=" or (word == "=" and not open_conditions):
            return position * (word == "=")
    return 0


def _defined_variable(one: Declaration, at: int, statements: Statements) -> str:
    """Write `var X = e;` as a variable, and a constraint that sets it."""
    indexing, expression = indexing_of(one).with_dummies(statements), " ".join(one.words[at + 1 :])
    entry = f"{one.name}[{', '.join(indexing.subscripts)}]" if indexing.entries else one.name
    declared = " ".join(one.words[:at]).removesuffix(" ,")
    return f"{declared}; s.t. {one.name}_Defined {indexing.braces()}: {entry} = {expression}"


def with_drops_done(model: Source) -> Source:
    """Return the model without the constraints, or the rows of them, that `drop` names."""
    while drop := next((one for one in model.declarations if one.kind == "drop"), None):
        statements, outer = model.by_name, [at for at, _ in top_level(drop.words)]
        at = outer[3] if drop.words[1] == "{" and outer[3:] else 1
        dropped = statements.get(drop.words[at])
        if dropped is None or dropped.kind != "constraint" or dropped.start > drop.start:
            raise model.error(drop.line, f"there is no constraint {drop.words[at]} to drop")
        rest, subscripts = "", drop.words[at + 2 : -2]
        if subscripts:  # the constraint moves here, after the sets that pick its rows
            name, indexing = f"ltsp_dropped_{drop.start}", indexing_of(dropped)
            indexing, over = indexing.with_dummies(statements), " ".join(drop.words[1:at])
            if len(indexing.subscripts) != len(split(subscripts, ",")):
                cause = f"{dropped.name} has {len(indexing.subscripts)} subscripts"
                raise model.error(drop.line, cause)
            kept = f"not ({as_tuple(indexing.subscripts)} in {name})"
            own = ("(", *indexing.condition, ") and") if indexing.condition else ()
            braces = indexing._replace(condition=(*own, kept)).braces()
            rest = f"set {name} := setof {over or '{1..1}'} ({' '.join(subscripts)}); "
            rest += " ".join((*indexing.head, braces, *indexing.body))
        model = model.spliced([(dropped.start, dropped.end, ""), (drop.start, drop.end, rest)])
    return model


def explained(source: Source, line: int, cause: str) -> str:
    """Return GLPK's cause of an error, or advice if it lacks data or some feature of AMPL."""
    if missing := re.fullmatch(r"no value for (\w+).*", cause):
        return f"{cause}. {_NO_DATA.format(missing[1])}"
    for one in source.at_line(line):
        seen = f"{cause} | {' '.join(word for word in one.words if word[0] not in QUOTES)}"
        for pattern, advice in _LINEAR_FORMS.items():
            if re.search(pattern, seen):
                return f"this may be valid AMPL, but the planner cannot take {advice}."
    return cause
