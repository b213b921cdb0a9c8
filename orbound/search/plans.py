"""From a solved LP to an integer solution."""

import math

import numpy as np

from orbound import tolerances
from orbound.master.integer import solve_integer
from orbound.model import Model, Weights
from orbound.search.loop import ColumnGeneration
from orbound.search.run import Run

_COLUMNS = 150
_NODES = 50


def cost_of(model: Model, weights: Weights | None) -> float:
    """The objective value of a solution; +inf for none."""
    if weights is None:
        return math.inf
    costs = model.tabulate(list(weights)).costs.tolist()
    return math.fsum(cost * weight for cost, weight in zip(costs, weights.values(), strict=True))


def is_feasible(model: Model, weights: Weights) -> bool:
    table, counts = model.tabulate(list(weights)), np.array(list(weights.values()), np.float64)
    rows = np.bincount(table.rows, table.values * counts[table.columns], len(model.lower))
    used = np.bincount(
        [column.block for column in weights] or [0],
        counts if len(counts) else [0],
        len(model.blocks),
    )
    slack = tolerances.FEASIBILITY * np.maximum(np.abs(rows), 1)
    within = (
        block.at_least <= n <= block.at_most for block, n in zip(model.blocks, used, strict=True)
    )
    return bool(
        (model.lower <= rows + slack).all() and (rows - slack <= model.upper).all() and all(within)
    )


def is_closed(bound: float, value: float) -> bool:
    """Whether a solution of this value is as good as the bound allows."""
    return bound >= value or value - bound <= tolerances.OBJECTIVE * abs(value) < math.inf


def find_plan(
    generation: ColumnGeneration, bound: float, known: Weights | None, run: Run
) -> Weights | None:
    """The best integer solution that can be had cheaply, and no worse than the known one.

    Each way is tried only while a gap remains: the LP's own solution, the model's heuristic, and
    the integer master over the columns whose reduced cost leaves them a chance.
    """
    model = generation.model.integer or generation.model

    def better(old: Weights | None, new: Weights | None) -> Weights | None:
        gains = cost_of(model, new) < cost_of(model, old)
        return new if gains and new is not None and is_feasible(model, new) else old

    best = better(known, _if_whole(generation.weights))
    if model.improve is not None and not is_closed(bound, cost_of(model, best)):
        best = better(best, model.improve(best or {}, run.budget.part(0.7)))
    optimum, cutoff = generation.optimum, cost_of(model, best)
    if optimum is None or optimum.in_phase_1 or is_closed(bound, cutoff) or run.budget.spent():
        return best
    pool = run.pool.view(generation.model)
    promising = pool.cheapest(optimum.prices, _COLUMNS, cutoff - optimum.value)
    columns = list(dict.fromkeys([*(best or ()), *(generation.weights or ()), *promising]))
    return better(best, solve_integer(model, columns, run.budget, _NODES))


def _if_whole(weights: Weights | None) -> Weights | None:
    if weights is None or any(abs(w - round(w)) > tolerances.INTEGRALITY for w in weights.values()):
        return None
    return {column: round(weight) for column, weight in weights.items() if round(weight)}
