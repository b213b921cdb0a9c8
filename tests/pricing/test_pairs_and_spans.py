"""Pickups and deliveries, loads that fall, groups and spans, against enumeration."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

import orbound
from orbound import InputError, PathProblem, Resource
from orbound.pricing.labeling.beam import Beam
from orbound.pricing.labeling.cheap_paths import CheapPaths
from orbound.pricing.labeling.memory import Memory
from orbound.pricing.paths.arc_bounds import arc_bounds
from orbound.support.budget import Budget
from tests import instances, oracles
from tests.pricing.test_path_solvers import EXACT, assert_real


def case(seed):
    arguments = instances.rich_paths(seed)
    return instances.path_problem(arguments), oracles.all_paths(**arguments)


@pytest.mark.parametrize("solver", ["ng", "hmo", "cp-sat"])
@given(instances.seeds)
def test_exact_solvers_match_enumeration(solver, seed):
    problem, truth = case(seed)
    for cutoff, count in ((math.inf, 1), (0.0, 5)):
        found = EXACT[solver]().solve(problem, cutoff, count, Budget())
        best = min([cutoff, *truth.values()])
        assert found.proved
        assert found.bound == approx(best, abs=1e-8)
        assert min([cutoff, *found.costs]) == approx(best, abs=1e-8)
        assert_real(found, truth)


@given(instances.seeds)
def test_beams_and_arc_bounds_are_true(seed):
    problem, truth = case(seed)
    assert_real(Beam(2).solve(problem, math.inf, 10, Budget()), truth)
    bounds = arc_bounds(problem, Budget())
    assert all(bounds[arc] <= cost + 1e-9 for path, cost in truth.items() for arc in pairwise(path))


@given(instances.seeds)
def test_listing_finds_every_path_below_the_cutoff(seed):
    problem, truth = case(seed)
    if problem.source == problem.sink == 0 and truth:
        cutoff = float(np.median(list(truth.values()))) + 1e-3
        paths = CheapPaths(problem, cutoff, Memory(), 10**5, Budget())
        none = np.zeros(problem.size, np.bool_)
        stops = paths.listed(np.eye(problem.size, dtype=np.bool_), none, Budget()).tolist()
        cheap = {path for path, cost in truth.items() if cost < cutoff}
        assert {(0, *filter(None, line), 0) for line in stops} == cheap
        assert not any(paths.unused_arcs()[arc] for path in cheap for arc in pairwise(path))


def test_a_pair_may_stay_open_across_the_meeting_point_of_two_halves():
    """Each stop has its hour: two pickups, and then their deliveries."""
    windows = [(0, 5), (1, 1), (2, 2), (3, 3), (4, 4)]
    ones, known = np.ones((5, 5)), Memory()
    problem = PathProblem(ones, [Resource(ones, windows=windows)], pairs=[(1, 3), (2, 4)])
    known.fix(np.ones((5, 5), np.bool_), 5)
    paths = CheapPaths(problem, math.inf, known, 10**5, Budget())
    stops = paths.enumerated(ones, np.zeros((5, 5), np.int64), 1000, Budget()).tolist()
    assert {tuple(filter(None, line)) for line in stops} == {(1, 3), (2, 4), (1, 2, 3, 4)}


@given(instances.seeds)
def test_the_problem_and_the_check_judge_paths_as_enumeration_does(seed):
    problem, truth = case(seed)
    ends = problem.source, problem.sink
    for middle in permutations(set(range(problem.size)) - set(ends), 3):
        path = (ends[0], *middle, ends[1])
        verdict = orbound.check(problem, [middle if ends[0] == ends[1] else path])
        assert problem.allows(path) == (not verdict.faults) == (path in truth)
        if path in truth:
            assert [problem.cost(path), *verdict.objectives] == approx([truth[path]] * 2, abs=1e-9)


@given(instances.seeds)
def test_labeling_matches_cp_sat_beyond_the_reach_of_enumeration(seed):
    rng = np.random.default_rng(seed)
    travel, opens = instances.distances(rng, 11).round(), rng.integers(0, 50, 11)
    windows = np.stack([opens, opens + rng.choice([10, 40], 11)], axis=1)
    windows[0] = 0, 100
    amounts = rng.integers(1, 4, 5)
    resources = [
        Resource([0, *amounts, *-amounts], 5),
        Resource(travel, windows=windows, max_span=50, waiting_cost=rng.choice([0, 0.5])),
    ]
    pairs = [(k, k + 5) for k in range(1, 6)]
    problem = PathProblem(travel - rng.uniform(0, 10, 11), resources, pairs=pairs)
    ours, theirs = (
        EXACT[name]().solve(problem, math.inf, 1, Budget()) for name in ("ng", "cp-sat")
    )
    assert ours.bound == approx(theirs.bound, abs=1e-8)


def test_there_is_no_limit_of_64_pairs():
    rng = np.random.default_rng(0)
    costs, pairs = rng.uniform(0, 9, (141, 141)), [(k, k + 70) for k in range(1, 71)]
    costs[0, 68] = -9
    best = min(oracles.length(costs, (0, *pair, 0)) for pair in pairs)
    problem = PathProblem(costs, [Resource(np.ones(141), 4)], pairs=pairs)
    assert orbound.solve(problem, pricer="labeling").bound == approx(best)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Resource([0, 1], max_span=3), "need windows"),
        (lambda: Resource([0, -1], windows=[(0, 1)] * 2), "at least 0"),
        (lambda: PathProblem(np.ones((3, 3)), pairs=[(0, 1)]), "between source and sink"),
        (lambda: PathProblem(np.ones((4, 4)), pairs=[(1, 2, 3)]), "two vertices"),
    ],
)
def test_bad_input_is_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
