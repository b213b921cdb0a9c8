"""A user's own master, against HiGHS over all enumerated columns."""

import json
import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model
from pytest import approx
from scipy.optimize import Bounds, LinearConstraint, milp

import orbound
from examples.assignment import assignment
from examples.cutting_stock import cutting_stock
from examples.own_routes import routing_with_courier
from orbound import Block, Column, Decomposition, Priced
from orbound.core.options import STABILIZATIONS
from tests import data, instances, oracles


def new_solver():
    return pywraplp.Solver.CreateSolver("GLOP")


@given(instances.seeds)
def test_cutting_stock_is_bounded_by_the_lp_over_all_patterns(seed):
    rng = np.random.default_rng(seed)
    widths, quantities = rng.integers(4, 22, 4).tolist(), rng.integers(1, 40, 4).tolist()
    patterns = [p for p in product(range(6), repeat=4) if np.dot(p, widths) <= 20]
    relaxed = oracles.optimum(np.ones(len(patterns)), np.transpose(patterns), quantities)
    result = orbound.solve(cutting_stock(20, widths, quantities))
    assert result.bound == approx(relaxed)
    assert (result.status == "infeasible") == (max(widths) > 20) == (not result.solutions)
    for plan in result.solutions:
        cut = [width for pattern, count in plan.columns for width in pattern.data * count]
        assert all(cut.count(w) >= np.dot(quantities, np.equal(widths, w)) for w in widths)
        assert plan.objectives[0] == sum(count for _, count in plan.columns) <= relaxed + 2


def test_the_cutting_stock_example_is_short():
    assert len((data.EXAMPLES / "cutting_stock.py").read_text().splitlines()) <= 30


@given(instances.seeds)
def test_assignment_is_bounded_by_the_lp_over_all_job_sets(seed):
    rng = np.random.default_rng(seed)
    profits, hours = rng.uniform(-2, 9, (2, 4)), rng.integers(1, 8, (2, 4))
    sets = [(m, s) for m in (0, 1) for s in product((0, 1), repeat=4) if hours[m] @ s <= 9]
    rows = np.transpose([[*s, m == 0, m == 1] for m, s in sets])
    lp = [-(profits[m] @ s) for m, s in sets], rows, [1, 1, 1, 1, 0, 0], 1
    result = orbound.solve(assignment(profits.tolist(), hours.tolist(), [9, 9]))
    assert result.bound == approx(-oracles.optimum(*lp), abs=1e-7)
    for plan in result.solutions:
        assert plan.objectives[0] <= -oracles.optimum(*lp, integer=True) + 1e-7
        assert sorted(job for c, _ in plan.columns for job in c.data) == [
            f"job {k}" for k in range(4)
        ]


@given(instances.seeds)
def test_a_path_pricer_gives_the_lp_over_all_paths(seed):
    rng = np.random.default_rng(seed)
    travel, demands = instances.distances(rng, 6), np.append(0, rng.integers(1, 5, 5))
    paths = oracles.all_paths(travel, [{"use": demands, "limit": 7}])
    rows = np.hstack([[[node in path for path in paths] for node in range(6)], np.eye(6)[:, 1:]])
    relaxed = oracles.optimum([*paths.values(), *[6] * 5], rows, [0, *[1] * 5], [2, *[1] * 5])
    result = orbound.solve(routing_with_courier(travel, demands, 7, vehicles=2, fee=6))
    assert result.root.value == approx(relaxed, abs=1e-7)
    assert result.solutions[0].objectives[0] >= result.bound >= relaxed - 1e-7


def test_a_path_pricer_counts_arcs_in_rows():
    solver = new_solver()
    half = solver.Constraint(-solver.infinity(), 0.5)
    costs = [[math.inf, 1, 9], [math.inf, math.inf, 1], [math.inf] * 3]
    pricer = orbound.PathPricer(
        orbound.PathProblem(costs, sink=2, names="sat"), arcs={("s", "a"): half}
    )
    result = orbound.solve(Decomposition(solver, Block(pricer, at_least=1, at_most=1)))
    assert result.root.value == approx(0.5 * 2 + 0.5 * 9) and result.bound == 6
    assert [column.data for column, _ in result.solutions[0].columns] == [("s", "t")]


