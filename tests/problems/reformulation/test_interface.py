"""What `decompose` reads, finds and refuses, and how its answers come back."""

import json
import random
from itertools import product

import networkx as nx
import pytest
from ortools.linear_solver import pywraplp
from ortools.math_opt.python import mathopt
from ortools.sat.python import cp_model

import orbound
from orbound.core.columns import Batch
from orbound.problems.reformulation import symmetry
from orbound.problems.reformulation.diagram_pricer import DiagramPricer

AGENTS, JOBS = range(3), range(7)
_DRAW = random.Random(3)
COST, SIZE = ([[_DRAW.randint(2, 19) for _ in JOBS] for _ in AGENTS] for _ in range(2))
ROOM = 24


def least_cost(cost=COST):
    return min(
        sum(cost[i][j] for j, i in enumerate(plan))
        for plan in product(AGENTS, repeat=len(JOBS))
        if all(sum(SIZE[i][j] for j in JOBS if plan[j] == i) <= ROOM for i in AGENTS)
    )


def assignment(new_boolean, add, cost=COST, unit=1):
    x = [[new_boolean() for _ in JOBS] for _ in AGENTS]
    for j in JOBS:
        add(sum(x[i][j] for i in AGENTS) == 1)
    for i in AGENTS:
        add(sum(unit * SIZE[i][j] * x[i][j] for j in JOBS) <= unit * ROOM)
    return x, sum(cost[i][j] * x[i][j] for i in AGENTS for j in JOBS)


def in_cp_sat(sense="min", **more):
    model = cp_model.CpModel()
    x, cost = assignment(lambda: model.new_bool_var(""), model.add, **more)
    model.minimize(cost + 5) if sense == "min" else model.maximize(-cost - 5)
    return model, x, cost


def in_pywraplp(sense="min", **more):
    solver = pywraplp.Solver.CreateSolver("SCIP")
    x, cost = assignment(lambda: solver.BoolVar(""), solver.Add, **more)
    solver.Minimize(cost + 5) if sense == "min" else solver.Maximize(-cost - 5)
    return solver, x, cost


def in_math_opt(sense="min", **more):
    model = mathopt.Model()
    model.delete_variable(model.add_variable())  # Ids are then not positions.
    x, cost = assignment(model.add_binary_variable, model.add_linear_constraint, **more)
    model.minimize(cost + 5) if sense == "min" else model.maximize(-cost - 5)
    return model, x, cost


INTERFACES = [in_cp_sat, in_pywraplp, in_math_opt]


@pytest.mark.parametrize("sense", ["min", "max"])
@pytest.mark.parametrize("build", INTERFACES)
def test_each_interface_is_read_and_answered_in_its_own_terms(build, sense, no_rival):
    model, x, cost = build(sense)
    problem = orbound.decompose(model)
    assert str(problem).startswith("3 blocks, tied by 7 linking constraints.")
    result = orbound.solve(problem, exact=True)
    assert result.status == "optimal"
    assert result.bound == (least_cost() + 5) * (1 if sense == "min" else -1)
    for each in (result, orbound.load(json.loads(json.dumps(result.to_dict())))):
        plan = each.solutions[0]
        assert plan.value(cost) == least_cost()
        assert [sum(plan.value(x[i][j]) for i in AGENTS) for j in JOBS] == [1] * len(JOBS)


COSTS = {
    "tiny": lambda c, i, j: c * 1e-9,
    "thirds": lambda c, i, j: c / 3,
    "irrational": lambda c, i, j: c**0.5,
    "huge": lambda c, i, j: c * 10**12 + i * j,
    "one is forbidden": lambda c, i, j: 10**12 if (i + j) % 5 == 0 else c,
    "on a large base": lambda c, i, j: 10**7 + c,
}


@pytest.mark.parametrize("setting", ["as shipped", "branching alone"], indirect=True)
@pytest.mark.parametrize("build", [in_cp_sat, in_pywraplp])
@pytest.mark.parametrize("kind", COSTS)
def test_costs_of_any_size_give_the_optimum(kind, build, setting):
    costs = [[COSTS[kind](COST[i][j], i, j) for j in JOBS] for i in AGENTS]
    model, _, cost = build(cost=costs)
    result = orbound.solve(orbound.decompose(model, objectives=[cost]), exact=True)
    assert result.status == "optimal"
    assert result.bound == pytest.approx(least_cost(costs), rel=1e-14, abs=0)


def test_costs_that_differ_in_their_tenth_digit_are_enclosed_by_the_lp(no_rival):
    costs = [[10**10 + each for each in row] for row in COST]
    result = orbound.solve(orbound.decompose(in_cp_sat(cost=costs)[0]), exact=True)
    assert result.bound <= least_cost(costs) + 5 <= result.solutions[0].objectives[0]


@pytest.mark.parametrize("unit", [1e-7, 0.1, 10**10])
def test_a_block_may_be_written_in_any_unit(unit, no_rival):
    result = orbound.solve(orbound.decompose(in_pywraplp(unit=unit)[0]), exact=True)
    assert (result.status, result.bound) == ("optimal", least_cost() + 5)
    assert "scip" not in result.statistics["pricing_calls"]


def test_a_model_with_no_structure_is_solved_whole():
    model = cp_model.CpModel()
    x = [model.new_int_var(0, 9, "") for _ in range(4)]
    model.add_all_different(x)
    model.maximize(x[0] + 2 * x[1] - x[2] - 3 * x[3])
    problem = orbound.decompose(model)
    result = orbound.solve(problem)
    assert "not decomposed" in str(problem) and "not decomposed" in result.notes[0]
    assert (result.status, result.bound) == ("optimal", 8 + 2 * 9 - 1)
    with pytest.raises(orbound.InputError, match="no pricing to compare"):
        orbound.compare(problem)


