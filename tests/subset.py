"""Holds model and data text to the subset that AMPL and GNU MathProg read alike.

Each function returns a list of "line N: what is wrong", empty when all is well. Rules about values
cannot be seen in the text: a `mod` of a parameter that is negative, a `min` over an empty set.
"""

import re
from collections import Counter

from ltsp_runner.engines.declarations import (
    COMMANDS,
    declarations,
    statements,
    symbols_given,
    tokens,
)

RESERVED = frozenset(
    re.findall(
        r"\w+",
        """Current IN INOUT Infinity Initial LOCAL OUT all binary by check complements contains
        default dimen div else environ exists forall if in integer less logical max min option
        setof shell_exitcode solve_exitcode solve_message solve_result solve_result_num suffix sum
        symbolic table then union until while within and cross diff inter mod not or symdiff from
        to obj coeff cover net_in net_out time end node arc prod first last next prev ord card
        length data model let solve display""",
    )
)
RELATIONS = {"<", "<=", "=", "==", ">=", ">", "<>", "!="}
ARITHMETIC = {"+", "-", "*", "/", "^", "**", "div", "mod", "less"}
OPENING, CLOSING = set("([{"), set(")]}")


def model_faults(text):
    found = declarations(text)
    shaped = re.compile(r"\b(dimen|within)\b|:=")
    model = {
        "names": {d.name for d in found},
        "vars": {d.name for d in found if d.kind == "var"},
        "flat": {d.name for d in found if d.kind == "set" and not shaped.search(d.text)},
    }
    faults = _encoding_faults(text)
    for declaration in found:
        words = _Words(declaration.text)
        rules = (_statement_faults(declaration, words), _expression_faults(words, model))
        faults += [f"line {declaration.line}: {fault}" for rule in rules for fault in rule]
    if sum(d.kind == "objective" for d in found) != 1:
        faults.append("line 1: a model has exactly one objective")
    return faults


def data_faults(*texts):
    """The faults of the data files of one solve."""
    faults, files = [], Counter()
    for text in texts:
        faults += _encoding_faults(text)
        for one in statements(text):
            faults += [f"line {one.line}: {f}" for f in _data_faults(_Words(one.text).tokens)]
        given = symbols_given(text)
        faults += [f"line {given[s]}: {s} has data in two files" for s in given if files[s]]
        files.update(given.keys())
    return faults


def _encoding_faults(text):
    faults = ["line 1: a byte-order mark"] * text.startswith("\ufeff")
    for token in tokens(text.removeprefix("\ufeff")):
        if token.kind == "string" and len(token.text[1:-1].replace("''", "'").encode()) > 100:
            faults.append(f"line {token.line}: a string over 100 bytes")
        elif token.kind not in ("string", "comment") and not token.text.isascii():
            faults.append(f"line {token.line}: an unquoted accent")
    return faults


def _data_faults(words):
    texts = [word.text for word in words]
    if texts in (["data", ";"], ["end", ";"]):
        return
    if texts[0] not in ("set", "param") or texts[-1] != ";":
        yield "not a whole set or param statement"
    elif "default" in texts:
        yield "a default belongs in the model"
    elif ":=" not in texts:
        yield "data needs :=, even for an empty set"
    else:
        is_table = texts[1] == ":"
        for word in words[texts.index(":=") if is_table else 2 :]:
            if word.text == "Infinity":
                yield "Infinity is not data"
            elif word.kind == "name" and word.text != "tr":
                yield f"the string {word.text} is not quoted"


class _Words:
    """A statement's tokens, with each bracket's partner and what encloses each token."""

    def __init__(self, text):
        self.tokens = [token for token in tokens(text) if token.kind != "comment"]
        self.texts = [token.text for token in self.tokens]
        self.partner, self.inside, stack = {}, [], []
        for k, word in enumerate(self.texts):
            if word in CLOSING and stack:
                opened = stack.pop()
                self.partner |= {k: opened, opened: k}
            self.inside.append(stack[-1] if stack else None)
            if word in OPENING:
                stack.append(k)

    def __getitem__(self, k):
        return self.texts[k] if k is not None and 0 <= k < len(self.texts) else ""

    def level(self, opened):
        """The positions directly inside a bracket, or outside all for None."""
        return [k for k, bracket in enumerate(self.inside) if bracket == opened]


