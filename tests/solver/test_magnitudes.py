"""No number sets the tolerance for another: units, timestamps and huge costs change no answer.

Each expected value is found by brute force on the plain instance, in small whole numbers.
"""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

import orbound
from orbound import Block, Column, Decomposition
from tests import instances, oracles

factors = st.sampled_from([1e-7, 1e-3, 1, 1e4, 1e8])
huge = st.sampled_from([1e6, 1e9, 1e12, 2**44, 2**63 - 1])
dear = st.sampled_from([0, 1e7, 1e9, 1e12])
fewer = settings(max_examples=settings.default.max_examples // 4)
PRICERS = ["labeling", "cp-sat"]


def assert_proves(result, front, scales=(1, 1), shifts=(0, 0)):
    """The front is that of the plain instance."""
    assert result.status == ("optimal" if front else "infeasible"), result.notes
    size = len(result.objectives)
    found = [(s.objectives - np.array(shifts[:size])) / scales[:size] for s in result.solutions]
    assert len(found) == len(front) and np.allclose(found, front, rtol=0, atol=1e-2)


def roads(rng, size):
    travel = rng.integers(1, 30, (size, size)).astype(float)
    travel = np.minimum(travel, travel.T) if rng.random() < 0.5 else travel
    travel[rng.random(travel.shape) < 0.2] = math.inf
    return travel


@pytest.mark.parametrize("pricer", PRICERS)
@fewer
@given(instances.seeds, factors, factors, huge, st.sampled_from([0, 1e12]))
def test_routing(pricer, seed, unit, load_unit, missing, now):
    rng = np.random.default_rng(seed)
    travel, demands = roads(rng, 6), np.append(0, rng.integers(1, 5, 5))
    opens = np.append(0, rng.integers(0, 40, 5))
    windows = np.stack([opens, opens + np.append(150, rng.integers(10, 60, 5))], axis=1)
    timed = {"time_windows": windows} if now else {}
    best = oracles.routing_optima(travel=travel, demands=demands, capacity=8, **timed)[1]
    if best == math.inf:
        return
    unit = max(unit, 1) if now else unit
    problem = orbound.Routing(
        np.where(np.isinf(travel), missing * max(unit, 1), travel * unit),
        demands * load_unit,
        8 * load_unit,
        time_windows=windows * unit + now if now else None,
    )
    assert_proves(orbound.solve(problem, exact=True, pricer=pricer), [[best]], [unit])


@fewer
@given(instances.seeds, huge)
def test_routing_with_one_far_customer(seed, far):
    far, rng = min(far, 1e12), np.random.default_rng(seed)
    travel, demands = rng.integers(1, 30, (6, 6)).astype(float), [0, 2, 3, 4, 3, 2]
    best = oracles.routing_optima(travel=travel, demands=demands, capacity=7)[1]
    travel[:, 3] += far
    result = orbound.solve(orbound.Routing(travel, demands, 7), exact=True)
    assert_proves(result, [[best]], shifts=[far])


@pytest.mark.parametrize("pricer", PRICERS)
@fewer
@given(instances.seeds, factors, factors, huge)
def test_covering_tour(pricer, seed, unit, walk_unit, missing):
    rng = np.random.default_rng(seed)
    travel, cover = roads(rng, 6), rng.integers(1, 9, (6, 4))
    travel[0], travel[:, 0] = rng.integers(5, 30, (2, 6))
    front = oracles.tour_front(travel, cover, [1], max_stops=2)
    given = np.where(np.isinf(travel), missing * max(unit, 1), travel * unit)
    problem = orbound.CoveringTour(given, cover * walk_unit, [1], max_stops=2)
    assert_proves(orbound.solve(problem, exact=True, pricer=pricer), front, (unit, walk_unit))


@given(instances.seeds, factors, factors, huge, st.booleans())
@example(4_294_967_294, 1e4, 1e4, 2**44, True)  # Its row's dual is tiny, and matters.
def test_set_problems_with_a_column_that_is_never_worth_it(seed, first, second, cost, exactly):
    rng = np.random.default_rng(seed)
    costs, matrix = rng.integers(1, 30, (2, 9)), rng.random((4, 9)) < 0.4
    if not (front := oracles.subset_front(costs, matrix.astype(int), exactly)):
        return
    costs = np.column_stack([costs, [cost, cost]]) * [[first], [second]]
    kind = orbound.SetPartitioning if exactly else orbound.SetCovering
    result = orbound.solve(kind(costs, np.column_stack([matrix, np.ones(4)])), exact=True)
    assert_proves(result, front, (first, second))


@given(instances.seeds, dear, dear)
def test_set_problems_with_a_dear_column_that_every_solution_needs(seed, first, second):
    rng = np.random.default_rng(seed)
    costs, matrix = rng.integers(1, 30, (2, 8)), rng.random((4, 8)) < 0.4
    front = oracles.subset_front(costs, matrix.astype(int), exactly=False)
    matrix = np.block([[matrix, np.zeros((4, 1))], [np.zeros(8), 1]])
    problem = orbound.SetCovering(np.column_stack([costs, [first, second]]), matrix)
    assert_proves(orbound.solve(problem, exact=True), front, shifts=(first, second))


def cutting(seed, unit, row_units, machine, exact_pricer):
    """Cutting stock with a dear machine beside it, the least number of rolls, and the LP's."""
    rng = np.random.default_rng(seed)
    widths, quantities = rng.integers(4, 15, 3).tolist(), rng.integers(1, 30, 3).tolist()
    patterns = [p for p in product(range(6), repeat=3) if np.dot(p, widths) <= 20]
    program = np.ones(len(patterns)), np.transpose(patterns), quantities
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(q * u, math.inf) for q, u in zip(quantities, row_units, strict=True)]
    variable = solver.IntVar(0, math.inf, "machine")
    solver.Add(variable >= 1)
    solver.Objective().SetCoefficient(variable, machine * unit)
    if exact_pricer:
        model = cp_model.CpModel()
        counts = [model.new_int_var(0, cp_model.INT32_MAX, "") for _ in widths]
        model.add(cp_model.LinearExpr.weighted_sum(counts, widths) <= 20)
        entries = {row: u * n for row, u, n in zip(rows, row_units, counts, strict=True)}
        price = orbound.CpSatPricer(model, unit, entries)
    else:
        scaled = np.multiply(patterns, row_units).tolist()
        columns = [Column(unit, dict(zip(rows, each, strict=True))) for each in scaled]

        def price(duals):
            return min(columns, key=duals.reduced_cost)

    problem = Decomposition(solver, price)
    return problem, oracles.optimum(*program, integer=True), oracles.optimum(*program)


