"""Errors in a model or its data, worded alike for every translator."""

from ltsp_runner.engines.declarations import declarations, plain
from ltsp_runner.engines.interface import Source
from ltsp_runner.errors import ModelError

_WIDEST = 200


def fault_at(source: Source, line: int, cause: str) -> ModelError:
    """The file, the line and the cause, then the text of that line within its statement."""
    text = plain(source.text).rstrip()
    lines = text.split("\n")
    first = last = line = min(max(line, 1), len(lines))
    if source.name.endswith(".mod"):  # a missing semicolon is only noticed on a later line
        for statement in declarations(text):
            end = statement.line + statement.text.count("\n")
            if statement.line <= line <= end:
                first = max(statement.line, line - 5)
                last = end if statement.kind == "check" and statement.line == line else line
                break
    shown = "".join(f"\n{n:>6} | {lines[n - 1][:_WIDEST]}" for n in range(first, last + 1))
    return ModelError(f"{source.name}, line {line}: {cause}{shown}")


def unbounded(model: Source) -> ModelError:
    return ModelError(
        f"{model.name}: the objective is unbounded: it can fall without limit. "
        "Look for a variable with no bound, or a cost with the wrong sign."
    )
