"""The statements of a model or data file, found without evaluating anything."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

_TOKEN = re.compile(
    r"""(?P<comment>\#[^\n]*|/\*.*?\*/)
      | (?P<string>'(?:[^'\n]|'')*'|"(?:[^"\n]|"")*")
      | (?P<name>s\.t\.|[^\W\d]\w*)
      | (?P<number>(?:\d+(?:\.(?!\.)\d*)?|\.\d+)(?:[eE][-+]?\d+)?)
      | (?P<sign>:=|\.\.|<=|>=|<>|!=|==|\*\*|&&|\|\||\S)""",
    re.VERBOSE | re.DOTALL,
)
_KINDS = {
    "set": "set",
    "param": "param",
    "var": "var",
    "minimize": "objective",
    "maximize": "objective",
    "s.t.": "constraint",
}
COMMANDS = frozenset({"solve", "display", "printf", "for", "table", "data", "end"})


class Token(NamedTuple):
    kind: str  # comment, string, name, number or sign
    text: str
    start: int
    line: int


@dataclass(frozen=True)
class Declaration:
    """One statement of a model. `text` is `model[start:end]`, from its first word to its `;`."""

    kind: str  # set, param, var, objective, constraint, check, or a command's own word
    name: str  # empty for a check or a command
    text: str
    line: int
    comment: str  # the comment lines just above it and those beside it, as one paragraph
    start: int
    end: int


def plain(text: str) -> str:
    """The text without what editors add: a byte-order mark, and other line ends than LF."""
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def tokens(text: str) -> Iterator[Token]:
    line, seen = 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", seen, match.start())
        seen = match.start()
        yield Token(match.lastgroup or "", match.group(), seen, line)


def statements(text: str) -> Iterator[list[Token]]:
    """Each statement's tokens, with its semicolon and without comments."""
    words: list[Token] = []
    depth = 0
    for token in tokens(text):
        if token.kind == "comment" or token.text == "\ufeff":
            continue
        words.append(token)
        depth += (token.text == "{") - (token.text == "}")
        in_loop = words[0].text == "for"
        ends_loop = in_loop and token.text == "}" and words[-2].text in (";", "}")
        if (token.text == ";" and not in_loop) or (depth == 0 and (ends_loop or token.text == ";")):
            yield words
            words, depth = [], 0
    if words:
        yield words


def declarations(text: str) -> tuple[Declaration, ...]:
    """A model's statements in order, up to its `data;` or `end;` if it has one."""
    lines = text.split("\n")
    remarks = {t.line: t for t in tokens(text) if t.kind == "comment" and t.text[0] == "#"}
    found = []
    for words in statements(text):
        kind, name = _kind_and_name([word.text for word in words[:3]] + ["", ""])
        first, last = words[0], words[-1]
        end = last.start + len(last.text)
        comment = _comment(lines, remarks, first.line, last.line)
        found.append(
            Declaration(kind, name, text[first.start : end], first.line, comment, first.start, end)
        )
        if kind in ("data", "end"):
            break
    return tuple(found)


def symbols_given(text: str) -> dict[str, int]:
    """The sets and parameters that a data file gives data for, each with its first line."""
    given: dict[str, int] = {}
    for words in statements(text):
        if words[0].text not in ("set", "param") or len(words) < 2:
            continue
        names = words[1:2]
        if words[1].text in (":", "default"):  # a table: every name between `:` and `:=`
            texts = [word.text for word in words]
            if ":" in texts and ":=" in texts:
                names = words[texts.index(":") : texts.index(":=")]
        for word in names:
            if word.kind == "name":
                given.setdefault(word.text, word.line)
    return given


def _kind_and_name(words: list[str]) -> tuple[str, str]:
    if words[0] in _KINDS:
        return _KINDS[words[0]], words[1]
    if words[0] in ("subject", "subj") and words[1] == "to":
        return "constraint", words[2]
    if words[0] == "check" or words[0] in COMMANDS:
        return words[0], ""
    return "constraint", words[0]  # "subject to" may be left out


def _comment(lines: list[str], remarks: dict[int, Token], first: int, last: int) -> str:
    def alone(number: int) -> bool:
        return number in remarks and lines[number - 1].lstrip().startswith("#")

    def hangs(number: int) -> bool:  # indented, so it continues the statement above
        return alone(number) and lines[number - 1][0] != "#"

    while alone(first - 1) and not hangs(first - 1) and "----" not in lines[first - 2]:
        first -= 1
    while hangs(last + 1):
        last += 1
    parts = (remarks[n].text.lstrip("#").strip() for n in range(first, last + 1) if n in remarks)
    return " ".join(part for part in parts if part)
