"""From a solved LP to an integer solution."""

import math
from contextlib import suppress

import numpy as np

from orbound.core.columns import OWN, Primal
from orbound.core.levels import Multiples
from orbound.core.model import Model
from orbound.master import scaling
from orbound.master.integer import good_solution
from orbound.search.diving import dive
from orbound.search.loop import ColumnGeneration
from orbound.search.run import Run
from orbound.support import tolerances
from orbound.support.budget import Budget
from orbound.support.errors import SolverError

_COLUMNS_UNAIDED = 500
"""The size of the integer master, where no heuristic of the model's own has found a plan."""

_CELLS, _COLUMNS = 6000, (60, 150)
"""Otherwise it has about so many rows times columns, with the columns in this range."""


def cost_of(model: Model, primal: Primal | None) -> float:
    """The objective value of a solution; +inf for none."""
    if primal is None:
        return math.inf
    costs = model.matrix(list(primal)).costs.tolist()
    return math.fsum(cost * weight for cost, weight in zip(costs, primal.values(), strict=True))


def as_plan(model: Model, primal: Primal | None) -> Primal | None:
    """The weights with their rounding error removed, if they are an integer solution."""
    if primal is None:
        return None
    rounded = {c: round(w) if model.domain(c).integer else w for c, w in primal.items()}
    if any(abs(primal[column] - rounded[column]) > tolerances.INTEGRALITY for column in primal):
        return None
    plan = {c: w if c.block == OWN else min(w, model.copies) for c, w in rounded.items() if w}
    matrix, counts = model.matrix(list(plan)).sparse(), np.array(list(plan.values()), np.float64)
    terms, (lower, upper) = matrix.values * counts[matrix.columns], model.limits
    rows, sizes = (np.bincount(matrix.rows, each, len(lower)) for each in (terms, abs(terms)))
    smallest, largest = scaling.extremes(matrix.rows, abs(matrix.values), len(lower))
    slack = tolerances.FEASIBILITY * np.minimum(smallest, largest)
    slack = slack.clip(max=tolerances.MOST_EXCESS) + tolerances.NOISE * sizes
    fits = (lower <= rows + slack).all() and (rows - slack <= upper).all()
    fits &= np.isfinite(matrix.costs).all()
    for index, block in enumerate(model.blocks):
        used = sum(weight for column, weight in plan.items() if column.block == index)
        fits &= block.at_least <= used <= block.at_most
    return plan if fits else None


def is_closed(bound: float, value: float) -> bool:
    """Whether a solution of this value is as good as the bound allows, but for rounding error.

    That excuses no whole unit, as long as floats can tell one.
    """
    error = 10 * tolerances.NOISE * abs(value)
    if abs(value) < tolerances.WHOLE / 8:
        error = min(error, tolerances.MOST_EXCESS)
    return bound >= value or value - bound <= error < math.inf


def rounded_up(bound: float, step: float) -> float:
    """What a bound proves of values that are multiples of a step; 0 is no step."""
    return max(bound, Multiples(step).at_least(bound)) if step else bound


def closing_bound(value: float, step: float) -> float:
    """A bound from which on no solution is better than one of this value."""
    if value == math.inf:
        return value
    return value - 0.99 * step


def find_plan(
    generation: ColumnGeneration, bound: float, known: Primal | None, run: Run, budget: Budget
) -> Primal | None:
    """The best integer solution that can be had cheaply, and no worse than the known one.

    Each way is tried only while a gap remains: the LP's own solution, the model's heuristic or else
    a dive, and the integer master over the columns whose reduced cost leaves them a chance.
    """
    model = generation.model.for_plans()
    held = model.with_rows(generation.model.added)

    def better(old: Primal | None, new: Primal | None) -> Primal | None:
        return min(old, as_plan(model, new), key=lambda plan: cost_of(model, plan))

    best = better(known, generation.primal)
    if model.improve is not None and not is_closed(bound, cost_of(model, best)):
        best = better(best, model.improve(best or {}, budget.part(0.7)))
    optimum, dived = generation.optimum, None
    if optimum is None or optimum.in_phase_1 or is_closed(bound, cost_of(model, best)):
        return best
    if model.improve is None or best is None:
        with suppress(SolverError):  # A dive ends near infeasibility, where GLOP may give up.
            dived = dive(held, generation.primal or {}, generation.bound, run, budget.part(0.7))
        best = better(best, dived)
    cutoff = cost_of(model, best)
    if is_closed(bound, cutoff) or budget.spent():
        return best
    count = _COLUMNS_UNAIDED
    if best is not None and model.improve is not None:
        count = int(np.clip(_CELLS / max(len(model.lower), 1), *_COLUMNS))
    promising = run.pool.view(optimum.duals.model).cheapest(
        optimum.duals, count, cutoff - optimum.value
    )
    columns = [*(best or dived or ()), *(generation.primal or ()), *promising]
    return better(best, good_solution(held, columns, budget))
