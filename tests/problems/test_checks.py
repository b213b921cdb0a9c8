"""A solution that fails its check is never a result, and a result says truly why it ended."""

import math
from dataclasses import replace

import pytest
from ortools.linear_solver import pywraplp

import orbound
from orbound import Block, Column, Decomposition, Row, Uses

TRAVEL = [[0, 4, 4, 5], [4, 0, 1, 6], [4, 1, 0, 7], [5, 6, 7, 0]]


def stock():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    order = solver.Constraint(6, math.inf, "order")
    return Decomposition(solver, lambda duals: [Column(1, {order: 2})])


def one_fewer(solution):
    (column, count), *rest = solution.columns
    return replace(solution, columns=((column, count - 1), *rest))


@pytest.mark.parametrize(
    "make, spoil, fault",
    [
        (
            lambda: orbound.Routing(TRAVEL, [0, 3, 3, 3], 6),
            lambda solution: replace(solution, routes=((1, 2, 3),)),
            "capacity",
        ),
        (
            lambda: orbound.Routing(TRAVEL, [0, 3, 3, 3], 6),
            lambda solution: replace(solution, objectives=(18.0,)),
            "its value is 19.0, not 18.0",
        ),
        (lambda: orbound.SetCovering([1, 1], [[1, 0], [0, 1]]), one_fewer, "row 1 is in 0"),
        (stock, one_fewer, "it breaks row 'order'"),
    ],
)
def test_a_solution_that_the_search_got_wrong_is_dropped(make, spoil, fault, monkeypatch):
    problem = make()
    honest = type(problem).solution
    monkeypatch.setattr(type(problem), "solution", lambda *given: spoil(honest(*given)))
    result = orbound.solve(problem, exact=True)
    assert (result.status, result.solutions) == ("bounded", ())
    assert fault in result.notes[-1]


def test_variables_that_share_a_name_keep_their_values():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.Minimize(sum(solver.IntVar(least, 9, "x") for least in (2, 3, 4)))
    (solution,) = orbound.solve(Decomposition(solver, lambda duals: [])).solutions
    assert solution.variables == {"x": 2, "x (2)": 3, "x (3)": 4}


def test_a_row_counts_the_columns_of_every_block():
    """Three units take two columns. If the cut counted block 0 alone, the bound would be 10."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    order = solver.Constraint(3, math.inf)
    blocks = [Block(lambda duals, cost=cost: [Column(cost, {order: 2})]) for cost in (5, 1)]
    tree = orbound.Tree(cuts=[lambda solution: [Row(Uses(), lower=2)]])
    result = orbound.solve(Decomposition(solver, blocks), exact=tree)
    assert (result.status, result.bound) == ("optimal", 2)


def test_a_pricer_that_proves_nothing_is_not_blamed_on_the_time_limit():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    order = solver.Constraint(7, math.inf)

    class Guess:
        name = "guess"

        def price(self, duals, budget):
            return orbound.Priced([Column(1, {order: 2})])

    result = orbound.solve(Decomposition(solver, Guess()), time_limit=1000)
    assert (result.status, result.reason) == ("stopped", "a pricer without a proof")
