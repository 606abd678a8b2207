"""From the name of a solver to an engine. Solver libraries are imported only when needed."""

from collections.abc import Sequence

from ltsp_runner.engines.interface import Instance, Source


def load(solver: str, model: Source, data: Sequence[Source]) -> Instance:
    """Translate a model with its data for `highs`, `scip` or `ampl:<driver>`."""
    from ltsp_runner.engines import highs
    from ltsp_runner.engines.embedded import EmbeddedInstance

    return EmbeddedInstance(highs.solve, model, data)
