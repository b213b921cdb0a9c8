import math

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

import orbound
from tests import instances, oracles


def apart(model, route):
    model.add_at_most_one(route.visits(1), route.visits(2))
    model.add(route.travels(0, 3) == 0)


def allows(route):
    return not {1, 2} <= set(route) and route[0] != 3


@given(instances.seeds)
def test_routing_gets_the_lp_over_the_routes_that_are_allowed(seed):
    arguments = instances.routing(seed)
    if len(arguments["travel"]) > 3:
        result = orbound.solve(orbound.Routing(**arguments, constraints=[apart]), plain_lp=True)
        assert result.bound == approx(oracles.routing_optima(allows, **arguments)[0], abs=1e-7)
        assert set(result.statistics["pricing_calls"]) <= {"cp-sat"} and "CP-SAT" in result.notes[0]
        for solution in result.solutions:
            oracles.check_routing(solution, **arguments)
            assert all(map(allows, solution.routes))


@given(instances.seeds)
def test_a_covering_tour_gets_the_lp_over_the_routes_that_are_allowed(seed):
    matrix = instances.distances(np.random.default_rng(seed), 5, 4)
    travel, cover = matrix[:, :5], matrix[:, 5:]
    routes = {p[1:-1]: cost for p, cost in oracles.all_paths(travel).items() if allows(p[1:-1])}
    problem = orbound.CoveringTour(travel, cover, [3], constraints=[apart])
    result = orbound.solve(problem, plain_lp=True)
    for radius in problem.levels.values:
        rows = [[point[list(route)].min() <= radius for route in routes] for point in cover.T]
        rows.append([3 in route for route in routes])
        relaxed = oracles.optimum(list(routes.values()), rows, np.ones(5))
        assert result.lower.at(radius) == approx(relaxed, abs=1e-7)
    assert all(route in routes for plan in result.solutions for route in plan.routes)
    assert result.solutions or result.bound == math.inf


def test_labeling_refuses_a_side_constraint_and_an_unknown_site_is_named():
    with pytest.raises(orbound.InputError, match="cannot express"):
        orbound.solve(orbound.Routing(np.ones((4, 4)), constraints=[apart]), pricer="labeling")
    with pytest.raises(orbound.InputError, match="no vertex 3"):
        orbound.solve(orbound.Routing(np.ones((3, 3)), constraints=[apart]))