def test_a_hint_is_the_first_solution():
    model, x, cost = in_cp_sat()
    model.maximize(cost)
    worst = orbound.solve(orbound.decompose(model), exact=True).solutions[0]
    model.minimize(cost)
    for each in (each for row in x for each in row):
        model.add_hint(each, worst.value(each))
    result = orbound.solve(orbound.decompose(model), time_limit=0)
    assert result.status == "stopped" and result.solutions[0].variables == worst.variables


def test_a_checkpoint_is_resumed_only_for_its_own_model(tmp_path, no_rival):
    model, x, _ = in_cp_sat()
    options = {"exact": True, "checkpoint": tmp_path / "run"}
    stopped = orbound.solve(
        orbound.decompose(model), callback=lambda at: at.iterations > 4, **options
    )
    assert (stopped.status, stopped.reason) == ("stopped", "callback")
    assert orbound.solve(orbound.decompose(model), **options).bound == least_cost() + 5
    model.add(x[0][0] + x[1][1] <= 1)
    with pytest.raises(orbound.InputError, match="run"):
        orbound.solve(orbound.decompose(model), **options)


def test_two_jobs_prove_the_same_front(no_rival):
    model, x, cost = in_cp_sat()
    problem = orbound.decompose(model, objectives=[cost, sum(x[0]) + 2 * sum(x[1])])
    fronts = [orbound.solve(problem, exact=True, jobs=jobs).upper.points for jobs in (1, 2)]
    assert fronts[0] == fronts[1] and fronts[0][0][0] == least_cost()


def test_the_diagram_and_cp_sat_agree_on_the_same_duals():
    problem = orbound.decompose(in_cp_sat()[0])
    comparison = orbound.compare(problem)
    totals = comparison.to_dict()["totals"]
    assert comparison.agrees and len(comparison.calls) >= 6
    assert totals["diagram"]["proved"] == totals["cp-sat"]["proved"] == len(comparison.calls)


def test_cp_sat_can_price_in_place_of_the_diagram(no_rival):
    result = orbound.solve(orbound.decompose(in_cp_sat()[0]), exact=True, pricer="cp-sat")
    assert result.bound == least_cost() + 5
    assert list(result.statistics["pricing_calls"]) == ["cp-sat"]


def test_an_unbounded_block_is_refused_by_name():
    solver, x, _ = in_pywraplp()
    solver.Add((loose := solver.NumVar(0, solver.infinity(), "overtime")) >= x[0][0])
    with pytest.raises(orbound.InputError, match="overtime"):
        orbound.decompose(solver, blocks=[[*x[0], loose], x[1], x[2]])


def test_bad_blocks_and_objectives_are_refused():
    (model, x, cost), (_, other, _) = in_cp_sat(), in_cp_sat()
    model.add_all_different(x[0][0], x[1][1]).with_name("apart")
    for arguments, message in [
        ({"blocks": x}, "constraint apart ties blocks 0 and 1"),
        ({"blocks": [x[0], x[0]]}, "is in blocks 0 and 1"),
        ({"blocks": other}, "another model"),
        ({"blocks": x[0]}, "a list of variables for each block"),
        ({"objectives": [cost] * 3}, "two linear expressions"),
        ({"objectives": [cost, "late"]}, "not a variable or a linear expression"),
    ]:
        with pytest.raises(orbound.InputError, match=message):
            orbound.decompose(model, **arguments)
    with pytest.raises(orbound.InputError, match="takes a CpModel"):
        orbound.decompose("model.mps")


@pytest.mark.parametrize("setting", ["rival alone"], indirect=True)
@pytest.mark.parametrize("seed", range(4))
def test_breaking_the_symmetry_of_colours_keeps_the_chromatic_number(seed, setting):
    graph, model = nx.gnp_random_graph(8, 0.5, seed), cp_model.CpModel()
    x = [[model.new_bool_var("") for _ in range(6)] for _ in graph]
    used = [model.new_bool_var("") for _ in range(6)]
    for row in x:
        model.add_exactly_one(row)
    for c, (u, v) in product(range(6), graph.edges):
        model.add(x[u][c] + x[v][c] <= used[c])
    model.minimize(sum(used))
    problem = orbound.decompose(model, blocks=list(zip(*x, used, strict=True)))
    (clique,) = symmetry.cliques(problem.structure)
    assert len(clique.items) == max(map(len, nx.find_cliques(graph)))
    assert orbound.solve(problem, exact=True).bound == next(
        count
        for count in range(2, 7)
        for colours in product(range(count), repeat=len(graph))
        if all(colours[u] != colours[v] for u, v in graph.edges)
    )


def test_a_confined_block_changes_only_inside_its_window():
    subproblem = orbound.decompose(in_cp_sat()[0]).structure.subproblems[0]
    columns = Batch(map(subproblem.column, product((0, 1), repeat=len(JOBS))))
    row = DiagramPricer(subproblem).confined(subproblem.column([1, 0, 0, 0, 0, 1, 0]), range(2, 5))
    allowed = [
        c.key for c, count in zip(columns, row.coefficients(columns), strict=True) if not count
    ]
    assert allowed == [(1, 0, *middle, 1, 0) for middle in product((0, 1), repeat=3)]
