"""What a user hands to a `Decomposition`, and what a result gives back."""

import math
import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model
from pytest import approx

import orbound
from orbound import Block, Column, Decomposition
from tests import instances, oracles
from tests.tree.test_blocks import least_cost, problem_of, schedules

WIDTHS, ORDERS = [45, 36, 31], [7, 5, 3]
PATTERNS = [p for p in product(range(4), repeat=3) if 0 < np.dot(p, WIDTHS) <= 100]
LP, BEST = (
    oracles.optimum([3] * len(PATTERNS), np.transpose(PATTERNS), ORDERS, integer=i) for i in (0, 1)
)


def rolls():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(n, math.inf, f"order {k}") for k, n in enumerate(ORDERS)]
    columns = {p: Column(3, dict(zip(rows, p, strict=True)), p) for p in PATTERNS}
    return solver, columns, lambda duals: min(columns.values(), key=duals.reduced_cost)


def cheapest(columns):
    return lambda duals: min(columns, key=duals.reduced_cost)


def test_a_known_solution_is_returned_without_any_time_and_can_come_from_a_result():
    solver, columns, price = rolls()
    known = {columns[2, 0, 0]: 4, columns[0, 2, 0]: 3, columns[0, 0, 3]: 2}
    result = orbound.solve(Decomposition(solver, price, solution=known), time_limit=0)
    assert result.upper.points == ((27,),)
    stored = orbound.load(result.to_dict()).solutions[0]
    again = orbound.solve(Decomposition(solver, price, solution=stored), time_limit=0)
    assert again.upper.points == ((27,),)


def test_variables_that_a_solution_leaves_out_get_their_best_values():
    solver, columns, price = rolls()
    for row in solver.constraints():
        short = solver.NumVar(0, math.inf, f"short of {row.name()}")
        row.SetCoefficient(short, 1)
        solver.Objective().SetCoefficient(short, 10)
    for extra, cost in (({}, 3 + 130), ({short: 6}, 3 + 160)):
        problem = Decomposition(solver, price, solution={columns[2, 0, 0]: 1} | extra)
        assert orbound.solve(problem, time_limit=0).upper.points == ((cost,),)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (lambda c: {"solution": [c[2, 0, 0]] * 4}, "row 'order 1' adds up to 0"),
        (lambda c: {"solution": {c[2, 0, 0]: 0.5}}, "0.5 times"),
        (lambda c: {"solution": 7}, "a list or a dict"),
        (lambda c: {"columns": [Column(1, block=2)]}, "no such block"),
        (lambda c: {"columns": ["pattern"]}, "no Column"),
        (lambda c: {"columns": c[2, 0, 0]}, "a list of columns"),
        (lambda c: {"columns": [Column(1, key=[1])]}, "not hashable"),
        (lambda c: {"columns": [Column(1.5)], "whole_costs": True}, "whole_costs"),
    ],
)
def test_a_start_that_cannot_be_is_refused(given, cause):
    solver, columns, price = rolls()
    with pytest.raises(orbound.InputError, match=cause):
        orbound.solve(Decomposition(solver, price, **given(columns)))


def test_a_given_column_that_the_pricer_cannot_make_belongs_to_the_block():
    solver, _, price = rolls()
    bargain = Column(1, dict.fromkeys(solver.constraints(), 2))
    result = orbound.solve(Decomposition(solver, price, columns=[bargain]))
    costs, matrix = [1] + [3] * len(PATTERNS), np.transpose([(2, 2, 2), *PATTERNS])
    assert result.bound == approx(oracles.optimum(costs, matrix, ORDERS))


def test_a_bound_is_rounded_up_only_where_costs_are_known_to_be_whole():
    solver, _, price = rolls()
    assert orbound.solve(Decomposition(solver, price)).bound == approx(LP) != round(LP)
    assert orbound.solve(Decomposition(solver, price, whole_costs=True)).bound == math.ceil(LP)
    solver.Objective().SetOffset(0.25)
    assert orbound.solve(Decomposition(solver, price, whole_costs=True)).bound == approx(LP + 0.25)


@given(instances.seeds, st.sampled_from([1, -1]))
def test_the_root_has_an_optimal_solution_and_optimal_duals(seed, sign):
    def function_of(columns):
        return lambda duals: min(columns, key=lambda column: sign * duals.reduced_cost(column))

    machines = schedules(seed)
    result = orbound.solve(problem_of(machines, function_of, sign=sign), lower_only=True)
    listed = [
        (k, jobs, cost) for k, machine in enumerate(machines) for jobs, cost in machine.items()
    ]
    matrix = np.array(
        [[j in jobs for j in range(7)] + [k == b for b in range(3)] for k, jobs, _ in listed]
    )
    costs = np.array([cost for *_, cost in listed])
    lp = oracles.optimum(costs, matrix.T, [1] * 7 + [0] * 3, np.ones(10))
    if lp < math.inf:
        root = orbound.load(result.to_dict()).root
        duals = sign * np.array([*root.duals.values(), *root.block_duals])
        assert sign * root.value == approx(lp) == duals.sum()
        assert (costs - matrix @ duals >= -1e-6).all()
        assert sum(column.cost * value for column, value in root.columns) == approx(root.value)