def random_master(seed):
    """Rows of every sense, own variables, an offset, either sense; and HiGHS's LP and IP optima."""
    rng = np.random.default_rng(seed)
    sign, offset = rng.choice([1, -1]), rng.integers(-5, 6)
    matrix, costs = rng.integers(-1, 4, (3, 10)), rng.integers(-1, 9, 10) * sign
    middle = rng.integers(0, 8, 3)
    lower, upper = (middle + side * rng.choice([0, 2, math.inf], 3) for side in (-1, 1))
    least, most = [-rng.choice([0, 2, math.inf]), 1], [rng.choice([3, math.inf]), 2]
    limits = [(rng.integers(0, 2), rng.choice([3, math.inf])) for _ in range(2)]

    solver = new_solver()
    rows = [solver.Constraint(*map(float, each)) for each in zip(lower, upper, strict=True)]
    for k in range(2):
        variable = solver.Var(float(least[k]), float(most[k]), bool(k), f"x{k}")
        solver.Objective().SetCoefficient(variable, float(costs[k]))
        for row, value in zip(rows, matrix[:, k].tolist(), strict=True):
            row.SetCoefficient(variable, value)
    solver.Objective().SetOffset(float(offset))
    solver.Objective().SetOptimizationDirection(bool(sign < 0))

    def pricer(members):
        columns = [Column(costs[k], dict(zip(rows, matrix[:, k], strict=True)), k) for k in members]
        return lambda duals: min(columns, key=lambda c: sign * duals.reduced_cost(c))

    blocks = [Block(pricer(range(2 + 4 * b, 6 + 4 * b)), *limits[b]) for b in range(2)]
    counts = [[0] * 2 + [b == 0] * 4 + [b == 1] * 4 for b in range(2)]
    constraints = [
        LinearConstraint(matrix, lower, upper),
        LinearConstraint(counts, *np.transpose(limits)),
    ]
    bounds = Bounds(least + [0] * 8, most + [math.inf] * 8)
    if milp(0 * costs, constraints=constraints, bounds=bounds).status == 2:
        return Decomposition(solver, blocks), sign * math.inf, None
    relaxed = milp(sign * costs, constraints=constraints, bounds=bounds)

    def value_of(plan):
        x = np.array([*plan.variables.values(), *[0] * 8], dtype=float)
        for column, count in plan.columns:
            x[column.data] += count
        assert all(min(map(min, each.residual(x))) > -1e-6 for each in (*constraints, bounds))
        return costs @ x + offset

    best = sign * relaxed.fun + offset if relaxed.status == 0 else None
    return Decomposition(solver, blocks), best, value_of


@pytest.mark.parametrize("stabilization", STABILIZATIONS)
@given(instances.seeds)
def test_any_master_gets_its_lp_or_is_found_infeasible_or_unbounded(stabilization, seed):
    problem, relaxed, value_of = random_master(seed)
    before = problem.solver.ExportModelAsLpFormat(False)
    if relaxed is None:
        with pytest.raises(orbound.InputError, match="unbounded"):
            orbound.solve(problem, stabilization=stabilization)
        return
    result = orbound.solve(problem, stabilization=stabilization)
    assert result.bound == approx(relaxed, abs=1e-7)
    assert (result.status == "infeasible") == math.isinf(relaxed)
    assert all(plan.objectives[0] == approx(value_of(plan)) for plan in result.solutions)
    assert problem.solver.ExportModelAsLpFormat(False) == before
    json.dumps(result.to_dict(), allow_nan=False)


@given(instances.seeds, st.integers(1, 6))
def test_a_callback_stops_the_run_with_a_valid_bound(seed, iterations):
    problem, relaxed, _ = random_master(seed)
    if relaxed is not None:
        result = orbound.solve(problem, callback=lambda state: state.iterations >= iterations)
        sign = -1 if result.maximizes else 1
        assert sign * result.bound <= sign * relaxed + 1e-7
        assert result.statistics["iterations"] <= iterations
        json.dumps(result.to_dict(), allow_nan=False)


