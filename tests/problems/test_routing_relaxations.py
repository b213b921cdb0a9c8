import math

import numpy as np
import pytest
from hypothesis import assume, given
from pytest import approx

import orbound
from orbound.problems.routing.relaxations.arc_lp import ArcLp
from orbound.problems.routing.relaxations.circuits import best_circuits
from orbound.problems.routing.relaxations.graph import MergedGraph
from orbound.problems.routing.relaxations.q_routes import q_route_bound
from orbound.support.budget import Budget
from tests import data, fleet_oracles, instances, route_oracles
from tests.problems.test_fleets import problem_of


def cheap_bounds(problem, target):
    graph = MergedGraph.of(problem.master)
    lp = ArcLp(graph)
    lp.solve(Budget(), math.inf)
    return lp.bound, q_route_bound(graph, target, Budget())


@given(instances.seeds)
def test_no_cheap_bound_passes_the_optimum_of_a_fleet(seed):
    arguments = fleet_oracles.random_fleet(seed) | {"global_span_cost": 0}
    assume((best := fleet_oracles.optimum(arguments)) < math.inf)
    assert max(cheap_bounds(problem_of(arguments), 1.2 * best + 1)) <= best


@given(instances.seeds)
def test_cheap_bounds_are_valid_and_useful_in_any_unit_and_with_missing_roads(seed):
    rng = np.random.default_rng(seed)
    spots, unit = rng.uniform(0, 100, (10, 2)), rng.choice([1e-7, 1, 1e8])
    travel = unit * np.linalg.norm(spots[:, None] - spots, axis=-1) * rng.uniform(1, 1.2, (10, 10))
    travel[1:, 1:][rng.random((9, 9)) < 0.1] = unit * rng.choice([1e12, math.inf])
    demands = np.append(0, rng.integers(0, 9, 9) * rng.choice([1, 0.37]))
    capacity = demands.sum() / 3 + demands.max()
    routes = route_oracles.shortest_routes(travel / unit, demands, capacity)
    routes = {stops: cost for stops, cost in routes.items() if cost < 1e9}
    best = unit * route_oracles.covering_lp_and_optimum(routes, 10)[1]
    for bound in cheap_bounds(orbound.Routing(travel, demands, capacity), best):
        assert 0.5 * best < bound <= best * (1 + 1e-9)


@given(instances.seeds)
def test_reduced_costs_keep_the_best_tour_through_optional_customers(seed):
    rng = np.random.default_rng(seed)
    travel = rng.integers(1, 30, (8, 8))
    penalties = np.where(rng.random(8) < 0.5, rng.integers(0, 20, 8), math.inf)
    penalties[1] = math.inf
    tours = route_oracles.shortest_routes(travel, [0] * 8, 1).items()
    best = min(cost + penalties[list({*range(1, 8)} - stops)].sum() for stops, cost in tours)
    graph = MergedGraph.of(orbound.Routing(travel, penalties=penalties, max_vehicles=1).master)
    lp = ArcLp(graph)
    lp.solve(Budget(), math.inf)
    found = best_circuits(graph, lp.bound + lp.reduced_costs <= best + 1e-6, math.inf, Budget())
    assert (found.bound, found.proved) == (best, True)


@pytest.mark.parametrize("options", [{}, {"lower_only": True}, {"exact": True}])
def test_a_tour_round_a_convex_polygon_is_proven_without_column_generation(options):
    angles = np.sort(np.random.default_rng(0).uniform(0, 2 * math.pi, 40))
    corners = np.exp(1j * angles)
    around = abs(corners - np.roll(corners, 1)).sum()
    shuffled = np.random.default_rng(1).permutation(corners)
    problem = orbound.Routing(abs(shuffled[:, None] - shuffled), max_vehicles=1)
    result = orbound.solve(problem, **options)
    assert result.bound == approx(around) and result.statistics["iterations"] == 0
    assert result.status == ("bounded" if "lower_only" in options else "optimal")


@data.needed
def test_q_routes_come_near_the_best_plan_of_five_hundred_customers():
    problem, best = orbound.read(data.ROOT / "cvrp/X-n502-k39.vrp"), 69226
    assert 0.97 * best < q_route_bound(MergedGraph.of(problem.master), best, Budget()) < best
