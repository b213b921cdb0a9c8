"""`check` accepts just the plans that the test oracles accept."""

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

import orbound
from orbound.problems.checks.limits import Verdict
from orbound.problems.checks.routes import route_faults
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


@pytest.mark.parametrize("depot_opens", [0, 1.7e12])
def test_a_plan_that_is_late_by_a_millisecond_is_rejected(depot_opens):
    now, travel = 1.7e12, [[0, 10, 10], [10, 0, 5], [10, 5.5, 0]]
    for closes, faults in ((15, 0), (14, 1)):
        windows = [(depot_opens, np.inf), (now + 10, now + 10), (now, now + closes)]
        verdict = orbound.check(orbound.Routing(travel, time_windows=windows), [[1, 2]])
        assert len(verdict.faults) == faults
    assert "time is 1700000000015 at 2, which is above 1700000000014" in verdict.faults[0]


def test_names_that_are_the_same_as_text_are_told_apart():
    problem = orbound.Routing([[0, 1, 2], [4, 0, 8], [16, 32, 0]], names=["depot", 1, "1"])
    for checker in (orbound.check, route_faults):
        assert checker(problem, [[1, "1"]]) == Verdict((1 + 8 + 16,), ())
        assert checker(problem, [["1", 1]]) == Verdict((2 + 32 + 4,), ())


def test_only_check_reads_a_name_from_its_text():
    problem = orbound.Routing(np.ones((2, 2)))
    assert not orbound.check(problem, [["1"]]).faults
    assert route_faults(problem, [["1"]]).faults == ("there is no site '1'",)


def test_side_constraints_are_checked_with_their_own_variables():
    def even_and_not_3_to_1(model, route):
        stops = sum(route.visits(site) for site in (1, 2, 3, 4))
        model.add(stops == 2 * model.new_int_var(0, 2, "pairs"))
        model.add_bool_or([~route.travels(3, 1)])

    problem = orbound.Routing(np.ones((5, 5)), constraints=[even_and_not_3_to_1])
    assert not orbound.check(problem, [[1, 3], [2, 4]]).faults
    broken = "route {}: it breaks a side constraint".format
    assert orbound.check(problem, [[2, 4], [3, 1]]).faults == (broken(2),)
    assert orbound.check(problem, [[1], [2, 3, 4]]).faults == (broken(1), broken(2))


def test_pairs_under_a_limit_on_stops_are_solved_and_pass_the_check():
    travel = [[abs(a - b) for a in range(5)] for b in range(5)]
    problem = orbound.Routing(travel, max_stops=2, pairs=[(1, 2), (3, 4)])
    (plan,) = orbound.solve(problem, exact=True).solutions
    assert plan.objectives == (4 + 8,) and not orbound.check(problem, plan.routes).faults
