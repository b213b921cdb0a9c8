"""A user's own problem with two objectives."""

import math
from itertools import product

import numpy as np
import pytest
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model
from pytest import approx

import orbound
from examples.two_sums import rostering
from tests import oracles


def test_the_rostering_example_gets_the_lp_over_all_rosters():
    needed, wages, dislike = [2, 3, 3, 2, 4, 1], [5, 4, 4, 4, 6, 8], [3, 1, 2, 5, 4]
    rosters = np.array(
        [r for r in product((0, 1), repeat=6) if sum(r) <= 4 and "111" not in "".join(map(str, r))]
    )
    costs = np.array([20 + rosters @ wages, (rosters[:, 1:] * rosters[:, :-1]) @ dislike])
    lower = orbound.solve(rostering(needed, wages, dislike, 4), lower_only=True).lower
    for weights in np.array([(1, 0), (1, 1), (1, 4), (1, 9), (0, 1)]):
        best = oracles.optimum(weights @ costs, rosters.T, needed)
        assert min(weights @ point for point in lower.points) == approx(best)


def test_a_cp_sat_pricer_keeps_to_the_level_of_a_maximum():
    weights = [3, 4.5, 5, 2.5]
    solver, model = pywraplp.Solver.CreateSolver("GLOP"), cp_model.CpModel()
    takes = {solver.Constraint(1, 1): model.new_bool_var("") for _ in weights}
    heft = cp_model.LinearExpr.weighted_sum(list(takes.values()), weights)
    pricer = orbound.CpSatPricer(model, (1, heft), takes)
    result = orbound.solve(orbound.Decomposition(solver, pricer, second="max"))
    assert result.upper.points == ((1, 15), (2, 7.5), (3, 5.5), (4, 5))
    assert result.lower.at(4.99) == math.inf


def test_own_variables_have_second_costs_too():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    bought = solver.IntVar(0, 10, "bought")
    row = solver.Add(bought >= 3)
    solver.Minimize(5 * bought + 1)
    made = orbound.Column((2, 4), {row: 1})
    problem = orbound.Decomposition(solver, lambda _: made, second="sum", second_costs={bought: -1})
    assert orbound.solve(problem).lower.points == ((7, 12), (16, -3), (51, -10))


@pytest.mark.parametrize(
    ("cost", "second", "cause"),
    [((1, 2), None, "pair of costs"), (1, "sum", "one cost"), ((1, 2), "max", "above duals.level")],
)
def test_a_pricer_that_ignores_the_second_objective_is_told(cost, second, cause):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    column = orbound.Column(cost, {solver.Constraint(1, 1): 1})
    with pytest.raises(orbound.InputError, match=cause):
        orbound.solve(orbound.Decomposition(solver, lambda _: column, second=second))
