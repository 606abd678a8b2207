"""One solve as AMPL commands: what the AMPL engine sends, and what a plan's `.run` files hold."""

import math
from collections.abc import Sequence

from ltsp_runner.engines import dat, slee
from ltsp_runner.engines.drivers import DRIVERS
from ltsp_runner.engines.entries import spelled
from ltsp_runner.engines.interface import Request

NONZERO = "{j in 1.._nvars: _var[j] != 0} (_varname[j], _var[j])"


def run_script(solver: str, model_name: str, data_names: Sequence[str], request: Request) -> str:
    """A script that repeats the solve, to be run in the folder that holds those files."""
    notes = [
        "Run this in its own folder, with `ampl` and this file's name. Without AMPL:",
        f"  {_glpsol(model_name, data_names, request)}",
    ]
    if request.fixed:
        notes.append(f"glpsol leaves {', '.join(request.fixed)} free; this script fixes values.")
    reading = [f"model {dat.literal(model_name)};"]
    reading += [f"data {dat.literal(name)};" for name in data_names]
    showing = ["display solve_result, _obj[1];", f"display {NONZERO};"]
    parts = (["reset;", *reading], commands(solver.removeprefix("ampl:"), request), showing)
    return dat.comment("\n".join(notes)) + "".join("\n" + "\n".join(p) + "\n" for p in parts)


def commands(driver: str, request: Request) -> list[str]:
    """What follows the reading of the model and its data, up to `solve`."""
    options = f"'{DRIVERS[driver].options(request)}'"
    lines = [f"option solver {driver};", f"option {driver}_options {options};"]
    lines.append(f"option relax_integrality {int(request.relax)};")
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
    return [*lines, "solve;"]


def _glpsol(model_name: str, data_names: Sequence[str], request: Request) -> str:
    def word(name: str) -> str:
        return name if all(c.isalnum() or c in "._-/" for c in name) else f'"{name}"'

    words = ["glpsol", "--model", word(model_name), *(f"--data {word(n)}" for n in data_names)]
    if request.relax:
        words.append("--nomip")
    elif request.gap:
        words.append(f"--mipgap {request.gap:g}")
    if math.isfinite(request.seconds):
        words.append(f"--tmlim {max(math.ceil(request.seconds), 1)}")
    return " ".join(words)
