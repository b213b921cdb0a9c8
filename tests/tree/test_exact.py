"""Branch-and-price against brute force, with its aids and by branching alone."""

import json
import math
from itertools import product
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model
from pytest import approx

import orbound
from examples.own_routes import routing_with_courier
from tests import data, instances, oracles, route_oracles

WAYS = {
    "default": {"exact": True},
    "no enumeration": {"exact": orbound.Tree(enumeration=False)},
    "no cuts": {"exact": True, "plain_lp": True},
    "branching alone": {"exact": orbound.Tree(enumeration=False), "plain_lp": True},
}
every_way = pytest.mark.parametrize("options", WAYS.values(), ids=WAYS)


@pytest.fixture(autouse=True)
def weak_heuristics(monkeypatch, request):
    """On tiny instances the heuristics find every optimum, which would hide a wrong pruning."""
    if "published" not in request.node.name:
        monkeypatch.setattr("orbound.problems.routes.local_search", lambda *_: None)
        monkeypatch.setattr("orbound.search.primal_heuristics.good_solution", lambda *_: None)


def is_the_front(result, front):
    assert result.status == ("optimal" if front else "infeasible")
    oracles.encloses(result, front)


@every_way
@given(instances.seeds, st.sampled_from([instances.tour, instances.fractional_tour]))
def test_a_covering_tours_front_is_proven(options, seed, make):
    arguments = make(seed)
    result = orbound.solve(orbound.CoveringTour(**arguments), **options)
    is_the_front(result, oracles.tour_front(**arguments))
    for solution in result.solutions:
        oracles.check_tour(solution, **arguments)


@given(instances.seeds)
def test_cp_sat_prices_under_cuts_and_branching(seed):
    arguments = instances.fractional_tour(seed, sites=6)
    problem = orbound.CoveringTour(**arguments)
    result = orbound.solve(problem, pricer="cp-sat", exact=orbound.Tree(enumeration=False))
    is_the_front(result, oracles.tour_front(**arguments))


@every_way
@given(instances.seeds, st.sampled_from([instances.routing, instances.fractional_routing]))
def test_a_routing_optimum_is_proven(options, seed, make):
    arguments = make(seed)
    result = orbound.solve(orbound.Routing(**arguments), **options)
    assert result.bound == approx(oracles.routing_optima(**arguments)[1])
    assert result.status in ("optimal", "infeasible")
    for solution in result.solutions:
        oracles.check_routing(solution, **arguments)


@pytest.mark.parametrize("seed", range(12))
def test_length_against_the_longest_route_is_proven(seed):
    arguments = instances.routing(seed)
    result = orbound.solve(orbound.Routing(**arguments, longest_route=True), exact=True)
    is_the_front(result, oracles.routing_front(**arguments))


@every_way
@given(instances.seeds, st.booleans())
def test_a_set_problems_front_is_proven(options, seed, exactly):
    costs, matrix = instances.sets(seed)
    problem = (orbound.SetPartitioning if exactly else orbound.SetCovering)(costs, matrix)
    is_the_front(orbound.solve(problem, **options), oracles.subset_front(costs, matrix, exactly))


@every_way
@given(instances.seeds, st.floats(0, 1))
def test_a_tree_that_is_stopped_anywhere_encloses_the_front(options, seed, share):
    if seed % 2:
        arguments = instances.fractional_tour(seed)
        problem, front = orbound.CoveringTour(**arguments), oracles.tour_front(**arguments)
    else:
        costs, matrix = instances.sets(seed)
        problem, front = (
            orbound.SetCovering(costs, matrix),
            oracles.subset_front(costs, matrix, False),
        )
    last = orbound.solve(problem, **options).statistics["iterations"] * share**0.5
    result = orbound.solve(problem, callback=lambda p: p.iterations >= last, **options)
    oracles.encloses(result, front)