def test_a_cp_sat_pricer_handles_negative_domains_constants_and_negated_literals():
    solver, model = new_solver(), cp_model.CpModel()
    rows = solver.Constraint(-2.5, -2.5), solver.Constraint(1.5, solver.infinity())
    x, on = model.new_int_var(-3, 4, "x"), model.new_bool_var("on")
    model.add(x >= 0).only_enforce_if(on)
    pricer = orbound.CpSatPricer(model, 7.3 - 0.1 * x + 2.7 * on, {rows[0]: x, rows[1]: 1.5 - ~on})
    points = [(v, b) for v in range(-3, 5) for b in (0, 1) if v >= 0 or not b]
    costs, matrix = [7.3 - 0.1 * v + 2.7 * b for v, b in points], [(v, 0.5 + b) for v, b in points]
    relaxed = oracles.optimum(costs, np.transpose(matrix), [-2.5, 1.5], [-2.5, math.inf])
    assert orbound.solve(Decomposition(solver, pricer), lower_only=True).bound == approx(relaxed)
    assert not model.has_objective()


def test_a_heuristic_goes_first_and_its_silence_proves_nothing():
    solver = new_solver()
    row = solver.Constraint(6, solver.infinity())

    def quick(duals):
        return [Column(1, {row: 2})]

    def exact(duals):
        return [Column(1, {row: 3})]

    result = orbound.solve(Decomposition(solver, Block([quick, exact])))
    calls = result.statistics["pricing_calls"]
    assert result.bound == approx(2) and calls["quick"] > calls["exact"]


def test_a_function_that_minds_costs_gets_through_phase_1():
    solver = new_solver()
    row = solver.Constraint(1, 1)
    dear = Column(3e7, {row: 1})
    problem = Decomposition(solver, lambda duals: [dear] if duals[row] > dear.cost else [])
    assert orbound.solve(problem).bound == approx(3e7)


class Claims:
    name = "claims"

    def __init__(self, *answers):
        self.answers = list(answers)

    def price(self, duals, budget):
        return self.answers.pop(0) if len(self.answers) > 1 else self.answers[0]


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (lambda row, other: lambda duals: [Column(math.nan, {row: 1})], "cost nan"),
        (lambda row, other: lambda duals: [Column(1, {row: math.inf})], "entry inf"),
        (lambda row, other: lambda duals: [Column(1, {other: 1})], "not in this solver's model"),
        (lambda row, other: lambda duals: [Column(1, {"row": 1})], "a row is what"),
        (lambda row, other: lambda duals: [Column(1, {row: duals[other]})], "not in this solver"),
        (lambda row, other: lambda duals: [(1, {row: 1})], "must return Columns"),
        (lambda row, other: Claims(Priced([], math.nan)), "not NaN"),
        (lambda row, other: Claims(Priced([Column(1, {row: 1})], 5.0)), "claims that no reduced"),
        (
            lambda row, other: Claims(Priced([Column(1, {row: 1})]), Priced([], 9.0)),
            "bound is wrong",
        ),
    ],
)
def test_a_faulty_pricer_gets_a_clear_error(faulty, message):
    solver, foreign = new_solver(), new_solver()
    price = faulty(solver.Constraint(1, 9), foreign.Constraint(1, 9))
    with pytest.raises((orbound.InputError, orbound.SolverError), match=message):
        orbound.solve(Decomposition(solver, Block(price, at_least=1, at_most=5)))


def test_a_pricers_own_exception_comes_through():
    solver = new_solver()
    solver.Constraint(1, 9)
    with pytest.raises(ZeroDivisionError):
        orbound.solve(Decomposition(solver, lambda duals: 1 / 0))


def test_a_pricer_stuck_on_a_column_worse_than_its_own_ends_without_a_bound():
    solver = new_solver()
    row = solver.Constraint(1, solver.infinity())
    answers = iter([Column(9, {row: 1}), Column(5, {row: 1})])
    result = orbound.solve(Decomposition(solver, lambda duals: next(answers, Column(9, {row: 1}))))
    assert (result.status, result.bound) == ("stopped", -math.inf)
    assert result.solutions[0].objectives == (5,) and result.gap == {"relative": None}


def test_a_tiny_gain_that_may_be_taken_very_often_is_not_overlooked():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    row = solver.Constraint(1, 1)
    needed = Block(lambda duals: [Column(1, {row: 1})], at_most=1)
    tiny = Block(lambda duals: [Column(-1e-10)], at_most=1e12)
    result = orbound.solve(Decomposition(solver, [needed, tiny]))
    assert result.bound == approx(1 - 1e-10 * 1e12)