def _statement_faults(declaration, words):
    kind, name = declaration.kind, declaration.name
    top = [words[k] for k in words.level(None)]
    if kind in COMMANDS - {"end"}:
        yield f"no {kind} in a model file"
    if name == "suffix":
        yield "no suffixes"
    elif name in RESERVED or name.startswith("_"):
        yield f"{name} is a reserved name"
    if kind in ("set", "param") and "=" in top and ":=" not in top:
        yield "define with :=, not ="
    if kind == "var" and "=" in top:
        yield "no defined variables"
    if kind == "var" and {":=", "default"} & set(top):
        yield "no initial values"
    if kind in ("set", "param") and (only := {"ordered", "circular", "logical"} & set(top)):
        yield f"no {only.pop()} sets or parameters"
    if kind == "set" and "in" in top and not {":=", "default"} & set(top[: top.index("in")]):
        yield "write within, not in, for a set"
    if kind == "check" and words[1] == "{" and words[words.partner.get(1, 0) + 1] != ":":
        yield "an indexed check needs its colon"


def _expression_faults(words, model):
    for k, token in enumerate(words.tokens):
        word, before, after = token.text, words[k - 1], words[k + 1]
        if word == "." and after.isidentifier():
            yield "no suffixes"
        if word == "not" and after != "(":
            yield "write not (...)"
        if word == "if":
            yield from _condition_faults(words, k, model)
        if word in ("union", "inter") and after == "{" and not _ends_operand(words, k - 1):
            yield f"no iterated {word}"
        if word == "," and after in RELATIONS and words[0] not in ("param", "var"):
            yield "no comma before a relation"
        if token.kind == "string" and ARITHMETIC & {before, after}:
            yield "no arithmetic on strings"
        negative = word == "mod" and (after == "-" or _is_negative(words, k - 1))
        if negative or (word == "round" and words[k + 2] == "-"):
            yield f"no {word} of a negative number"
        if word == "{":
            yield from _dummy_faults(words, k, model)


def _ends_operand(words, k):
    return words[k] in CLOSING or (words[k].isidentifier() and words[k] not in RESERVED)


def _is_negative(words, k):
    if words[k] == ")":
        return words[words.partner.get(k, k) + 1] == "-"
    return words[k - 1] == "-" and not (_ends_operand(words, k - 2) or words[k - 2][:1].isdigit())


def _condition_faults(words, k, model):
    if words[k - 1] == "{":
        yield "no {if ...} indexing"
        return
    if words[k - 1] not in ("(", "else"):
        yield "put if ... then ... else in parentheses"
    then = next((j for j in words.level(words.inside[k]) if j > k and words[j] == "then"), k)
    if model["vars"].intersection(words.texts[k:then]):
        yield "no variable in a condition"


def _dummy_faults(words, opened, model):
    for k in words.level(opened):
        if words[k] == ":":
            return
        if words[k] != "in":
            continue
        first = words.partner.get(k - 1, k - 1) if words[k - 1] == ")" else k - 1
        dummies = [j for j in range(first, k) if words[j].isidentifier()]
        for j in dummies:
            if words[j - 1] in ("{", "(", ",") and words[j + 1] in (")", ",", "in"):
                if words[j] in RESERVED or words[j].startswith("_"):
                    yield f"{words[j]} is a reserved name"
                elif words[j] in model["names"]:
                    yield f"the dummy index {words[j]} is also a declared name"
        if first != k - 1 and words[k + 1] in model["flat"]:
            yield f"{words[k + 1]} is a set of tuples, and needs dimen or within"
