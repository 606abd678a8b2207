"""`python -m tools.reference` writes `docs/reference/` from the package and the models.

It also renews the statements that `docs/formulation.md` quotes, and that page's picture.
"""

import inspect
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any, get_args, get_type_hints

import typer.main

import ltsp_runner
from ltsp_runner.cli.app import build_app
from ltsp_runner.engines.comments import Commented, commented
from ltsp_runner.engines.declarations import includes
from ltsp_runner.engines.model_files import read_models
from ltsp_runner.engines.wanted_data import wanted_data
from ltsp_runner.io.reading import schema
from ltsp_runner.io.reading.rule_data import column_of, layouts_with
from ltsp_runner.problem.hours_rules import PRESETS
from ltsp_runner.problem.week import Settings, clock
from tools.formulation import DOCS, formulation_files, model_text

_SECTION = re.compile(r"^# ---- (.*?) -+\n((?:#.*\n)*)", re.MULTILINE)
_UNITS = re.compile(r"(.*) \(([a-z ]+)\)")
_FIELD = re.compile(r"^((?:    #.*\n)*)    (\w+): (.*?)(?: = .*?)?(?:  # (.*))?$", re.MULTILINE)
_OPTIONAL = wanted_data(read_models(None))


def generated_files() -> dict[Path, str]:
    """Return the text that each generated file should hold."""
    pages = {
        "week.md": _week_page(),
        "presets.md": _presets_page(),
        "commands.md": _commands_page(),
        "api.md": _api_page(),
        "models.md": _models_page(),
    }
    texts = {DOCS / "reference" / name: "\n\n".join(page) + "\n" for name, page in pages.items()}
    return texts | formulation_files()


def _opening(title: str, introduction: str, source: str) -> str:
    return (
        f"# {title}\n\n{introduction}\n"
        f"`python -m tools.reference` writes this page from {source}, so make any change there."
    )


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = headings, ["---"] * len(headings), *rows
    return "\n".join(
        "| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines
    )


def _week_page() -> Iterator[str]:
    """Yield the blocks of Markdown that list every table, column and setting."""
    yield _opening(
        "A week's tables and settings",
        "Columns may come in any order. Those in **bold** are required, and an empty cell in any"
        " other takes its default.\n"
        "[Bringing your own data](../input.md) says how files and cells are read.",
        "`ltsp_runner/io/reading/schema.py`",
    )
    for table, layout in layouts_with(_OPTIONAL).items():
        yield f"## {table}"
        if table in schema.OPTIONAL_TABLES:
            yield "A week may leave this table out."
        rows = (
            (f"**`{name}`**" if column.required else f"`{name}`", *_range_and_meaning(column))
            for name, column in layout.items()
        )
        yield _table(("Column", "Range", "Meaning"), rows)
        if table == "settings":
            yield "`--set NAME=VALUE` overrides a setting."
            yield _table(("Setting", "Default", "Range", "Meaning"), _settings())


def _settings() -> Iterator[Sequence[str]]:
    for name, column in schema.SETTINGS.items():
        default = getattr(Settings(), name, None)
        if default is not None and column.kind in (schema.TIME, schema.END_TIME):
            default = clock(default)
        elif isinstance(default, bool):
            default = "yes" if default else "no"
        yield f"`{name}`", _code(default), *_range_and_meaning(column)
    for data in (data for data in _OPTIONAL if not data.subscripts):
        yield f"`{data.name}`", "", *_range_and_meaning(column_of(data))


def _range_and_meaning(column: Any) -> tuple[str, str]:
    """Return the numbers that a column takes, if it takes numbers, and its note."""
    kind, span = column.kind, ""
    if hasattr(kind, "most"):
        span = f"from {kind.least:g}" + f" to {kind.most:,.0f}" * (kind.most < 1e5)
        span += ", whole" * kind.whole
    return span, column.note or "See [bringing your own data](../input.md)."


def _code(value: object) -> str:
    return "" if value is None else f"`{value}`"


def _presets_page() -> Iterator[str]:
    """Yield the blocks of Markdown that give each preset's figures, source and omissions."""
    yield _opening(
        "Presets for drivers' hours",
        "Each value of `hours_rules` is a planning aid, and neither legal advice nor a record of"
        " duty. Later amendments were not checked.\n[Drivers' hours](../haulage.md#drivers-hours)"
        " says how the limits are counted, and what every preset leaves out.",
        "`ltsp_runner/problem/hours_rules.toml`",
    )
    for name, preset in PRESETS.items():
        yield f"## {name}"
        yield f"This preset follows {preset['title']}.\n{preset['source']}"
        rows = ((_code(c), str(n), preset["reasons"][c]) for c, n in preset["limits"].items())
        yield _table(("Column", "Preset", "The rule"), rows)
        yield "It leaves out:"
        yield "\n".join(f"- {duty}" for duty in preset["leaves_out"])


def _commands_page() -> Iterator[str]:
    """Yield the blocks of Markdown that list every command, with its arguments and flags."""
    application: Any = typer.main.get_command(build_app())
    commands = application.commands
    yield _opening(
        "Commands and flags",
        "`ltsp COMMAND --help` prints the same, and `ltsp-run` is `ltsp run`.\n"
        "[Running from a script](../scripting.md) has the exit statuses.",
        "`ltsp_runner/cli/`",
    )
    helps = {name: inspect.cleandoc(command.help) for name, command in commands.items()}
    summaries = ((f"[`ltsp {n}`](#ltsp-{n})", text.splitlines()[0]) for n, text in helps.items())
    yield _table(("Command", "What it does"), summaries)
    for name, command in commands.items():
        yield f"## ltsp {name}"
        yield helps[name]
        if command.params:
            yield _table(("Argument or flag", "Default", "Meaning"), map(_flag, command.params))


