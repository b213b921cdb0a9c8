"""The integer master on SCIP."""

import numpy as np
from ortools.linear_solver import pywraplp

from orbound.core.blocks import Block
from orbound.core.columns import Column
from orbound.core.master_problem import MasterProblem
from orbound.core.matrix import Matrix
from orbound.core.model import IntegerRules, Model
from orbound.master.integer import best_solution
from orbound.pricing.listed import ColumnList
from orbound.support.budget import Budget


def test_scip_keeps_the_time_limit_without_an_interrupt_and_then_proves_nothing(monkeypatch):
    """A market split takes any solver hours (Cornuéjols and Dawande, 1999)."""
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    halves = (weights.sum(axis=1) // 2).astype(float)
    columns = [Column(1.0, dict(enumerate(each))) for each in weights.T.tolist()]

    def matrix_of(batch):
        return Matrix.from_entries(batch.costs, [each.entries for each in batch])

    lp = MasterProblem(halves, halves, matrix_of, [Block(ColumnList.of(columns))])
    limits, set_limit, solve = [], pywraplp.Solver.SetTimeLimit, pywraplp.Solver.Solve

    def solve_if_limited(solver, *parameters):
        assert 0 < limits[-1] <= 500  # Without a limit, the test would hang.
        return solve(solver, *parameters)

    monkeypatch.setattr(pywraplp.Solver, "InterruptSolve", lambda _: False)
    monkeypatch.setattr(pywraplp.Solver, "Solve", solve_if_limited)
    monkeypatch.setattr(
        pywraplp.Solver,
        "SetTimeLimit",
        lambda solver, ms: limits.append(ms) or set_limit(solver, ms),
    )
    model = Model(lp, rules=IntegerRules(copies=1))
    assert best_solution(model, columns, {}, Budget(0.5)) == (None, False) and limits
