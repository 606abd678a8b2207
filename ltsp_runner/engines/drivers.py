"""AMPL's solver drivers: how each spells its options, and which obey priorities."""

import math
from dataclasses import dataclass

from ltsp_runner.engines.interface import Request


@dataclass(frozen=True, kw_only=True)
class Driver:
    time: str = "lim:time"
    gap: str = "mip:gap"
    threads: str | None = "tech:threads"
    seed: str = "tech:seed"
    bound: str | None = "mip:bestbound=1 mip:return_gap=3"
    priorities: str | None = None  # the option that turns them on, if it obeys them

    def options(self, request: Request) -> str:
        words = [f"{self.gap}={request.gap:g}", f"{self.seed}={request.seed % 2_000_000_000}"]
        if math.isfinite(request.seconds):
            words.insert(0, f"{self.time}={max(request.seconds, 0.01):g}")
        if self.threads:
            words.append(f"{self.threads}={request.threads}")
        if self.bound:
            words.append(self.bound)
        if self.priorities and request.slee:
            words.append(self.priorities)
        return " ".join(words)


DRIVERS = {
    "cbc": Driver(gap="ratioGap", threads=None, seed="randomCbcSeed", bound=None),
    "copt": Driver(),
    "cplex": Driver(),
    "cplexasl": Driver(
        time="time",
        gap="mipgap",
        threads="threads",
        seed="seed",
        bound="bestbound return_mipgap=3",
        priorities="priorities=1",
    ),
    "gurobi": Driver(priorities="mip:priorities=1"),
    "highs": Driver(),
    "mosek": Driver(),
    "scip": Driver(threads="lp:threads", seed="randomseedshift"),
    "xpress": Driver(seed="randomseed"),
}
