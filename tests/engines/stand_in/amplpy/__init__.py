"""A stand-in for amplpy and AMPL. Put this folder's parent first on PYTHONPATH to use it.

It solves the files, statements and options that it is sent, with GLPK and HiGHS, and refuses any
statement or option that it does not know. These environment variables steer it:

    STAND_IN_AMPL   `unlicensed`, `demo` or `no-driver`, to fail in that way
    STAND_IN_LACKS  keywords that the driver does not know, as an older release would not
    STAND_IN_LOG    a file that gets a line of JSON for each solve
"""

import json
import math
import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ltsp_runner.engines import dat, highs
from ltsp_runner.engines.declarations import declarations, statements
from ltsp_runner.engines.interface import Request, Source
from ltsp_runner.engines.program import translate
from ltsp_runner.problem.errors import ModelError

# Written apart from the engine's own table, so that a slip in either shows.
_MOST = {"lim:time": "seconds", "mip:gap": "gap", "tech:threads": "threads", "tech:seed": "seed"}
_MOST |= {"mip:bestbound": "bound", "mip:return_gap": "return_gap"}
_ASL = {"time": "seconds", "mipgap": "gap", "threads": "threads", "seed": "seed"}
_ASL |= {"bestbound": "bound", "return_mipgap": "return_gap", "priorities": "priorities"}


def _most_but(*lacking, **own):
    kept = {word: sense for word, sense in _MOST.items() if sense not in (*lacking, *own)}
    return kept | {word: sense for sense, word in own.items()}


_KEYWORDS = dict.fromkeys(["copt", "cplex", "highs", "mosek"], _MOST) | {
    "cbc": _most_but("threads", "bound", "return_gap", gap="ratioGap", seed="randomCbcSeed"),
    "cplexasl": _ASL,
    "gurobi": _most_but(priorities="mip:priorities"),
    "scip": _most_but(threads="lp:threads", seed="randomseedshift"),
    "xpress": _most_but(seed="randomseed"),
}
_NONZERO = "{j in 1.._nvars: _var[j] != 0} (_varname[j], _var[j])"
_DEMO_SIZE = 2000


class AMPLException(Exception):
    def __init__(self, source_name, line_number, offset, message):
        super().__init__(message)
        self._where = source_name, line_number

    def get_source_name(self):
        return self._where[0]

    def get_line_number(self):
        return self._where[1]

    def get_message(self):
        return self.args[0]


class OutputHandler:
    def output(self, kind, msg):
        print(msg)


class ErrorHandler:
    def error(self, exception):
        raise exception

    def warning(self, exception):
        raise exception


class DataFrame:
    def __init__(self, rows):
        self._rows = rows

    def to_list(self, skip_index=False):
        return [row[1:] if skip_index else row for row in self._rows]


