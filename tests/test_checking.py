"""`check` accepts just the plans that the test oracles accept."""

import numpy as np
from hypothesis import given
from pytest import approx

import orbound
from tests import instances, oracles


def random_routes(rng, size):
    order = rng.permutation(range(1, size))[: size - 1 - (rng.random() < 0.15)]
    return [part.tolist() for part in np.array_split(order, rng.integers(1, size + 1)) if len(part)]


def passes(oracle, verdict, routes, arguments):
    try:
        oracle(orbound.Solution(verdict.objectives, routes), **arguments)
    except AssertionError:
        return False
    return bool(np.isfinite(verdict.objectives).all())


@given(instances.seeds)
def test_routing_and_covering_tour_plans(seed):
    rng = np.random.default_rng(seed)
    for kind, arguments, oracle in (
        (orbound.Routing, instances.routing(seed), oracles.check_routing),
        (orbound.CoveringTour, instances.tour(seed), oracles.check_tour),
    ):
        problem = kind(**arguments)
        for _ in range(10):
            routes = random_routes(rng, len(problem.names))
            verdict = orbound.check(problem, routes)
            assert (not verdict.faults) == passes(oracle, verdict, routes, arguments)


@given(instances.seeds)
def test_paths(seed):
    rng, arguments = np.random.default_rng(seed), instances.paths(seed)
    problem, truth = instances.path_problem(arguments), oracles.all_paths(**arguments)
    for _ in range(10):
        middle = rng.integers(0, problem.size, rng.integers(1, 4)).tolist()
        path = (problem.source, *middle, problem.sink)
        verdict = orbound.check(problem, [middle if problem.source == problem.sink else path])
        assert (not verdict.faults) == (path in truth)
        assert verdict.faults or verdict.objectives == approx((truth[path],))
