"""A model together with the solver that a run uses on it.

Solver libraries are imported only when a model is loaded, so that a command starts quickly.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from ltsp_runner.engines import dat
from ltsp_runner.engines.changes import Changes, changes_in
from ltsp_runner.engines.interface import Request, Source, Values
from ltsp_runner.engines.model_files import Model, shipped_model
from ltsp_runner.engines.own_rules import FORMER_NAMES
from ltsp_runner.engines.scripts import DRIVERS, run_script
from ltsp_runner.problem.errors import EngineError

if TYPE_CHECKING:
    from ltsp_runner.engines.loaded_model import LoadedModel
    from ltsp_runner.engines.program import Program

_SOLVERS = ("highs", "scip", *(f"ampl:{driver}" for driver in DRIVERS))
_WITH_SLEE = ("scip", *(f"ampl:{name}" for name, driver in DRIVERS.items() if driver.priorities))
_SCRIPT_SECONDS = 60.0  # at least: a solve's own share of the run can be a second or less


@dataclass(frozen=True)
class ModelSolver:
    model: Model
    solver: str
    seed: int

    @property
    def name(self) -> str:
        return self.model.source.name

    @property
    def changes(self) -> Changes:
        return changes_in(self.model)

    @property
    def unedited(self) -> "ModelSolver":
        return replace(self, model=shipped_model(self.name))

    def translate(self, data: Source, kept: Collection[str]) -> "Program":
        """Translate the model with only these of its constraints and its objective."""
        from ltsp_runner.engines.program import translate

        return translate(self.changes.only(kept), self.data_files(data))

    def load(
        self,
        data: Source,
        variables: Iterable[str],
        needs: Collection[str] = (),
        checks: bool = True,
    ) -> "LoadedModel":
        """Translate the model, which must declare these variables and all that the data gives.

        `needs` names the shipped rule files that this data needs, as `sltsp/driver_hours.mod`.
        The model may lack any other, and then the data for that rule is left out.
        """
        self.model.require((*variables, *dat.symbols(data.text)), needs)
        source = self.model.source
        if not checks:
            source = self.changes.only(source.names)
        return load(self.solver, source, self.data_files(data))

    def files(
        self,
        data: Source,
        loaded: "LoadedModel",
        request: Request,
        solution: Values | None = None,
        note: str = "",
    ) -> dict[str, str]:
        """Return the model, data and script that repeat a solve from a solution, by file name.

        The note goes at the top of the data and of the script.
        """
        heading = dat.comment(note) if note else ""
        sources = (self.model.source, *self.data_files(data))
        texts = {source.name: source.text for source in sources}
        texts[data.name] = heading + texts[data.name]
        stem, start_name = data.name.removesuffix(".dat"), None
        if solution is not None:
            start_name = f"{stem}.start"
            texts[start_name] = loaded.glpk_solution(solution)
        seconds = max(request.seconds, _SCRIPT_SECONDS)
        request = replace(request, seconds=seconds, seed=self.seed, start=solution)
        names = [source.name for source in sources[1:]]
        script = run_script(self.solver, self.name, names, request, start_name)
        return texts | {f"{stem}.run": heading + script}

    def data_files(self, data: Source) -> tuple[Source, ...]:
        """Return the data less that for missing rules, and then the modeller's own files."""
        changes, text = self.changes, data.text
        if changes.watched and changes.is_shipped("WATCHED"):
            text += dat.set_of("WATCHED", changes.watched)
        if self.model.has_former_names:
            text += dat.repeated(text, {new: old for old, new in FORMER_NAMES.items()})
        known = Source(data.name, dat.without(text, self.model.left_out))
        return known, *self.model.own_data


def check_solver(solver: str, slee: bool) -> list[str]:
    """Return warnings about this choice, or raise an `EngineError`. No solver is started."""
    if solver not in _SOLVERS:
        raise EngineError(f'There is no solver "{solver}". Choose from {", ".join(_SOLVERS)}.')
    if not slee or solver in _WITH_SLEE:
        return []
    able = f"These can: {', '.join(_WITH_SLEE)}."
    if solver == "highs":
        raise EngineError(f"HiGHS cannot branch by SLEE: it takes no rule or priorities. {able}")
    return [
        f"{solver} ignores priorities, so it cannot branch by SLEE and uses its default. {able}"
    ]


def load(solver: str, model: Source, data: Sequence[Source]) -> "LoadedModel":
    """Translate a model with its data for `highs`, `scip` or `ampl:<driver>`."""
    check_solver(solver, slee=False)
    from ltsp_runner.engines import highs
    from ltsp_runner.engines.loaded_model import LoadedModel
    from ltsp_runner.engines.program import cached_translation, translate

    # A run asks for the same week many times. A day's network is new each time, and can be large.
    is_week = model.name == "tactical.mod"
    program = cached_translation(model, *data) if is_week else translate(model, data)
    if solver == "highs":
        return LoadedModel(model, data, program, highs.solve)
    if solver == "scip":
        from ltsp_runner.engines import scip

        return LoadedModel(model, data, program, scip.solve)
    from ltsp_runner.engines.ampl import AmplSession

    session = AmplSession(solver.removeprefix("ampl:"), model, data)
    return LoadedModel(model, data, program, session.solve, session.close)
