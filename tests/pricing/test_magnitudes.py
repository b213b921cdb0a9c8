"""No number sets the tolerance for another: both exact solvers against enumeration.

Enumeration runs on small whole numbers. The solvers get the same problem in other numbers.
"""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given, settings

import orbound
from orbound import PathProblem, Resource
from orbound.pricing.cp_sat.paths import CpSat
from orbound.pricing.paths.arc_bounds import arc_bounds
from orbound.pricing.paths.choices import Labeling
from orbound.pricing.paths.problem import Paths
from orbound.pricing.paths.sifting import Sifting
from orbound.problems.local_search.annealing import cover_with_routes
from orbound.support.budget import Budget
from tests import instances, oracles

X = math.inf
PRICERS = pytest.mark.parametrize("pricer", ["labeling", "cp-sat"])
HUGE = [1e9, 1e12, 2**44, 2**63 - 1, 1e30, np.finfo(float).max]
few = settings(max_examples=settings().max_examples * 2 // 3)


def whole(seed):
    """Many paths meet a limit exactly, or break it by 1. Each resource has a finite limit."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 7))
    source, sink = (0, 0) if rng.random() < 0.6 else (0, size - 1)

    def matrix():
        values = rng.integers(1, 6, (size, size)).astype(float)
        values[rng.random((size, size)) < 0.2] = X
        return np.minimum(values, values.T) if symmetric else values

    symmetric = rng.random() < 0.4
    opens = rng.integers(0, 10, size).astype(float)
    opens[source] = 0
    windows = np.stack([opens, opens + rng.choice([0, 2, 5, X], size)], axis=1)
    windows[sink, 1] = rng.choice([16, 99])
    kinds = [
        {"use": matrix(), "windows": windows},
        {"use": matrix(), "limit": rng.integers(5, 14)},
        {"use": matrix(), "limit": 99, "minimum": rng.integers(5, 14)},
    ]
    covers = rng.random((size, 3)) < 0.3
    covers[[source, sink]] = False
    return rng, {
        "costs": matrix() - rng.integers(0, 8, size),
        "resources": [kind for kind in kinds if rng.random() < 0.5],
        "source": source,
        "sink": sink,
        "covers": covers,
        "prizes": rng.integers(0, 5, 3) * float(rng.integers(2)),
    }


def assert_solves(arguments, truth, pricer, unit=1.0, count=1):
    problem = instances.path_problem(arguments)
    result = orbound.solve(problem, pricer=pricer, paths=count)
    assert (result.status, result.notes) == ("optimal" if truth else "infeasible", ())
    ends = (problem.source,) if problem.source == problem.sink else ()
    paths = [(*ends, *each.routes[0], *ends) for each in result.solutions]
    assert len(set(paths)) == len(paths)
    assert [truth[path] for path in paths] == sorted(truth.values())[:count]
    assert not truth or result.lower.at() / unit == pytest.approx(min(truth.values()), abs=1e-9)


def assert_checks(arguments, truth):
    """`check` accepts just the feasible paths."""
    problem, ends = instances.path_problem(arguments), (arguments["source"], arguments["sink"])
    for path in oracles.all_paths(arguments["costs"], (), *ends):
        verdict = orbound.check(problem, [path[1:-1] if ends[0] == ends[1] else path])
        assert (not verdict.faults) == (path in truth)


@PRICERS
@few
@given(instances.seeds)
def test_the_unit_of_a_resource_changes_nothing(pricer, seed):
    rng, arguments = whole(seed)
    truth = oracles.all_paths(**arguments)
    for resource in arguments["resources"]:
        unit = rng.choice([1e-7, 0.1, 1 / 3, 1e8, 1e8 / 3, 1e20])
        resource.update({name: value * unit for name, value in resource.items()})
    assert_solves(arguments, truth, pricer)
    assert_checks(arguments, truth)


@PRICERS
@few
@given(instances.seeds)
def test_shifting_the_times_changes_nothing(pricer, seed):
    rng, arguments = whole(seed)
    size = len(arguments["costs"])
    windows = rng.integers(0, 9, (size, 1)) + np.array([100.0, 103])
    windows[arguments["sink"], 1] = rng.choice([114, X])
    # A window that opens long before the others opens at 0 once they are timestamps.
    windows[rng.random(size) < rng.choice([0, 0.3]), 0] = 0
    windows[0, 0] = rng.choice([0, 100])
    clock = {"use": rng.integers(1, 5, (size, size)), "windows": windows}
    arguments["resources"].append(clock)
    truth = oracles.all_paths(**arguments)
    unit, now = [(1, 1e12), (1, 1.7e15), (0.1, 1.7e12), (0.001, 1.7e9)][rng.integers(4)]
    clock.update(use=clock["use"] * unit, windows=np.where(windows, windows * unit + now, 0))
    assert_solves(arguments, truth, pricer)
    assert_checks(arguments, truth)


@PRICERS
@few
@given(instances.seeds)
def test_a_huge_use_is_a_missing_arc_and_a_huge_closing_is_none(pricer, seed):
    rng, arguments = whole(seed)
    arguments["costs"][0, arguments["sink"]] = X  # On its own, a huge use meets as huge a limit.
    truth = oracles.all_paths(**arguments)
    for resource in arguments["resources"]:
        unit, huge = rng.choice([1, 0.1]), rng.choice(HUGE)
        no_limit = rng.choice([each for each in HUGE if each <= huge])
        for name, value in resource.items():
            large = huge if name == "use" else no_limit
            resource[name] = np.where(value < 99, value * unit, large)[()]
    assert_solves(arguments, truth, pricer)
    assert_checks(arguments, truth)


@PRICERS
@few
@given(instances.seeds)
def test_a_huge_use_that_no_deadline_follows_loosens_no_other_deadline(pricer, seed):
    rng, arguments = whole(seed)
    size = len(arguments["costs"])
    windows = np.stack([np.zeros(size), rng.choice([4, 7, X], size)], axis=1)
    windows[arguments["sink"], 1] = X
    clock = {"use": rng.choice([1, 2, 3, 4, 50], (size, size)), "windows": windows}
    arguments["resources"].append(clock)
    truth = oracles.all_paths(**arguments)
    windows[np.isinf(windows)] = rng.choice([X, 1e25])
    clock.update(use=np.where(clock["use"] < 50, clock["use"] / 10, rng.choice(HUGE[:4])))
    clock.update(windows=windows / 10)
    assert_solves(arguments, truth, pricer)
    assert_checks(arguments, truth)


@PRICERS
@pytest.mark.parametrize("side", ["limit", "minimum"])
def test_large_whole_numbers_are_compared_exactly(pricer, side):
    half = 10**15
    for excess, status in ((0, "optimal"), (1, "infeasible")):
        bound = 2 * half + (excess if side == "minimum" else -excess)
        problem = PathProblem(np.ones((2, 2)), [Resource([half, half], **{side: bound})])
        assert orbound.solve(problem, pricer=pricer).status == status
        assert len(orbound.check(problem, [[1]]).faults) == excess


@pytest.mark.parametrize(("now", "use"), [(1.7e18, 10), (1e12, 1e-6)])
def test_times_that_floats_cannot_tell_apart_are_refused(now, use):
    with pytest.raises(orbound.InputError, match=r"a window opens at .* too coarse"):
        PathProblem(np.ones((3, 3)), [Resource([use] * 3, windows=[(now, now + 2 * use)] * 3)])


def with_huge_costs(seed):
    """The costs in some unit, with each missing arc at some huge cost, if a path avoids them."""
    rng, arguments = whole(seed)
    truth, unit = oracles.all_paths(**arguments), rng.choice([1e-7, 0.1, 1, 1e8 / 3])
    costs = arguments["costs"]
    huge = rng.choice(rng.choice(HUGE, 2), costs.shape) * min(unit, 1) if truth else X
    arguments["costs"] = np.where(costs < X, costs * unit, np.maximum(huge, 1e9 * unit))
    arguments["prizes"] = arguments["prizes"] * unit
    return arguments, truth, unit


@PRICERS
@few
@given(instances.seeds)
def test_the_unit_of_cost_and_a_huge_cost_for_a_missing_arc_change_nothing(pricer, seed):
    arguments, truth, unit = with_huge_costs(seed)
    assert_solves(arguments, truth, pricer, unit, count=min(3, len(truth)) or 1)


@few
@given(instances.seeds)
def test_pricing_bounds_are_valid_and_tight_beside_huge_costs(seed):
    arguments, truth, unit = with_huge_costs(seed)
    problem = instances.path_problem(arguments)
    for solver in (Labeling().labeler(), CpSat(), Sifting(CpSat())):
        found = solver.solve(problem, 0.5 * unit, 5, Budget())
        assert found.proved
        assert found.bound / unit == pytest.approx(min([0.5, *truth.values()]), abs=1e-9)
    bounds = arc_bounds(problem, Budget()) / unit
    for path, cost in truth.items():
        assert max(bounds[arc] for arc in pairwise(path)) <= cost + 1e-12


@PRICERS
@pytest.mark.parametrize("prize", [1e12, 1e18])
@pytest.mark.parametrize("barrier", ["cost", "resource"])
def test_a_huge_prize_that_is_out_of_reach_loosens_nothing(pricer, prize, barrier):
    costs = np.random.default_rng(0).uniform(-3, 9, (6, 6))
    costs[:, 5], costs[0, 4] = X, X
    truth = oracles.all_paths(costs, [{"use": np.ones(6), "limit": 4}])
    # Every way to 5 ends with 4-5. No one resource rules that arc out, but together they do.
    resources = [{"use": np.ones(6), "limit": 4}]
    if barrier == "cost":
        costs[4, 5] = 4 * prize
    else:
        costs[4, 5] = 1
        for vertex in range(3):
            uses = np.zeros((6, 6))
            uses[vertex + 1, 4] = uses[4, 5] = 1
            resources.append({"use": uses, "limit": 1})
    arguments = {"costs": costs, "resources": resources, "prizes": [prize]}
    assert_solves(arguments | {"covers": np.eye(6)[:, 5:]}, truth, pricer)


def test_a_huge_arc_does_not_make_other_costs_pass_for_symmetric():
    for seed in range(30):
        costs = np.random.default_rng(seed).integers(-6, 9, (7, 7)).astype(float)
        costs[1, 2] = costs[2, 1] = 2**63
        stops = {"use": np.arange(7) > 0, "limit": 5}
        truth = oracles.all_paths(costs, [stops])
        assert_solves({"costs": costs, "resources": [stops]}, truth, "labeling")


@PRICERS
def test_a_path_on_which_huge_numbers_cancel_is_not_called_optimal_in_error(pricer):
    # 0-1-2-3-0 costs -5, but floats add its terms up to 1. 0-4-0 costs -2.
    costs = np.full((5, 5), X)
    costs[0, 1], costs[1, 2], costs[2, 3], costs[3, 0] = 2**63, -6, -(2**63), 1
    costs[0, 4] = costs[4, 0] = -1
    result = orbound.solve(PathProblem(costs), pricer=pricer)
    assert result.lower.at() <= -5
    assert result.status != "optimal" and "cancel" in result.notes[0]


def test_a_huge_arc_hides_no_disagreement_between_the_pricers(monkeypatch):
    costs = [[X, 1, 2**63], [1, X, 1], [1, 1, X]]
    assert orbound.compare(PathProblem(costs)).agrees
    monkeypatch.setattr(CpSat, "solve", lambda *_: Paths(((0, 1, 2, 0),), (3.0,), 3.0, True))
    assert not orbound.compare(PathProblem(costs)).agrees


@pytest.mark.parametrize("seed", range(5))
def test_annealing_finds_the_best_tour_though_it_must_take_a_huge_road(seed):
    travel = np.random.default_rng(seed).integers(1, 100, (7, 7)).astype(float)
    travel[:, 3] = 0
    best = min(oracles.length(travel, (0, *order, 0)) for order in permutations(range(1, 7)))
    huge = np.where(np.arange(7) == 3, 2.0**63, travel)
    problem = PathProblem(huge)
    (route,) = cover_with_routes(problem, [], 3000, Budget(), max_routes=1)
    assert oracles.length(travel, (0, *route, 0)) == best