@settings(max_examples=10)
@given(instances.seeds, st.sampled_from([1, 2]), st.sampled_from([None, "sum"]))
def test_a_cp_sat_pricer_makes_a_users_model_exact(seed, most, second):
    rng = np.random.default_rng(seed)
    sizes, needed = rng.integers(2, 6, 4), rng.integers(1, most + 1, 4)
    wages, risks = rng.integers(0, 4, (2, 4))
    solver, model = pywraplp.Solver.CreateSolver("GLOP"), cp_model.CpModel()
    counts = [model.new_int_var(0, most, "") for _ in sizes]
    rows = [solver.Constraint(int(n), int(n) if seed % 2 else math.inf) for n in needed]
    fast = model.new_bool_var("")
    model.add(sizes @ counts <= 8)
    cost = (9 + wages @ counts - 2 * fast, risks @ counts + 3 * fast)
    pricer = orbound.CpSatPricer(
        model, cost if second else cost[0], dict(zip(rows, counts, strict=True))
    )
    problem = orbound.Decomposition(solver, orbound.Block(pricer, at_most=8), second=second)
    result = orbound.solve(problem, exact=True)

    patterns = np.array([p for p in product(range(most + 1), repeat=4) if sizes @ p <= 8])
    fewest = round(oracles.optimum(np.ones(len(patterns)), patterns.T, needed, integer=True))
    points = [
        (9 * fewest + wages @ needed - 2 * k, risks @ needed + 3 * k) for k in range(fewest + 1)
    ]
    assert result.status == "optimal"
    assert result.upper.points == tuple(
        oracles.nondominated(points) if second else [points[-1][:1]]
    )


@given(instances.seeds)
def test_a_users_master_over_our_labeler_is_exact(seed):
    arguments = instances.fractional_routing(seed)
    travel, size = arguments["travel"], len(arguments["travel"])
    result = orbound.solve(routing_with_courier(**arguments, vehicles=2, fee=9), exact=True)
    paths = oracles.all_paths(travel, oracles.routing_limits(**arguments))
    rows = np.hstack(
        [[[node in path for path in paths] for node in range(size)], np.eye(size)[:, 1:]]
    )
    ones = [1] * (size - 1)
    best = oracles.optimum([*paths.values(), *[9] * (size - 1)], rows, [0, *ones], [2, *ones], True)
    assert result.status == "optimal" and result.bound == approx(best)


def test_where_no_rule_applies_the_bounds_are_returned_with_a_note():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    rows = [solver.Constraint(1, math.inf) for _ in range(6)]
    pairs = [(a + k, a + (k + 1) % 3) for a in (0, 3) for k in range(3)]
    columns = [orbound.Column(1, {rows[a]: 1, rows[b]: 1}) for a, b in pairs]
    result = orbound.solve(orbound.Decomposition(solver, lambda _: columns), exact=True)
    assert (result.status, result.bound, result.upper.points) == ("bounded", approx(3), ((4,),))
    assert "No branching rule" in result.notes[0]


@pytest.mark.parametrize("file", data.files("covering-tour/*.json"), ids=lambda file: file.stem)
def test_a_published_covering_tour_front_is_proven(file):
    problem, reference = data.covering_tour(file.stem)
    result = orbound.solve(problem, exact=True)
    assert result.status == "optimal"
    assert np.array(result.upper.points) == approx(np.array(reference["front"]), abs=1e-4)


@data.needed
@pytest.mark.parametrize("name", ["11A", "11C", "41C"])
def test_a_published_set_covering_front_is_proven(name):
    known = json.loads((data.ROOT / "set-cover/reference.json").read_text())[f"2scp{name}.dat"]
    result = orbound.solve(orbound.read(data.ROOT / f"set-cover/2scp{name}.dat"), exact=True)
    is_the_front(result, known["front"])


