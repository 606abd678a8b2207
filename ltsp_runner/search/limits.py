"""Steering the penalties on a modeller's limits, and sharing the limits between threads."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ltsp_runner.search.parameters import SearchParameters

_AMPLE = 20  # usual terms: a week's limit with this much slack is shared out evenly


def first_weights(counters: Any, parameters: SearchParameters, shortfall_cost: float) -> None:
    soft = parameters.limit_first_penalty
    counters["weight"] = shortfall_cost * np.where(
        counters["is_wall"], parameters.limit_penalty, soft
    )


def steer_weights(
    counters: Any, parameters: SearchParameters, shortfall_cost: float, progress: float
) -> None:
    """Raise the penalty of each constraint that is violated, and early on lower the others'."""
    violated = np.bincount(counters["constraint"], counters["excess"])[counters["constraint"]] > 0
    factor = np.where(violated, parameters.penalty_growth, parameters.penalty_decay)
    if progress > parameters.limit_settles_at:
        factor = np.where(violated, parameters.limit_last_growth, 1.0)
    least, most = parameters.limit_least_penalty, parameters.limit_penalty
    weights = np.clip(counters["weight"] * factor, least * shortfall_cost, most * shortfall_cost)
    counters["weight"] = np.where(counters["is_wall"], counters["weight"], weights)


def share_out(views: Sequence[Any], shares: Sequence[Any], random: np.random.Generator) -> None:
    """Give each thread a part of the slack in each of the week's limits, or one of them all."""
    owners = random.integers(len(views), size=len(views[0].counters))
    for number, (view, days) in enumerate(zip(views, shares, strict=True)):
        counters = view.counters
        weekly, owned = counters["day"] < 0, owners == number
        for bound, sign in (("most", 1), ("least", -1)):
            shared = weekly & np.isfinite(counters[bound])
            value, unit = counters["value"][shared], counters["unit"][shared]
            slack = counters[bound][shared] - value
            part = np.where(sign * slack >= _AMPLE * unit, 1 / len(views), owned[shared])
            counters[bound][shared] = value + part * slack
        mine = np.where(weekly, owned, np.isin(counters["day"], days)) & ~counters["is_wall"]
        view.scratch["penalty"] = (counters["weight"] * counters["excess"])[mine].sum()
