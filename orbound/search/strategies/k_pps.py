"""k-Step Point-by-Point Search (Sarpong, 2013, Algorithm 3.3)."""

import math
from typing import Any

from orbound.search.loop import Step
from orbound.search.scalarization import Scalarization

_STEPS = 3
_PROGRESS = 0.002
"""The thesis asks for a gain of 1 in three steps, on tours of about 500."""


def k_pps(search: Scalarization[Any]) -> None:
    """Leaves an LP that has begun to tail off, and comes back to it in the next round."""
    budget = search.run.budget
    for generation in search.walk():
        generation.look_at_pool()
        values: list[float] = []
        while not _tails_off(values) and generation.step(budget) is Step.CONTINUE:
            optimum = generation.optimum
            values.append(optimum.value if optimum is not None and optimum.feasible else math.inf)
        if not generation.ended:
            generation.settle(budget)
        search.record(generation)


def _tails_off(values: list[float]) -> bool:
    return len(values) > _STEPS and values[-1 - _STEPS] - values[-1] <= _PROGRESS * abs(values[-1])
