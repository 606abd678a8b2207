"""Finding the tokens and statements of a model or data file."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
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
QUOTES = "'\""  # a word that starts with either is a string
COMMANDS = frozenset({"solve", "display", "printf", "for", "table", "drop", "data", "end"})
# The file's name may be in quotes, and the semicolon may be left out.
_INCLUDE = re.compile(
    r"""include[ \t]*(?:(['"])(?P<quoted>.*?)\1|(?P<bare>[^\s;\#]*))[ \t]*;?[ \t]*(?:\#.*)?\n?"""
)


class Token(NamedTuple):
    kind: str  # comment, string, name, number or sign
    text: str
    start: int
    end: int
    line: int


@dataclass(frozen=True)
class Declaration:
    """One statement of a model. `text` is `model[start:end]`, from its first word to its `;`."""

    kind: str  # set, param, var, objective, constraint, check, or a command's own word
    name: str  # empty for a check or a command
    text: str
    line: int
    start: int
    end: int
    words: tuple[str, ...]  # its tokens, without comments

    @property
    def last_line(self) -> int:
        return self.line + self.text.count("\n")


def plain(text: str) -> str:
    """Return the text without what editors add: a byte-order mark, and other line ends than LF."""
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def tokens(text: str) -> Iterator[Token]:
    line, seen = 1, 0
    for match in _TOKEN.finditer(text):
        line += text.count("\n", seen, match.start())
        seen = match.start()
        yield Token(match.lastgroup or "", match[0], *match.span(), line)


def statements(text: str) -> Iterator[Declaration]:
    """Yield all the statements of a model or a data file. The last may lack its semicolon."""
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
            yield _declaration(text, words)
            words, depth = [], 0
    if words:
        yield _declaration(text, words)


@lru_cache(maxsize=64)  # a run loads the same two models many times
def declarations(text: str) -> tuple[Declaration, ...]:
    """Return a model's statements in order, up to its `data;` or `end;` if it has one."""
    found = []
    for statement in statements(text):
        found.append(statement)
        if statement.kind in ("data", "end"):
            break
    return tuple(found)


def includes(text: str) -> Iterator[tuple[str, re.Match[str]]]:
    """Yield the file and the position of each `include` that stands between statements."""
    between_statements, done = True, 0
    for token in tokens(text) if "include" in text else ():
        if token.kind == "comment" or token.start < done:
            continue
        may_include = between_statements and token.text == "include"
        if may_include and (found := _INCLUDE.match(text, token.start)):
            yield found["quoted"] or found["bare"] or "", found
            done = found.end()
        else:
            between_statements = token.text == ";"


def symbols_given(text: str) -> dict[str, int]:
    """Return the sets and parameters that a data file gives, each with its first line."""
    given: dict[str, int] = {}
    for one in (one for one in statements(text) if one.kind in ("set", "param")):
        names = one.words[1:2]
        if one.name in (":", "default") and {":", ":="} <= set(one.words):  # a table's heading
            names = one.words[one.words.index(":") : one.words.index(":=")]
        for name in filter(str.isidentifier, names):
            given.setdefault(name, one.line)
    return given


def _declaration(text: str, own: list[Token]) -> Declaration:
    words, start, end = tuple(token.text for token in own), own[0].start, own[-1].end
    return Declaration(*_kind_and_name(*words[:3]), text[start:end], own[0].line, start, end, words)


def _kind_and_name(first: str, second: str = "", third: str = "") -> tuple[str, str]:
    if first in _KINDS:
        return _KINDS[first], second
    if first in ("subject", "subj") and second == "to":
        return "constraint", third
    if first == "check" or (first in COMMANDS and (first, second) != ("drop", ":")):
        return first, ""
    return "constraint", first  # "subject to" may be left out
