"""An integer solution by rounding up one column at a time, with pricing in between."""

import math
from dataclasses import replace

from orbound.core.columns import OWN, Primal
from orbound.core.model import Model
from orbound.search.loop import ColumnGeneration
from orbound.search.run import Run
from orbound.support import tolerances
from orbound.support.budget import Budget

_STEPS = 3
"""Pricing steps after each rounding. More are taken only to regain feasibility."""


def dive(model: Model, start: Primal, bound: float, run: Run, budget: Budget) -> Primal | None:
    """The LP solution at the bottom, where no generated column is fractional; None at a dead end.

    Either way the pool gains columns that fit together, which the integer master needs.
    While a rounding leaves the LP at its `bound`, no pricing is needed.
    """
    options = replace(run.options, stabilization="none", delete_columns=False)
    model = replace(model, cuts=())
    generation = ColumnGeneration(model, replace(run, options=options), list(start), bound)
    while not budget.spent():
        for _ in range(_STEPS):
            if not generation.step(budget):
                break
        while (primal := generation.solution(budget)) is None:
            if budget.spent() or not generation.step(budget):
                return None
        generated = {column: weight for column, weight in primal.items() if column.block != OWN}
        floors = {c: math.floor(weight + tolerances.INTEGRALITY) for c, weight in generated.items()}
        nearest = max(generated, key=lambda c: generated[c] - floors[c], default=None)
        if nearest is None or generated[nearest] - floors[nearest] <= tolerances.INTEGRALITY:
            return primal
        generation.require(floors | {nearest: floors[nearest] + 1})
    return None
