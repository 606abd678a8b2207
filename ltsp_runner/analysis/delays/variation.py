"""How times vary from one replay to the next."""

import math
from dataclasses import dataclass

from ltsp_runner.problem.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Variation:
    """The flags of `ltsp simulate`.

    Each drive and service takes a lognormal time, independently of the others. Its mean is the
    week's own figure, and its standard deviation is that figure times the spread.
    """

    travel_spread: float = 0.15
    service_spread: float = 0.10
    runs: int = 1000
    seed: int = 0

    def __post_init__(self) -> None:
        fraction = "a fraction from 0 to 1, such as 0.15 for 15%"
        problems = [
            f"--{flag} is {value}, but must be {allowed}."
            for flag, value, least, most, allowed in (
                ("travel-spread", self.travel_spread, 0, 1, fraction),
                ("service-spread", self.service_spread, 0, 1, fraction),
                ("runs", self.runs, 1, 100_000, "from 1 to 100,000"),
                ("seed", self.seed, 0, math.inf, "a whole number from 0 up"),
            )
            if not least <= value <= most
        ]
        if problems:
            raise InputError(*problems)
