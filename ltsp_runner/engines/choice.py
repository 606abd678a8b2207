"""From the name of a solver to an engine. Solver libraries are imported only when needed."""

from collections.abc import Sequence

from ltsp_runner.engines.drivers import DRIVERS
from ltsp_runner.engines.interface import Instance, Source
from ltsp_runner.errors import EngineError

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


def load(solver: str, model: Source, data: Sequence[Source]) -> Instance:
    """Translate a model with its data for `highs`, `scip` or `ampl:<driver>`."""
    check_solver(solver, slee=False)
    from ltsp_runner.engines import highs
    from ltsp_runner.engines.instance import ModelInstance
    from ltsp_runner.engines.translator import translate

    program = translate(model, data)
    if solver == "highs":
        return ModelInstance(model, data, program, highs.solve)
    if solver == "scip":
        from ltsp_runner.engines import scip

        return ModelInstance(model, data, program, scip.solve)
    from ltsp_runner.engines.ampl import AmplSession

    session = AmplSession(solver.removeprefix("ampl:"), model, data)
    return ModelInstance(model, data, program, session.solve, session.close)