@data.needed
@pytest.mark.parametrize("name", ["E-n13-k4", "P-n16-k8", "A-n32-k5", "B-n31-k5"])
def test_a_published_routing_optimum_is_proven(name):
    result = orbound.solve(orbound.read(data.ROOT / f"cvrp/{name}.vrp"), exact=True)
    cost = float((data.ROOT / f"cvrp/{name}.sol").read_text().split()[-1])
    assert (result.status, result.bound) == ("optimal", cost)


@given(instances.seeds, st.sampled_from([1e-7, 1e8, 1e9]), st.booleans())
def test_the_front_is_the_same_at_any_scale(seed, scale, exact):
    costs, matrix = instances.sets(seed)
    result = orbound.solve(orbound.SetCovering(scale * costs, matrix), exact=exact)
    front = np.array(oracles.subset_front(costs, matrix, exactly=False))
    assert all(result.lower.at(scale * (y + 1e-8)) <= scale * (x + 1e-7) for x, y in front)
    if exact and len(front):
        assert result.status == "optimal"
        assert np.array(result.upper.points) / scale == approx(front, abs=1e-7)


@given(instances.seeds, st.sampled_from([1e9, 1e12]), st.booleans())
def test_huge_costs_on_some_columns_do_not_hide_the_optimum(seed, huge, exact):
    (costs, _), matrix = instances.sets(seed)
    costs = np.append(np.full(len(matrix) + 9, huge), costs)
    matrix = np.hstack([np.ones((len(matrix), 9)), np.eye(len(matrix)), matrix])
    cheap = costs < huge
    best = oracles.optimum(costs[cheap], matrix[:, cheap], np.ones(len(matrix)), integer=True)
    result = orbound.solve(orbound.SetCovering(costs, matrix), exact=exact)
    assert result.bound <= best + 1e-7
    assert not exact or best == math.inf or result.bound == approx(best)


def test_a_function_whose_columns_are_all_dear_is_not_called_infeasible():
    solver = pywraplp.Solver.CreateSolver("GLOP")
    row = solver.Constraint(1, math.inf)
    problem = orbound.Decomposition(
        solver, lambda d: [orbound.Column(2e12, {row: 1})] * (d[row] > 2e12)
    )
    assert orbound.solve(problem).upper.points == ((2e12,),)


@pytest.mark.parametrize("seed", [42, 88, 106, 117])
def test_fixing_keeps_the_dearer_plans_further_down_a_band(seed, monkeypatch):
    monkeypatch.setattr("orbound.pricing.paths.enumeration._MOST_COLUMNS", 0)
    monkeypatch.setattr(
        "orbound.search.scalarization.Scalarization._look_for_plan", lambda *_: None
    )
    monkeypatch.setattr(
        "orbound.tree.plan_schedule.PlanSchedule.before_branching", lambda *_, **__: None
    )
    rng = np.random.default_rng(seed)
    travel = rng.integers(1, 40, (9, 9))
    travel = np.minimum(travel, travel.T) if seed % 2 else travel
    travel[0] += 15
    travel[:, 0] += 15
    demands, capacity = np.append(0, rng.integers(2, 6, 8)), rng.integers(9, 14)
    problem = orbound.Routing(travel, demands, capacity, longest_route=True)
    routes = route_oracles.shortest_routes(travel, demands, capacity)
    front = route_oracles.length_against_longest(routes, 9)
    is_the_front(orbound.solve(problem, **WAYS["no cuts"]), front)


@given(instances.seeds, st.booleans())
def test_fixing_alone_loses_no_optimum(seed, tour):
    with patch("orbound.pricing.paths.enumeration._MOST_COLUMNS", 0):
        if tour:
            arguments = instances.fractional_tour(seed)
            result = orbound.solve(orbound.CoveringTour(**arguments), **WAYS["no cuts"])
            oracles.encloses(result, oracles.tour_front(**arguments))
        else:
            arguments = instances.fractional_routing(seed)
            result = orbound.solve(orbound.Routing(**arguments), **WAYS["no cuts"])
            assert result.bound == approx(oracles.routing_optima(**arguments)[1])
