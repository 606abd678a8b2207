"""From the name of a solver to an engine. Solver libraries are imported only when needed."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from ltsp_runner.engines.interface import Source
from ltsp_runner.engines.scripts import DRIVERS
from ltsp_runner.problem.errors import EngineError

if TYPE_CHECKING:
    from ltsp_runner.engines.loaded_model import LoadedModel

_SOLVERS = ("highs", "scip", *(f"ampl:{driver}" for driver in DRIVERS))
_WITH_SLEE = ("scip", *(f"ampl:{name}" for name, driver in DRIVERS.items() if driver.priorities))


def check_solver(solver: str, slee: bool) -> list[str]:
    """Warnings about this choice, or an `EngineError` if it cannot work. Starts no solver."""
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
    from ltsp_runner.engines.translator import translate

    program = translate(model, data)
    if solver == "highs":
        return LoadedModel(model, data, program, highs.solve)
    if solver == "scip":
        from ltsp_runner.engines import scip

        return LoadedModel(model, data, program, scip.solve)
    from ltsp_runner.engines.ampl import AmplSession

    session = AmplSession(solver.removeprefix("ampl:"), model, data)
    return LoadedModel(model, data, program, session.solve, session.close)
