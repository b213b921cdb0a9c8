"""The master, through the loop, on LPs whose columns are all known."""

import math
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from orbound.core.blocks import Block
from orbound.core.columns import Column
from orbound.core.master_problem import MasterProblem
from orbound.core.matrix import Matrix
from orbound.core.model import Model
from orbound.core.options import STABILIZATIONS, Options
from orbound.core.pricer import Priced
from orbound.search import loop
from orbound.search.loop import ColumnGeneration, Step
from orbound.search.run import Run
from orbound.support.budget import Budget
from orbound.support.errors import SolverError
from tests import instances, oracles


class OneByOne:
    name = "list"

    def __init__(self, columns, proves):
        self.columns, self.proves = columns, proves

    def price(self, duals, budget):
        def reduced(column):
            earned = sum(duals[row] * value for row, value in column.entries.items())
            return duals.cost_weight * column.cost + duals.constant - earned

        best = min(self.columns, key=reduced)
        return Priced([best], reduced(best) if self.proves else -math.inf)


def random_lp(seed, proves=True):
    """A model with rows of every sense, and its optimum by HiGHS."""
    rng = np.random.default_rng(seed)
    matrix, costs = rng.integers(-1, 4, (4, 9)), rng.uniform(-1, 9, 9)
    middle = rng.integers(0, 7, 4)
    lower, upper = (middle + sign * rng.choice([0, 1, math.inf], 4) for sign in (-1, 1))
    columns = [Column(c, dict(enumerate(a.tolist()))) for c, a in zip(costs, matrix.T, strict=True)]
    block = Block([OneByOne(columns, proves)], at_least=int(rng.integers(0, 2)), at_most=4)

    def tabulate(given):
        return Matrix.from_entries([c.cost for c in given], [c.entries for c in given])

    rows = np.vstack([matrix, np.ones(9)])
    best = oracles.optimum(costs, rows, [*lower, block.at_least], [*upper, block.at_most])
    return Model(MasterProblem(lower, upper, tabulate, [block])), best


@pytest.mark.parametrize("stabilization", STABILIZATIONS)
@pytest.mark.parametrize("most_columns", [2, 800])
@given(instances.seeds)
def test_the_bound_is_valid_at_every_step_and_ends_at_the_lp(stabilization, most_columns, seed):
    model, best = random_lp(seed)
    generation = ColumnGeneration(model, Run(Options(stabilization=stabilization)))
    with patch.multiple(loop, _SMALL_MASTER=most_columns, _COLUMNS_PER_ROW=0):
        while generation.step(Budget()) is Step.CONTINUE:
            assert generation.bound <= best + 1e-8
    assert generation.status is Step.CONVERGED and generation.bound == approx(best, abs=1e-8)


@given(instances.seeds)
def test_without_a_pricers_proof_there_is_no_bound_and_no_infeasibility(seed):
    generation = ColumnGeneration(random_lp(seed, proves=False)[0], Run())
    generation.converge(Budget())
    assert generation.bound == -math.inf


def test_glop_is_cut_off_after_its_pivots_and_that_passes_for_no_optimum(monkeypatch):
    """It can cycle on huge costs, where nothing else would end the solve."""
    model, best = random_lp(0)
    assert math.isfinite(best)
    monkeypatch.setattr("orbound.master.glop._PIVOTS", 0)
    with pytest.raises(SolverError, match="GLOP could not solve the master"):
        ColumnGeneration(model, Run()).converge(Budget())
