import math
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given
from pytest import approx

import orbound
from orbound.core.options import Options
from orbound.problems.routing.fleet_cuts import fleet_covers
from orbound.problems.routing.relaxations.arc_lp import ArcLp
from orbound.problems.routing.relaxations.circuits import best_circuits
from orbound.problems.routing.relaxations.graph import MergedGraph
from orbound.problems.routing.relaxations.q_routes import q_route_bound
from orbound.search.loop import ColumnGeneration
from orbound.search.run import Run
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


@given(instances.seeds)
def test_a_fleet_cover_is_the_least_weight_of_any_mix_that_carries_the_load(seed):
    rng = np.random.default_rng(seed)
    capacities, counts, fixed = rng.integers(1, [[30], [5], [99]], (3, 3))
    load = rng.integers(1, capacities @ counts + 1)
    mixes = np.array([*product(*map(range, counts + 1))])
    covers = list(fleet_covers(capacities.astype(float), counts, fixed.astype(float), load))
    assert covers
    for weights, least in covers:
        assert least == approx((mixes[mixes @ capacities >= load] @ weights).min())


def test_capacity_cuts_count_a_group_as_one_customer():
    """Three groups far away need two vehicles. The LP takes half of three routes."""
    x = np.array([0, 50, 50, 50, 50, 50, 50])
    problem = orbound.Routing(
        abs(x[:, None] - x), [0] + [1] * 6, 2, groups=[[1, 2], [3, 4], [5, 6]]
    )
    assert orbound.solve(problem, plain_lp=True).bound == approx(150)
    assert orbound.solve(problem, lower_only=True).bound == 200


@pytest.mark.parametrize("seed", range(3))
def test_the_search_on_requests_and_the_unpaired_bound_agree_with_labeling_alone(seed):
    rng = np.random.default_rng(seed)
    spots, opens = rng.uniform(0, 20, (25, 2)), np.append(0, np.sort(rng.uniform(20, 400, 24)))
    pairs = np.sort(np.arange(1, 25).reshape(-1, 2, 2).transpose(0, 2, 1).reshape(-1, 2))
    demands = np.zeros(25)
    demands[pairs] = rng.integers(1, 4, (12, 1)) * [1, -1]
    windows = np.stack([opens, opens + np.append(999, [60] * 24)], axis=1)
    travel = np.linalg.norm(spots[:, None] - spots, axis=-1).round()
    problem = orbound.Routing(travel, demands, 5, time_windows=windows, pairs=pairs)
    plain = orbound.solve(problem, pricer="labeling", plain_lp=True, lower_only=True)
    searched = orbound.solve(problem, plain_lp=True, lower_only=True)
    assert (
        searched.bound == approx(plain.bound)
        and searched.statistics["pricing_calls"]["local search"]
    )
    findings = problem.model(0, Options()).prelude(Budget())
    (unpaired,) = filter(None, (each.relaxation for each in findings))
    generation = ColumnGeneration(unpaired, Run())
    generation.converge(Budget())
    assert 0.5 * plain.bound < generation.bound <= plain.bound + 1e-6


def test_a_tour_that_its_limit_rules_out_is_infeasible():
    x = np.arange(25)
    problem = orbound.Routing(abs(x[:, None] - x) + 1, max_vehicles=1, max_length=60)
    assert orbound.solve(problem, exact=True, time_limit=20).status == "infeasible"
