"""Labeling in layers, against enumeration and against the general labeler."""

import math

import numpy as np
import pytest
from hypothesis import given
from pytest import approx

from orbound import Labeling
from orbound.pricing.layers import labeler
from orbound.pricing.layers.labeler import LayeredLabeler, Limits
from orbound.support.budget import Budget
from tests import instances, oracles


def routes(seed, sites):
    """The arguments of a `PathProblem`, and its limits."""
    rng = np.random.default_rng(seed)
    travel = instances.distances(rng, sites)
    spots = rng.uniform(0, 10, (sites, 2))
    if sites > 10 and rng.random() < 0.7:
        travel = np.linalg.norm(spots[:, None] - spots, axis=-1)
    items = rng.uniform(0, 10, (rng.choice([0, 3, 12, 70]), 2))
    covers = np.linalg.norm(spots[:, None] - items, axis=-1) < rng.uniform(1, 5)
    covers[0] = False
    stops, length = int(rng.integers(1, 7)), rng.choice([math.inf, math.inf, 14, 22])
    # Branching puts duals on visits and on arcs, which makes it pay to come back.
    costs = travel - rng.uniform(0, 5, sites) * (rng.random(sites) < rng.choice([0, 0, 0.3]))
    costs = costs - rng.uniform(0, 8, costs.shape) * (
        rng.random(costs.shape) < rng.choice([0, 0.05])
    )
    arguments = {
        "costs": costs,
        "resources": [
            {"use": np.arange(sites) > 0, "limit": stops},
            {"use": travel, "limit": length},
        ],
        "covers": covers,
        "prizes": rng.uniform(0, 80 / max(len(items), 1), len(items)).round(rng.choice([0, 9])),
    }
    return arguments, Limits.of(travel, stops, length)


@given(instances.seeds)
def test_it_finds_the_best_route_of_all(seed):
    arguments, limits = routes(seed, 7)
    truth, solver = oracles.all_paths(**arguments), LayeredLabeler(limits)
    for cutoff in (math.inf, 0.0):
        found = solver.solve(instances.path_problem(arguments), cutoff, 5, Budget())
        assert found.proved
        assert found.bound == approx(min([cutoff, *truth.values()]), abs=1e-9)
        assert found.costs == approx([truth[path] for path in found.paths], abs=1e-9)
        assert min([cutoff, *found.costs]) == approx(found.bound, abs=1e-9)


@given(instances.seeds)
def test_it_agrees_with_the_general_labeler_on_larger_graphs(seed):
    arguments, limits = routes(seed, 22)
    problem = instances.path_problem(arguments)
    theirs = Labeling().labeler().solve(problem, 0.0, 1, Budget())
    ours = LayeredLabeler(limits).solve(problem, 0.0, 5, Budget())
    assert (
        ours.bound == approx(theirs.bound, abs=1e-9) if ours.proved else ours.bound < theirs.bound
    )


@pytest.mark.parametrize("limit", [{"_MOST_LABELS": 25}, {"_WORK": 7}, {"_PATIENCE": 0}])
@given(seed=instances.seeds)
def test_its_bound_holds_when_it_pauses_or_gives_up(limit, seed):
    arguments, limits = routes(seed, 7)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(labeler, *next(iter(limit.items())))
        found = LayeredLabeler(limits).solve(instances.path_problem(arguments), 0.0, 5, Budget())
    least = min([0.0, *oracles.all_paths(**arguments).values()])
    assert found.bound == approx(least, abs=1e-9) if found.proved else found.bound <= least + 1e-9
