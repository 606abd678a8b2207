"""The comment that belongs to each statement of a model, for the report and the reference."""

from dataclasses import dataclass

from ltsp_runner.engines.declarations import Declaration, Token, declarations, tokens


@dataclass(frozen=True)
class Commented(Declaration):
    comment: str  # the comment lines just above it and those beside it, as one paragraph


def commented(text: str) -> list[Commented]:
    """A model's statements in order, each with its comment."""
    lines = text.split("\n")
    remarks = {t.line: t for t in tokens(text) if t.kind == "comment" and t.text[0] == "#"}
    return [
        Commented(**vars(d), comment=_comment(lines, remarks, d.line, d.last_line))
        for d in declarations(text)
    ]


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
    return " ".join(part for part in parts if part not in ("", "hook"))
