"""Whether an LP solution is a plan, and whether a bound leaves room for a better one.

A *plan* is an integer solution.
"""

import math

import numpy as np

from orbound.core.columns import OWN, Primal
from orbound.core.levels import Multiples
from orbound.core.model import Model
from orbound.master import scaling
from orbound.master.optimum import Optimum
from orbound.support import tolerances


def cost_of(model: Model, primal: Primal | None) -> float:
    """The objective value of a solution; +inf for none."""
    return math.inf if primal is None else model.lp.cost(primal)


def as_plan(model: Model, primal: Primal | None) -> Primal | None:
    """The solution with its rounding error removed, if it is integer and feasible."""
    if primal is None or (primal := model.rules.whole(primal)) is None:
        return None
    lp, copies = model.lp, model.rules.copies
    rounded = {c: round(value) if lp.domain(c).integer else value for c, value in primal.items()}
    if any(abs(primal[column] - rounded[column]) > tolerances.INTEGRALITY for column in primal):
        return None
    plan = {c: n if c.block == OWN else min(n, copies) for c, n in rounded.items() if n}
    matrix, (lower, upper) = lp.matrix(list(plan)).sparse(), lp.limits
    rows, sizes = matrix.activity(plan, len(lower))
    smallest, largest = scaling.extremes(matrix.rows, abs(matrix.values), len(lower))
    slack = tolerances.FEASIBILITY * np.minimum(smallest, largest)
    slack = slack.clip(max=tolerances.MOST_EXCESS) + tolerances.NOISE * sizes
    fits = (lower <= rows + slack).all() and (rows - slack <= upper).all()
    fits &= np.isfinite(matrix.costs).all()
    for index, block in enumerate(lp.blocks):
        used = sum(count for column, count in plan.items() if column.block == index)
        fits &= block.at_least <= used <= block.at_most
    return plan if fits else None


def whole_optimum(
    model: Model, optimum: Optimum | None, bound: float
) -> tuple[Primal | None, float]:
    """The LP's solution if it is a plan; and the bound, raised to it if rounding is all between."""
    plan = as_plan(model, optimum.primal) if optimum is not None and optimum.feasible else None
    if optimum is None or plan is None:
        return None, bound
    cost = cost_of(model, plan)
    least_gain = model.rules.cost_step or max(1.0, 20 * tolerances.NOISE * abs(cost))
    error = min(optimum.tolerance, least_gain / 2)
    return plan, cost if 0 < cost - bound <= error else bound


def is_closed(bound: float, value: float) -> bool:
    """Whether a solution of this value is as good as the bound allows, but for rounding error.

    That excuses no whole unit, as long as floats can tell one.
    """
    error = 10 * tolerances.NOISE * abs(value)
    if abs(value) < tolerances.WHOLE / 8:
        error = min(error, tolerances.MOST_EXCESS)
    return bound >= value or value - bound <= error < math.inf


def is_within(gap: float, bound: float, value: float) -> bool:
    """Whether a solution of this value has at most this relative gap."""
    return is_closed(bound, value) or value - bound <= gap * abs(value) < math.inf


def rounded_up(bound: float, step: float) -> float:
    """What a bound proves of values that are multiples of a step; 0 is no step."""
    return max(bound, Multiples(step).at_least(bound)) if step else bound


def closing_bound(value: float, step: float) -> float:
    """A bound from which on no solution is better than one of this value."""
    if value == math.inf or not step:
        return value
    return value - 0.99 * step + Multiples(step).noise(value)
