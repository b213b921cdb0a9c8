"""`CpSatPricer` against enumeration in exact arithmetic, in any units and with any domains."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

import orbound
from orbound.core.pricer import Duals
from orbound.pricing.cp_sat.real_objective import minimize
from orbound.support.budget import Budget
from orbound.support.sat import process
from tests.support.sat.models import aborting

SCALES = [1e-7, 1e-3, 1, 1e8]
weighted_sum = cp_model.LinearExpr.weighted_sum


def dot(coefficients, values):
    return sum(Fraction(c) * v for c, v in zip(coefficients, values, strict=True))


@dataclass
class Block:
    """A knapsack over small counts, whose declared domains may be far wider."""

    model: cp_model.CpModel
    variables: list
    points: list


def block(random):
    size, model = random.randint(2, 4), cp_model.CpModel()
    wide = random.choice([3, 2**31 - 1, 10**15, 2**58])
    variables, ranges = [], []
    for index in range(size):
        low = random.choice([0, 0, -2])
        variables.append(x := model.new_int_var(-wide if low else 0, wide, f"x{index}"))
        ranges.append(range(low, low + 4))
        if random.random() < 0.5:
            model.add_linear_constraint(x, low, low + 3)
        else:  # No linear constraint shows these bounds.
            model.add_element(model.new_int_var(0, 3, ""), list(ranges[-1]), x)
    weights, room = random.choices([1, 2], k=size), random.randint(0, 9)
    if wide < 2**58:
        model.add(weighted_sum(variables, weights) <= room)
    points = [x for x in product(*ranges) if wide == 2**58 or dot(weights, x) <= room]
    return Block(model, variables, points)


def reals(random, size):
    """In one unit, but for a dear one and a tiny one now and then."""
    scale = random.choice(SCALES)
    outliers = random.choices([1, 1e15, 1e-15], [6, 1, 1], k=size)
    return [scale * random.uniform(-1, 1) * each for each in outliers]


@given(st.randoms(use_true_random=True))
def test_the_bound_is_valid_and_as_tight_as_the_best_solutions_own_terms(random):
    it = block(random)
    costs = reals(random, len(it.variables))
    values = sorted(dot(costs, x) for x in it.points)
    cutoff = random.choice([math.inf, 0.0, float(random.choice(values or [1]))])
    before = str(it.model.proto)
    terms = list(zip(it.variables, costs, strict=True))
    outcome = minimize(it.model, terms, lambda s: [*map(s.value, it.variables)], cutoff, Budget())
    assert outcome.proved and str(it.model.proto) == before
    assert all(tuple(x) in it.points for x in outcome.solutions)
    assert outcome.bound <= min([cutoff, *values])
    if outcome.bound < cutoff:
        best = outcome.solutions[-1]
        terms = dot(map(abs, costs), map(abs, best))
        assert dot(costs, best) - Fraction(outcome.bound) <= 1e-10 * terms


@given(st.randoms(use_true_random=True))
def test_a_limit_on_the_second_cost_holds_in_any_units(random):
    it = block(random)
    size, scale = len(it.variables), random.choice([1e-12, *SCALES, 1e20])
    draw = random.choice([lambda: random.randint(1, 9), lambda: random.uniform(1, 9)])
    second = [scale * draw() for _ in range(size)]
    dual = [random.uniform(0.1, 1) for _ in range(size)]
    cost = (-100, weighted_sum(it.variables, second))
    pricer = orbound.CpSatPricer(it.model, cost, dict(enumerate(it.variables)))
    level = float(dot(second, random.choice(it.points or [[1] * size])))
    level -= random.choice([0, 1e-9]) * abs(level)
    if abs(level) < 1e-3 * scale:  # Terms that cancel leave their rounding errors.
        level = 1e-3 * scale
    priced = pricer.price(Duals(np.array(dual), level=level), Budget())
    allowed = [x for x in it.points if dot(second, x) <= level + 1e-13 * abs(level)]
    assert priced.bound == pytest.approx(min((-100 - dot(dual, x) for x in allowed), default=0))
    assert all(tuple(column.entries.values()) in allowed for column in priced.columns)


def test_times_in_unix_milliseconds_cancel_exactly():
    model, now = cp_model.CpModel(), 1_700_000_000_000
    start, end = (model.new_int_var(now, now + 50, name) for name in ("start", "end"))
    model.add_linear_constraint(end - start, 3, 7)
    pricer = orbound.CpSatPricer(model, 0.1 * (end - start), {0: end - start})
    priced = pricer.price(Duals(np.array([1 / 3])), Budget())
    assert priced.bound == pytest.approx(0.7 - 7 / 3, rel=1e-11)
    assert priced.columns[-1].cost == 0.7


def test_a_variable_that_really_is_too_large_is_refused_by_name():
    model = cp_model.CpModel()
    x, y = model.new_int_var(0, 2**60, "grains"), model.new_bool_var("y")
    pricer = orbound.CpSatPricer(model, 1, {0: x, 1: y})
    with pytest.raises(orbound.InputError, match="grains can be as large as"):
        pricer.price(Duals(np.array([math.pi, math.e])), Budget())


def test_cutting_stock_with_the_widest_counts_is_proven():
    solver, model = pywraplp.Solver.CreateSolver("GLOP"), cp_model.CpModel()
    counts = {solver.Constraint(n, math.inf): model.new_int_var(0, 10**15, "") for n in (7, 10)}
    model.add(weighted_sum(list(counts.values()), [50, 33]) <= 100)
    problem = orbound.Decomposition(solver, orbound.CpSatPricer(model, 1, counts))
    result = orbound.solve(problem, exact=True)
    assert result.status == "optimal" and result.solutions[0].objectives == (7,)  # 3 + 1 + 3


def test_repeated_names_lose_no_value():
    model = cp_model.CpModel()
    for value, name in enumerate(["x", "x", "x (2)", "y", "", "x"], start=1):
        model.new_int_var(value, value, name)
    (column,) = orbound.CpSatPricer(model, -1, {}).price(Duals(np.zeros(0)), Budget()).columns
    assert column.data == {"x": 1, "x (3)": 2, "x (2)": 3, "y": 4, "x (4)": 6}


def test_a_model_that_aborts_cp_sat_has_no_column():
    model, variables = aborting()
    pricer = orbound.CpSatPricer(model, variables[0] - 100, {})
    priced = pricer.price(Duals(np.zeros(0)), Budget())
    assert not priced.columns and priced.bound == 0


def test_a_solution_that_violates_the_model_is_no_column(monkeypatch):
    model = cp_model.CpModel()
    x, y = model.new_bool_var("x"), model.new_bool_var("y")
    model.add_at_most_one(x, y).with_name("one of them")
    wrong = process.Response(cp_model.OPTIMAL, [(1, 1)], -2)
    monkeypatch.setattr(process, "solve", lambda *_: wrong)
    with pytest.raises(orbound.SolverError, match="violates constraint one of them"):
        orbound.CpSatPricer(model, -x - y, {}).price(Duals(np.zeros(0)), Budget())


def test_a_duration_between_two_wide_times_is_priced_in_one_solve(monkeypatch):
    model = cp_model.CpModel()
    start, end = (model.new_int_var(0, 10**15, name) for name in ("start", "end"))
    late = model.new_bool_var("late")
    model.add_linear_constraint(end - start, 3, 7)
    pricer = orbound.CpSatPricer(model, 1 + 0.3 * late, {0: end - start})
    pricer.price(Duals(np.array([1.0])), Budget())
    solves, solve = [], process.solve
    monkeypatch.setattr(process, "solve", lambda *a: solves.append(a) or solve(*a))
    priced = pricer.price(Duals(np.array([math.pi])), Budget())
    assert priced.bound == pytest.approx(1 - 7 * math.pi, rel=1e-11) and len(solves) == 1
    data = priced.columns[-1].data
    assert data["end"] - data.get("start", 0) == 7 and set(data) <= {"start", "end"}
