"""One solve as AMPL commands: what the AMPL engine sends, and what a plan's `.run` files hold."""

import math
from collections.abc import Sequence

from ltsp_runner.engines import dat, slee
from ltsp_runner.engines.drivers import DRIVERS, UNKNOWN
from ltsp_runner.engines.entries import spelled
from ltsp_runner.engines.interface import Request

NONZERO = "{j in 1.._nvars: _var[j] != 0} (_varname[j], _var[j])"


def run_script(
    solver: str,
    model_name: str,
    data_names: Sequence[str],
    request: Request,
    start_name: str | None = None,
) -> str:
    """A script that repeats the solve, to be run in the folder that holds those files.

    `start_name` is the file that holds the request's start for glpsol.
    """
    notes = [
        "Run this in its own folder, with `ampl` and this file's name. Without AMPL:",
        f"  {_glpsol(model_name, data_names, request, start_name)}",
    ]
    if request.fixed:
        notes.append(f"glpsol leaves {', '.join(request.fixed)} free; this script fixes values.")
    if start_name:
        notes.append("Both start from the run's solution. glpsol takes it on trust,")
        notes.append("so leave out --use if you change the model or the data.")
    reading = [f"model {dat.literal(model_name)};"]
    reading += [f"data {dat.literal(name)};" for name in data_names]
    solving = solve_commands(solver.removeprefix("ampl:"), request)
    showing = ["display solve_result, _obj[1];", f"display {NONZERO};"]
    parts = (["reset;", *reading], value_commands(request), solving, showing)
    blocks = ("\n" + "\n".join(part) + "\n" for part in parts if part)
    return dat.comment("\n".join(notes)) + "".join(blocks)


def solve_commands(driver: str, request: Request) -> list[str]:
    """The choice of driver, its options, and `solve`."""
    options = DRIVERS[driver].options(request).items()
    words = (f"{key}={value}".rstrip("=") for key, value in options if key not in UNKNOWN[driver])
    text, names = " ".join(words), filter(None, (driver, DRIVERS[driver].alias))
    return [
        f"option solver {driver};",
        *(f"option {name}_options '{text}';" for name in names),
        f"option relax_integrality {int(request.relax)};",
        "solve;",
    ]


def value_commands(request: Request) -> list[str]:
    """The start, the fixed values and the priorities, which follow the model and its data."""
    lines = []
    for name, entries in {**(request.start or {}), **request.fixed}.items():
        lines += [
            f"let {spelled((name, index))} := {dat.literal(value)};"
            for index, value in entries.items()
            if value
        ]
    lines += [f"fix {name};" for name in request.fixed]
    for entry, value in request.held.items():
        lines += [f"let {spelled(entry)} := {dat.literal(value)};", f"fix {spelled(entry)};"]
    if request.slee and not request.relax:
        lines.append("suffix priority IN, integer, >= 0, <= 9999;")
        ranks = slee.priorities(request.slee).items()
        lines += [f"let {spelled(entry)}.priority := {rank};" for entry, rank in ranks]
    return lines


def _glpsol(
    model_name: str, data_names: Sequence[str], request: Request, start_name: str | None
) -> str:
    def word(name: str) -> str:
        return name if all(c.isalnum() or c in "._-/" for c in name) else f'"{name}"'

    words = ["glpsol", "--model", word(model_name), *(f"--data {word(n)}" for n in data_names)]
    if start_name:  # glpsol's presolver would keep the start's cost, and garble its values
        words.append(f"--use {word(start_name)} --nointopt")
    if request.relax:
        words.append("--nomip")
    elif request.gap:
        words.append(f"--mipgap {request.gap:g}")
    if math.isfinite(request.seconds):
        words.append(f"--tmlim {max(math.ceil(request.seconds), 1)}")
    return " ".join(words)
