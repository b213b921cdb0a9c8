"""Labeling against CP-SAT against enumeration."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from orbound.pricing.cp_sat.paths import CpSat
from orbound.pricing.labeling.beam import Beam
from orbound.pricing.paths.arc_bounds import arc_bounds
from orbound.pricing.paths.choices import Labeling
from orbound.pricing.paths.problem import PathProblem
from orbound.pricing.paths.resources import Resource
from orbound.pricing.paths.sifting import Sifting
from orbound.support.budget import Budget
from tests import instances, oracles

EXACT = {
    **{growth: Labeling(growth).labeler for growth in ("ng", "hmo", "hmo-all", "mo-all", "m-all")},
    "gamache": Labeling(minimum_rule="gamache").labeler,
    "cp-sat": CpSat,
    "sifting": lambda: Sifting(CpSat()),
}


def assert_real(found, truth):
    assert list(found.costs) == sorted(found.costs)
    assert found.costs == approx([truth[path] for path in found.paths], abs=1e-9)


@pytest.mark.parametrize("solver", EXACT)
@given(instances.seeds)
def test_exact_solvers_match_enumeration(solver, seed):
    arguments = instances.paths(seed)
    truth = oracles.all_paths(**arguments)
    for cutoff, count in ((math.inf, 1), (0.0, 5)):
        found = EXACT[solver]().solve(instances.path_problem(arguments), cutoff, count, Budget())
        best = min([cutoff, *truth.values()])
        assert found.proved
        assert found.bound == approx(best, abs=1e-8)
        assert min([cutoff, *found.costs]) == approx(best, abs=1e-8)
        assert_real(found, truth)


@given(instances.seeds)
def test_no_path_costs_less_than_the_bound_of_one_of_its_arcs(seed):
    arguments = instances.paths(seed)
    bounds = arc_bounds(instances.path_problem(arguments), Budget())
    for path, cost in oracles.all_paths(**arguments).items():
        assert max(bounds[arc] for arc in pairwise(path)) <= cost + 1e-12


@given(instances.seeds)
def test_sifting_that_is_stopped_anywhere_proves_nothing_false(seed):
    arguments = instances.paths(seed)
    truth = oracles.all_paths(**arguments)
    best = min(truth.values(), default=math.inf)
    for polls in range(8):
        budget, left = Budget(), iter(range(polls))
        budget.spent = lambda left=left: next(left, None) is None
        solver = Sifting(Labeling().labeler())
        found = solver.solve(instances.path_problem(arguments), math.inf, 1, budget)
        assert found.bound <= best + 1e-9
        assert not found.proved or found.bound == approx(best, abs=1e-8)
        assert_real(found, truth)


def test_arc_bounds_do_not_count_a_cheap_cycle_that_is_far_from_the_source():
    costs = np.full((12, 12), 50.0)
    costs[1:4, 1:4] = -1
    bounds = arc_bounds(PathProblem(costs), Budget())
    assert bounds.min() == approx(50 - 1 - 1 + 50, abs=1e-3)


@pytest.mark.parametrize("growth", ["ng", "hmo"])
@given(instances.seeds)
def test_a_warm_start_from_other_prices_changes_no_optimum(growth, seed):
    labeler, arguments = Labeling(growth).labeler(), instances.paths(seed)
    rng = np.random.default_rng(seed)
    for _ in range(3):
        arguments["costs"] = arguments["costs"] - rng.uniform(-2, 4, len(arguments["costs"]))
        arguments["prizes"] = rng.permutation(arguments["prizes"])
        best = min(oracles.all_paths(**arguments).values(), default=math.inf)
        found = labeler.solve(instances.path_problem(arguments), math.inf, 1, Budget())
        assert found.bound == approx(best, abs=1e-8)


@given(instances.seeds)
def test_an_impatient_labeler_proves_nothing_that_is_false(seed):
    labeler, arguments = replace(Labeling().labeler(), patience=0), instances.paths(seed)
    truth = oracles.all_paths(**arguments)
    best = min([0, *truth.values()])
    for _ in range(2):
        found = labeler.solve(instances.path_problem(arguments), 0.0, 3, Budget())
        assert found.bound <= best + 1e-9 and (found.paths or found.proved)
        assert not found.proved or found.bound == approx(best, abs=1e-8)
        assert_real(found, truth)


@given(instances.seeds)
def test_labeling_matches_cp_sat_beyond_the_reach_of_enumeration(seed):
    rng = np.random.default_rng(seed)
    travel = instances.distances(rng, 12)
    covers = np.vstack([np.zeros(8), rng.random((11, 8)) < 0.2])
    resources = [
        Resource(rng.integers(0, 5, 12), 14),
        Resource(travel.round(), 45, minimum=rng.choice([0, 12])),
    ]
    costs, prizes = travel - rng.uniform(0, 7, 12), rng.uniform(0, 6, 8) * rng.integers(2)
    problem = PathProblem(costs, resources, covers=covers, prizes=prizes)
    ours, theirs = (
        EXACT[name]().solve(problem, math.inf, 1, Budget()) for name in ("ng", "cp-sat")
    )
    assert ours.bound == approx(theirs.bound, abs=1e-8)


@given(instances.seeds)
def test_a_beam_returns_real_paths_and_proves_nothing(seed):
    arguments = instances.paths(seed)
    found = Beam(2).solve(instances.path_problem(arguments), math.inf, 10, Budget())
    assert (found.bound, found.proved) == (-math.inf, False)
    assert_real(found, oracles.all_paths(**arguments))


@pytest.mark.parametrize("solver", EXACT)
@given(instances.seeds)
def test_a_solver_out_of_time_still_bounds(solver, seed):
    arguments = instances.paths(seed)
    best = min(oracles.all_paths(**arguments).values(), default=math.inf)
    found = EXACT[solver]().solve(instances.path_problem(arguments), math.inf, 1, Budget(0))
    assert found.bound <= best + 1e-9
    assert not found.proved or found.bound == approx(best, abs=1e-8)


def test_there_is_no_limit_of_64_vertices_or_items():
    rng = np.random.default_rng(1)
    size, items = 140, 200
    costs, covers = rng.uniform(1, 30, (size, size)), rng.random((size, items)) < 0.1
    covers[0] = False
    prizes = rng.uniform(0, 2, items)
    best = min(
        costs[0, a] + costs[a, b] * (a != b) + costs[b, 0] - prizes[covers[a] | covers[b]].sum()
        for a in range(1, size)
        for b in range(1, size)
    )
    problem = PathProblem(costs, [Resource(np.ones(size), 3)], covers=covers, prizes=prizes)
    assert Labeling().labeler().solve(problem, math.inf, 1, Budget()).costs == approx([best])


def test_cp_sat_rejects_a_path_that_only_its_rounding_allows():
    use = np.array([0, 0.5, 0.5 + 1e-10])
    problem = PathProblem(-np.ones((3, 3)), [Resource(use, 1)])
    assert CpSat().solve(problem, math.inf, 1, Budget()).costs == (-2,)
