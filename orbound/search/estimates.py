"""Bounds from estimated duals, with no master.

Weak duality holds for any duals. So once the exact pricers find no negative column at an estimate,
it proves its value.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from orbound.core.columns import Column
from orbound.core.master_problem import MasterProblem
from orbound.core.model import Ascent, Estimate, Model
from orbound.master.duals import DualSolution
from orbound.master.pool import Pool
from orbound.master.restricted import RestrictedMaster
from orbound.search.cascade import Cascade
from orbound.search.cutting import violated
from orbound.search.run import Run
from orbound.search.starts import Start
from orbound.support.budget import Budget


class Accuracy(NamedTuple):
    """What to expect of an ascent.

    Attributes:
        margins: Each is a round of exact pricing, at duals so much below the estimate.
        violation: A cut counts only if the estimate breaks it by this share.
        cut_rounds: The most.
        cut_gain: Cutting ends after a round that gains less than this share.
    """

    margins: Sequence[float]
    violation: float
    cut_rounds: int
    cut_gain: float


ROUGH = Accuracy((0.006, 0.008, 0.012, 0.02, 0.05, 0.2), 0.04, 3, 0.005)
PRECISE = Accuracy((0.0,) * 30, 0.0, 10, -math.inf)


def estimated(
    model: Model, ascent: Ascent, accuracy: Accuracy, start: Start, run: Run, budget: Budget
) -> tuple[float, Start]:
    """A bound on the LP with its cuts, and the columns and the cuts that it rests on."""
    lp, estimate = _climbed(model, ascent, accuracy, start, budget)
    cascade = Cascade(RestrictedMaster(lp), replace(run, pool=Pool()))
    bound, columns = -math.inf, list[Column]()
    for margin in accuracy.margins:
        if budget.spent():
            break
        if margin or columns:
            estimate = ascent.settle(columns, budget)
        duals, before = _duals_of(lp, estimate).scaled(1 - margin), columns
        columns, leasts, _ = cascade.from_pricers(duals, budget)
        bound = max(bound, duals.lagrangian_bound(leasts))
        run.count_iteration(None, bound)
        if not columns or (columns == before and not margin):
            break
    charged = zip(lp.added, estimate.duals[len(lp.lower) :], strict=True)
    cuts = [row for row, dual in charged if dual]
    return bound, Start(start.ceiling, list(estimate.primal), cuts)


def _climbed(
    model: Model, ascent: Ascent, accuracy: Accuracy, start: Start, budget: Budget
) -> tuple[MasterProblem, Estimate]:
    """The LP with the cuts that the estimates broke, for as long as those paid."""
    lp, before = model.lp.with_rows(start.cuts), -math.inf
    estimate = ascent.climb(lp.added, start.columns, budget)
    for _ in range(accuracy.cut_rounds):
        value = _duals_of(lp, estimate).lagrangian_bound(np.zeros(len(lp.blocks)))
        used = {column: each for column, each in estimate.primal.items() if each}
        if value - before < accuracy.cut_gain * (abs(value) or 1) or not used or budget.spent():
            break
        generous = {column: (1 + accuracy.violation) * each for column, each in used.items()}
        cuts = [row for row in violated(model.rules.cuts, used) if row.is_violated_by(generous)]
        if set(cuts) <= set(lp.added):
            break
        lp, before = lp.with_rows(cuts), value
        estimate = ascent.climb(lp.added, (), budget)
    return lp, estimate


def _duals_of(lp: MasterProblem, estimate: Estimate) -> DualSolution:
    unit = min((column.cost for column in estimate.primal if column.cost), default=1.0)
    return DualSolution(lp, estimate.duals, np.zeros(len(lp.blocks)), 1.0, unit)
