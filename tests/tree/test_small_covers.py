"""The search for a cheapest cover, against HiGHS."""

import math

import numpy as np
from hypothesis import given
from pytest import approx
from scipy.optimize import linprog

from orbound.core.blocks import Block
from orbound.core.columns import Column
from orbound.core.master_problem import MasterProblem
from orbound.core.matrix import Matrix
from orbound.master.duals import DualSolution
from orbound.support.budget import Budget
from orbound.tree.small_covers import cheapest_cover
from tests import instances, oracles


@given(instances.seeds)
def test_it_proves_the_optimum_from_any_feasible_duals(seed):
    rng = np.random.default_rng(seed)
    entries = rng.random((rng.choice([5, 14, 70]), 24)) < rng.uniform(0.35, 0.6)
    entries[:, :2] = True
    costs = np.append([90, 90], rng.uniform(5, 20, 22).round(rng.choice([0, 6])))
    demand, most = 1.0 + (rng.random(len(entries)) < 0.1), rng.choice([2, 4, math.inf])
    lp = MasterProblem(
        demand,
        np.full(len(demand), math.inf),
        lambda batch: Matrix.from_dense(batch.costs, entries.T[batch.indices]),
        [Block(lambda duals: None, at_most=most)],
    )
    prices = -linprog(costs, -1.0 * entries, -demand).ineqlin.marginals * rng.choice([0.5, 1])
    duals = DualSolution(lp, prices, np.zeros(1), 1.0, 1.0)
    columns = [Column(cost, index=index) for index, cost in enumerate(costs.tolist())]
    matrix = np.vstack([entries, -np.ones(24), -np.eye(24)])
    best = oracles.optimum(costs, matrix, np.r_[demand, -most, -np.ones(24)], integer=True)
    found, proved = cheapest_cover(lp, duals, columns, best + 3, Budget())
    assert proved and lp.cost(found) == approx(best)
    assert cheapest_cover(lp, duals, columns, best - 1e-4, Budget()) == (None, True)
