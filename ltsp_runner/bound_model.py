"""A model file together with the solver that a run uses on it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from ltsp_runner.engines.choice import load
from ltsp_runner.engines.interface import Instance, Request, Source, Values
from ltsp_runner.engines.model_files import Model
from ltsp_runner.engines.scripts import run_script

_STATEMENT = re.compile(r"^(?:param:? |set )(.*?)(?:\[| :=)", re.MULTILINE)
_SCRIPT_SECONDS = 60.0  # at least: a solve's own share of the run can be a second or less


@dataclass(frozen=True)
class BoundModel:
    model: Model
    solver: str
    seed: int

    @property
    def name(self) -> str:
        return self.model.source.name

    def load(self, data: Source, variables: Iterable[str]) -> Instance:
        """Translate the model, which must declare these variables and all that the data gives."""
        heads = dict.fromkeys(_STATEMENT.findall(data.text))
        given = (symbol for head in heads for symbol in re.findall(r"\w+", head))
        self.model.require((*variables, *given))
        return load(self.solver, self.model.source, (data, *self.model.own_data))

    def files(
        self, data: Source, instance: Instance, request: Request, solution: Values | None = None
    ) -> dict[str, str]:
        """What it takes to repeat a solve of this data, from that solution, by file name."""
        sources = (self.model.source, data, *self.model.own_data)
        texts = {source.name: source.text for source in sources}
        stem, start_name = data.name.removesuffix(".dat"), None
        if solution is not None:
            start_name = f"{stem}.start"
            texts[start_name] = instance.glpk_solution(solution)
        seconds = max(request.seconds, _SCRIPT_SECONDS)
        request = replace(request, seconds=seconds, seed=self.seed, start=solution)
        names = [source.name for source in sources[1:]]
        return texts | {
            f"{stem}.run": run_script(self.solver, self.name, names, request, start_name)
        }
