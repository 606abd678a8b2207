"""The manual's pages, and whether a command prints what they show."""

import re
import shlex
from pathlib import Path

ROOT = Path(__file__).parents[1]


def page(name):
    return (ROOT / ("" if name == "README" else "docs") / f"{name}.md").read_text("utf-8")


def examples(name):
    """Each run of commands that the page shows with its output: their words, and that output."""
    found = re.findall(r"^((?:    \S.*\n)+)\n```text\n((?s:.*?))```", page(name), re.M)
    return [([shlex.split(line) for line in lines.splitlines()], shown) for lines, shown in found]


def not_printed(shown, printed):
    """The first line that a page shows, and any after it, that was not printed in that order.

    Figures and the widths of columns may differ, and a line `...` stands for any others.
    """

    def shape(line):
        return re.sub(r"\d[\d,.]*\d|\d", "0", line).split()

    lines = map(shape, printed.splitlines())
    return [line for line in shown.splitlines() if line != "..." and shape(line) not in lines]