def test_the_duals_of_routing_are_by_customer():
    travel = [[0, 9, 9, 9], [9, 0, 1, 1], [9, 1, 0, 1], [9, 1, 1, 0]]
    root = orbound.solve(orbound.Routing(travel, max_stops=2, names="dabc")).root
    assert root.value == approx(28.5) and root.duals == approx(dict.fromkeys("abc", 9.5))


@given(instances.seeds)
def test_a_feasible_problem_gets_a_plan_even_if_the_root_finds_none(seed):
    machines = schedules(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("orbound.search.primal_heuristics.PlanSearch.best", lambda *_: None)
        result = orbound.solve(problem_of(machines, cheapest))
    assert bool(result.solutions) == (least_cost(machines) < math.inf)
    assert result.bound <= least_cost(machines) + 1e-9 and result.status != "stopped"


def test_the_first_value_comes_after_one_round_of_phase_1():
    values = []
    orbound.solve(problem_of(schedules(3), cheapest), callback=lambda p: values.append(p.value))
    assert values[1] is not None


def test_a_gap_limit_stops_the_tree_early_and_says_so():
    stopped = 0
    for machines in map(schedules, range(15)):
        result = orbound.solve(problem_of(machines, cheapest), exact=True, gap_limit=0.1)
        if result.status == "stopped":
            stopped += 1
            assert result.reason == "gap limit" and 0 < result.gap["relative"] <= 0.1
            assert result.bound <= least_cost(machines) <= result.solutions[0].objectives[0]
    assert stopped


def cp_sat_rolls(parameters):
    solver, model = rolls()[0], cp_model.CpModel()
    counts = [model.new_int_var(0, 3, name) for name in ("wide", "", "")]
    model.add(np.dot(counts, WIDTHS) <= 100)
    entries = dict(zip(solver.constraints(), counts, strict=True))
    return Decomposition(solver, Block(orbound.CpSatPricer(model, 3, entries, parameters))), counts


@pytest.mark.parametrize("parameters", [None, {"num_workers": 2}, "linearization_level: 0"])
def test_a_cp_sat_column_gives_every_variables_value(parameters):
    problem, counts = cp_sat_rolls(parameters)
    result = pickle.loads(pickle.dumps(orbound.solve(problem, exact=True)))
    assert result.bound == BEST
    for column, _ in result.solutions[0].columns:
        entries = [column.entries.get(f"order {k}", 0) for k in range(3)]
        assert [column.data.value(x) for x in counts] == [column.data[x] for x in counts] == entries


def test_cp_sat_gets_its_parameters_and_a_limit_gives_no_false_proof():
    solver = cp_model.CpSolver()
    solver.parameters.max_deterministic_time = 0.0
    result = orbound.solve(cp_sat_rolls(solver.parameters)[0])
    assert result.reason == "a pricer without a proof" and result.bound <= LP


@pytest.mark.parametrize("parameters", [{"relative_gap_limit": 0.1}, {"workers": 2}, "fast", 3])
def test_parameters_that_are_none_or_spoil_a_proof_are_refused(parameters):
    with pytest.raises(orbound.InputError, match="CP-SAT"):
        cp_sat_rolls(parameters)


def test_an_integer_variable_may_have_fractional_bounds():
    solver, _, price = rolls()
    solver.Objective().SetCoefficient(solver.IntVar(0.5, 2.7, "bonus"), -1)
    assert orbound.solve(Decomposition(solver, price), lower_only=True).bound == approx(LP - 2)
    solver.IntVar(0.2, 0.8, "none")
    with pytest.raises(orbound.InputError, match=r"'none'.*no whole number"):
        orbound.solve(Decomposition(solver, price))


def test_a_solution_with_a_variable_of_another_model_is_refused():
    (solver, _, price), other = rolls(), rolls()[0]
    solver.NumVar(0, 1, "ours")
    with pytest.raises(orbound.InputError, match="'theirs' of another"):
        orbound.solve(Decomposition(solver, price, solution={other.NumVar(0, 1, "theirs"): 1}))


def test_a_solution_with_a_fractional_integer_variable_is_refused():
    solver, _, price = rolls()
    with pytest.raises(orbound.InputError, match="'spare' a fraction"):
        orbound.solve(Decomposition(solver, price, solution={solver.IntVar(0, 3, "spare"): 0.5}))


def test_a_path_may_be_a_list():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    column = Column(2, {solver.Constraint(1, 1): 1}, path=[4, 5])
    (plan,) = orbound.solve(Decomposition(solver, lambda duals: column)).solutions
    assert plan.columns[0][0].path == (4, 5)


def test_the_search_for_a_first_plan_ends_where_branching_would_not():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    odd = solver.Add(2 * solver.IntVar(0, math.inf, "x") - 2 * solver.IntVar(0, math.inf, "y") == 1)
    result = orbound.solve(Decomposition(solver, lambda duals: Column(1, {odd: 2})), time_limit=60)
    assert (result.status, result.solutions) == ("bounded", ())
