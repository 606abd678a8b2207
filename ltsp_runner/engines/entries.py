"""A variable's entry as the translators spell it, such as `Loads['F1','M2',3]`."""

import re
from typing import Any

from ltsp_runner.engines.dat import literal
from ltsp_runner.engines.interface import Column

_SUBSCRIPT = re.compile(r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|[^,]+""")


def spelled(entry: Column) -> str:
    name, index = entry
    return f"{name}[{','.join(map(literal, index))}]" if index else name


def parsed(text: str) -> Column:
    name, _, rest = text.partition("[")
    subscripts = rest[:-1]
    if subscripts.isdecimal():
        return name, (int(subscripts),)
    return name, tuple(map(_subscript, _SUBSCRIPT.findall(subscripts)))


def _subscript(text: str) -> Any:
    first = text[0]
    if first in "'\"":
        return text[1:-1].replace(first * 2, first)
    if first.isalpha() or first == "_":  # any other string would have been quoted
        return text
    number = float(text)
    return int(number) if number.is_integer() else number