def _flag(param: Any) -> Sequence[str]:
    if param.param_type_name == "argument":
        usage = param.metavar or param.name.upper()
    else:
        usage = f"{param.opts[0]} {param.metavar or ''}".strip()
    default = "" if param.default is False else _code(param.default)
    return _code(usage), "required" if param.required else default, param.help


def _api_page() -> Iterator[str]:
    """Yield the blocks of Markdown that list the public names, and the records that they hold."""
    yield _opening(
        "The Python API and a plan's fields",
        "[Running from a script](../scripting.md) has an example. It also says how `plan.json`"
        " holds the fields of [`Plan`](#plan).",
        "the package's docstrings and comments",
    )
    public = [getattr(ltsp_runner, name) for name in ltsp_runner.__all__]
    functions = [one for one in public if inspect.isfunction(one)]
    for function in functions:
        yield f"## {function.__name__}"
        yield f"```python\n{_signature(function)}\n```"
        yield inspect.cleandoc(function.__doc__ or "")
    hints = [hint for function in functions for hint in get_type_hints(function).values()]
    for record in sorted(set(_records(hints)), key=lambda record: record.__name__):
        yield f"## {record.__name__}"
        if not record.__doc__.startswith(f"{record.__name__}("):  # as a dataclass makes one up
            yield inspect.cleandoc(record.__doc__)
        yield _table(("Name", "Type", "Meaning"), _members(record))
    yield "## Errors"
    errors = (one for one in public if inspect.isclass(one) and issubclass(one, Exception))
    yield _table(("Error", "Meaning"), ((_code(one.__name__), str(one.__doc__)) for one in errors))


def _signature(function: Any) -> str:
    """Return a function's heading as its source has it, less the `def`."""
    return inspect.getsource(function).removeprefix("def ").split(":\n", 1)[0]


def _records(hints: Iterable[Any]) -> Iterator[Any]:
    """Yield each dataclass that these types hold at any depth.

    The week has a page of its own, and a verdict's shifts are for the package's own use.
    """
    for hint in hints:
        if not hasattr(hint, "__dataclass_fields__"):
            yield from _records(hint if isinstance(hint, list) else get_args(hint))
        elif hint.__name__ not in ("Week", "DriverShift", "LoaderShift"):
            yield hint
            yield from _records(get_type_hints(hint).values())


def _members(record: Any) -> Iterator[Sequence[str]]:
    """Yield a dataclass's fields with their comments, and its properties with their docstrings."""
    for above, name, hint, beside in _FIELD.findall(inspect.getsource(record)):
        yield _code(name), _code(hint), beside or " ".join(above.replace("#", "").split())
    for name, member in vars(record).items():
        if isinstance(member, property) and member.__doc__:
            hint = _signature(member.fget).rpartition("-> ")[2]
            yield _code(name), _code(hint), " ".join(member.__doc__.split())


def _models_page() -> Iterator[str]:
    """Yield the blocks of Markdown that list every statement of the models, file by file."""
    names = [
        name
        for model in ("tactical.mod", "sltsp.mod")
        for name in (model, *(rule for rule, _ in includes(model_text(model))))
    ] + [*(rule.name for rule in read_models(None).optional), "week_bound.mod"]
    yield _opening(
        "Model reference",
        "Every set, parameter, variable, constraint and check of the models, file by file.\n"
        "[The formulation](../formulation.md) compares them with the paper.",
        "`models/`",
    )
    yield "\n".join(
        f"{'  ' * ('/' in name)}- [`{name}`](#{re.sub('[./]', '', name)}):"
        f" {model_text(name).splitlines()[0].removeprefix('# ')}"
        for name in names
    )
    for name in names:
        heading, _, body = model_text(name).partition("\n\n")
        yield f"## {name}"
        yield _prose(heading)
        start, *parts = _SECTION.split(body)
        yield from _statements(start)
        for title, intro, text in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
            if blocks := list(_statements(text)):
                yield from filter(None, (f"### {title}", _prose(intro), *blocks))


def _prose(comment: str) -> str:
    return "\n".join(line.removeprefix("#").strip() for line in comment.splitlines())


def _statements(text: str) -> Iterator[str]:
    """Yield tables of sets, parameters and variables, and the other statements in full."""
    found = (statement for statement in commented(text) if statement.name != "include")
    for tabled, run in groupby(found, lambda statement: statement.kind in ("set", "param", "var")):
        if tabled:
            yield _table(("Declaration", "Meaning", "Units"), map(_declaration, run))
        else:
            yield from (
                f"**{s.name or 'Check'}.** {s.comment}\n\n```ampl\n{s.text}\n```" for s in run
            )


def _declaration(found: Commented) -> Sequence[str]:
    code = " ".join(re.sub(r"#.*", "", found.text).split()).removesuffix(";")
    units = _UNITS.fullmatch(found.comment)
    return _code(code), *(units.groups() if units else (found.comment, ""))


if __name__ == "__main__":
    for path, content in generated_files().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(content, encoding="utf-8", newline="")