@given(instances.seeds, factors, st.tuples(factors, factors, factors), dear)
def test_a_plain_function_gets_the_lp_bound(seed, unit, row_units, machine):
    problem, best, relaxed = cutting(seed, unit, row_units, machine, exact_pricer=False)
    result = orbound.solve(problem)
    assert relaxed - 0.05 <= result.bound / unit - machine <= best + 0.01
    assert best - 0.01 <= result.solutions[0].objectives[0] / unit - machine <= best + 2.01


@fewer
@given(instances.seeds, factors, st.tuples(factors, factors, factors), dear)
def test_a_cp_sat_pricer_proves_the_optimum(seed, unit, row_units, machine):
    problem, best, _ = cutting(seed, unit, row_units, machine, exact_pricer=True)
    assert_proves(orbound.solve(problem, exact=True), [[best]], [unit], [machine * unit])


@pytest.mark.parametrize("second", ["sum", "max"])
@fewer
@given(instances.seeds, factors, factors)
def test_two_objectives_of_a_decomposition(second, seed, first_unit, second_unit):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 12, (2, 2, 4))  # block × objective × choice
    solver, blocks = pywraplp.Solver.CreateSolver("GLOP"), []
    for firsts, seconds in costs:
        model, row = cp_model.CpModel(), solver.Constraint(1, 1)
        chosen = [model.new_bool_var("") for _ in firsts]
        model.add_exactly_one(chosen)
        pair = [
            cp_model.LinearExpr.weighted_sum(chosen, each.tolist())
            for each in (firsts * first_unit, seconds * second_unit)
        ]
        blocks.append(orbound.CpSatPricer(model, pair, {row: 1}))
    join = sum if second == "sum" else max
    front = oracles.nondominated(
        (a[0] + b[0], join([a[1], b[1]])) for a, b in product(costs[0].T, costs[1].T)
    )
    result = orbound.solve(Decomposition(solver, blocks, second=second), exact=True)
    assert_proves(result, front, (first_unit, second_unit))


@pytest.mark.parametrize("big", [1e6, 1e9, 1e12])
def test_a_switch_with_a_big_coefficient_is_not_left_a_hair_above_zero(big):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    made, is_open = solver.NumVar(0, math.inf, "made"), solver.BoolVar("open")
    solver.Add(made <= big * is_open)
    demand = solver.Add(made >= 3)
    solver.Minimize(made + 100 * is_open)
    problem = Decomposition(solver, lambda duals: [Column(10, {demand: 1})])
    assert_proves(orbound.solve(problem, exact=True), [[30]])


@pytest.mark.parametrize("bulk", [1e6, 1e9, 1e12])
def test_a_bulk_column_does_not_hide_a_cheaper_single_unit(bulk):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    row = solver.Constraint(bulk, math.inf)
    columns = [Column(bulk, {row: bulk}), Column(0.99, {row: 1})]
    problem = Decomposition(solver, lambda duals: min(columns, key=duals.reduced_cost))
    assert_proves(orbound.solve(problem), [[0.99]], [bulk])


@pytest.mark.parametrize("cost", [1e9, 2**44, 2**63 - 1])
def test_a_column_far_dearer_than_those_seen_keeps_a_problem_feasible(cost):
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(1, 1) for _ in range(2)]
    columns = [Column(1, {rows[0]: 1}), Column(cost, {rows[1]: 1})]
    result = orbound.solve(
        Decomposition(solver, lambda duals: min(columns, key=duals.reduced_cost))
    )
    assert result.solutions[0].objectives == (float(cost + 1),)


def test_a_function_that_returns_only_what_pays_is_not_taken_to_have_no_column():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    column = Column(4, {solver.Constraint(-math.inf, 5): 1})
    block = Block(lambda duals: [column] if duals.reduced_cost(column) < 0 else [], 1, 1)
    result = orbound.solve(Decomposition(solver, block))
    assert result.bound <= 4 and result.solutions[0].objectives == (4,)
