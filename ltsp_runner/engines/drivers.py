"""AMPL's solver drivers: how each spells its options, and which obey priorities."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ltsp_runner.engines.interface import Request

_LARGEST_SEED = 2_000_000_000  # Gurobi's


@dataclass(frozen=True, kw_only=True)
class Driver:
    time: str = "lim:time"
    gap: str = "mip:gap"
    threads: str | None = "tech:threads"
    seed: str = "tech:seed"
    bound: Mapping[str, str] = field(  # the options that make it report its bound
        default_factory=lambda: {"mip:bestbound": "1", "mip:return_gap": "3"}
    )
    priorities: str | None = None  # the option that turns them on, if it obeys them
    alias: str | None = None  # another name, whose `_options` it may read in place of its own

    def options(self, request: Request) -> dict[str, str]:
        """The value of each keyword for this solve. An empty one stands alone."""
        options = {}
        if math.isfinite(request.seconds):
            options[self.time] = f"{max(request.seconds, 0.01):g}"
        options[self.gap] = f"{request.gap:g}"
        if request.seed:  # never 0, which Cbc takes for the time of day
            options[self.seed] = str((request.seed - 1) % _LARGEST_SEED + 1)
        if self.threads:
            options[self.threads] = str(request.threads)
        options |= self.bound
        if self.priorities and request.slee:
            options[self.priorities] = "1"
        return options


DRIVERS = {
    "cbc": Driver(gap="ratioGap", threads=None, seed="randomCbcSeed", bound={}),
    "copt": Driver(),
    "cplex": Driver(),
    "cplexasl": Driver(
        time="time",
        gap="mipgap",
        threads="threads",
        seed="seed",
        bound={"bestbound": "", "return_mipgap": "3"},
        priorities="priorities",
        alias="cplex",
    ),
    "gurobi": Driver(priorities="mip:priorities"),
    "highs": Driver(),
    "mosek": Driver(),
    "scip": Driver(threads="lp:threads", seed="randomseedshift"),
    "xpress": Driver(seed="randomseed"),
}

# For each driver, the keywords that the installed release has refused in this process.
UNKNOWN: Mapping[str, set[str]] = {driver: set() for driver in DRIVERS}