class AMPL:
    def __init__(self, environment=None):
        self._trouble = os.environ.get("STAND_IN_AMPL")
        if self._trouble == "unlicensed":
            raise SystemError("License not valid.\nMessage:38 error_ampl_lic")
        self._output, self._errors = OutputHandler(), ErrorHandler()
        self._options = {}  # as in AMPL, these outlive a reset
        self.reset()

    def reset(self):
        self._sources, self._values, self._fixed, self._held = [], {}, set(), set()
        self._priorities = None
        self._scalars = {"solve_result_num": -1}

    def close(self):
        self.__dict__.clear()

    def set_output_handler(self, output_handler):
        self._output = output_handler

    def set_error_handler(self, error_handler):
        self._errors = error_handler

    def read(self, filename):
        self._sources.append(Source(str(filename), Path(filename).read_text(encoding="utf-8")))

    def read_data(self, filename):
        self.read(filename)

    def get_value(self, scalar_expression):
        if scalar_expression not in self._scalars:
            raise TypeError(f"Bad suffix or name in {scalar_expression}")
        return self._scalars[scalar_expression]

    def get_data(self, *statements):
        if statements != (_NONZERO,):
            raise TypeError(f"syntax error in {statements}")
        found = [(entry, value) for entry, value in self._values.items() if value]
        return DataFrame([(j, dat.entry_text(e), v) for j, (e, v) in enumerate(found, 1)])

    def eval(self, statements):
        try:
            for text in _split(statements):
                self._execute(text)
        except AMPLException as error:
            self._errors.error(error)

    def _execute(self, text):
        if match := re.fullmatch(r"option (\w+) '?([^']*)'?", text):
            self._options[match[1]] = match[2]
        elif match := re.fullmatch(r"(?:model|data) '(.*)'", text):
            self.read(match[1])
        elif text == "suffix priority IN, integer, >= 0, <= 9999" and self._priorities is None:
            self._priorities = {}
        elif match := re.fullmatch(r"let (.*)\.priority := (\d{1,4})", text):
            if self._priorities is None:
                raise _error("Bad suffix .priority")
            self._priorities[self._entry(match[1])] = int(match[2])
        elif match := re.fullmatch(r"let (.*) := (\S+)", text):
            self._values[self._entry(match[1])] = float(match[2])
        elif match := re.fullmatch(r"fix (\w+)", text):
            self._fixed.add(self._entry(match[1])[0])
        elif match := re.fullmatch(r"fix (.*)", text):
            self._held.add(self._entry(match[1]))
        elif text == "reset":
            self.reset()
        elif text == "solve":
            self._solve()
        elif text == "display solve_result, _obj[1]":
            self._output.output(None, f"_obj[1] = {self._scalars.get('_obj[1]')}")
        elif text == f"display {_NONZERO}":
            self._output.output(None, str(self.get_data(_NONZERO).to_list()))
        else:
            raise _error(f"syntax error\ncontext: {text}")

    def _declared(self, kind):
        if "declarations" not in self._scalars:
            self._scalars["declarations"] = declarations(self._sources[0].text)
        return [d.name for d in self._scalars["declarations"] if d.kind == kind]

    def _entry(self, text):
        name, index = dat.parse_entry(text)
        if name not in self._declared("var"):
            raise _error(f"{name} is not defined")
        return name, index

    def _settings(self):
        driver = self._options.get("solver")
        if driver not in _KEYWORDS or self._trouble == "no-driver":
            raise _error(f'Cannot find "{driver}"')
        settings = {}
        lacking = os.environ.get("STAND_IN_LACKS", "").split()
        for word in self._options.get(f"{driver.removesuffix('asl')}_options", "").split():
            keyword, _, value = word.partition("=")
            if keyword not in _KEYWORDS[driver] or keyword in lacking:
                return self._refuse(driver, keyword)
            settings[_KEYWORDS[driver][keyword]] = float(value or 1)
        return settings

    def _refuse(self, driver, keyword):
        """An ASL driver prints and exits. An MP driver answers, in lines that it may wrap."""
        if driver.endswith("asl"):
            self._output.output(None, f'Unknown keyword "{keyword}"\n')
            raise _error("exit value 1")
        message = f'Stand-in: Unknown option or invalid\nkey "{keyword}"'
        self._scalars |= {"solve_result_num": 500, "solve_message": message}

    def _program(self):
        try:
            program = translate(self._sources[0], self._sources[1:])
        except ModelError as error:
            name, line, cause = re.match(r"(.*), line (\d+): (.*)", str(error)).groups()
            raise AMPLException(name, int(line), 0, cause) from None
        if self._trouble == "demo" and len(program.cost) > _DEMO_SIZE:
            raise _error(f"Sorry, a demo license for AMPL is limited to {_DEMO_SIZE} variables")
        return program.relaxed() if self._options.get("relax_integrality") == "1" else program

    def _solve(self):
        settings, program = self._settings(), self._program()
        if settings is None:
            return
        x = np.zeros(len(program.cost))
        for (name, index), value in self._values.items():
            if index in program.columns.get(name, ()):
                x[program.columns[name][index]] = value
        fixed = program.columns_of(self._fixed)  # whatever their bounds, as in AMPL
        fixed[[program.columns[name][index] for name, index in self._held]] = True
        program = replace(
            program,
            lower=np.where(fixed, x, program.lower),
            upper=np.where(fixed, x, program.upper),
        )
        warm = program.is_feasible(x)
        self._log(settings, warm)
        request = Request(
            seconds=settings.get("seconds", math.inf),
            gap=settings.get("gap", 1e-4),
            seed=int(settings.get("seed", 0)),
            threads=int(settings.get("threads", 1)),
        )
        answer = highs.solve(program, request, x if warm else None)
        self._output.output(None, f"Stand-in: {answer.status}")
        self._report(program, request, answer, "bound" in settings)

    def _report(self, program, request, answer, with_bound):
        codes = {"infeasible": 200, "unbounded": 300, "infeasible or unbounded": 450}
        code = codes.get(answer.status, 472)
        if answer.x is not None:
            cost = self._scalars["_obj[1]"] = program.objective(answer.x)
            gap = math.inf if answer.bound is None else cost - answer.bound
            code = 0 if gap <= request.gap * abs(cost) + 1e-6 else 402
            for name, columns in program.columns.items():
                self._values |= {(name, i): float(answer.x[j]) for i, j in columns.items()}
        self._scalars["solve_result_num"] = code
        for objective in self._declared("objective") if with_bound else ():
            bound = -math.inf if answer.bound is None else answer.bound
            self._scalars[f"{objective}.bestbound"] = bound

    def _log(self, settings, warm):
        if path := os.environ.get("STAND_IN_LOG"):
            ranks = {dat.entry_text(e): rank for e, rank in (self._priorities or {}).items()}
            record = {"driver": self._options["solver"], **settings, "warm": warm, "ranks": ranks}
            with Path(path).open("a", encoding="utf-8") as log:
                log.write(json.dumps(record) + "\n")


def _split(text):
    for one in statements(text):
        if one.words[-1] != ";":
            raise _error("syntax error: no semicolon")
        yield one.text[:-1]


def _error(message):
    return AMPLException("-", 1, 0, message)
