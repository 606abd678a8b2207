"""How long and how hot to anneal."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, kw_only=True)
class Effort:
    """Temperatures are in minutes of driving, so they suit any currency."""

    seconds: float
    rounds: float  # a round is one rebuild and `swaps` small moves; small weeks stop at this
    seed: int
    threads: int = 1
    hot: float = 35.0
    cold: float = 3.0
    swaps: int = 5000
    until_placed: bool = False  # stop as soon as every need is met

    @classmethod
    def for_loads(cls, loads: int, seconds: float, seed: int, threads: int) -> "Effort":
        return cls(seconds=seconds, rounds=200 + 40 * loads**2, seed=seed, threads=threads)

    def until_all_placed(self) -> "Effort":
        return replace(self, until_placed=True)
