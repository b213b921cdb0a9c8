"""The tabu search against enumeration."""

import math

import numpy as np
from hypothesis import given

from orbound.core.columns import Batch, Column
from orbound.pricing.paths.tabu_search import cheap_neighbours
from orbound.support.budget import Budget
from tests import instances, oracles


def cycles(seed):
    arguments = instances.paths(seed) | {"source": 0, "sink": 0}
    arguments["covers"][0] = False
    return arguments


def lines(paths):
    return Batch(Column(0, path=path[1:-1]) for path in paths).paths


@given(instances.seeds)
def test_it_returns_only_feasible_routes_below_the_cutoff(seed):
    arguments = cycles(seed)
    truth = oracles.all_paths(**arguments)
    cutoff = float(np.median([0, *truth.values()]))
    starts = lines(list(truth)[::7])
    found = cheap_neighbours(instances.path_problem(arguments), starts, math.inf, cutoff, Budget())
    costs = [truth[path] for path in found]
    assert (np.diff([*costs, cutoff]) >= -1e-9).all()


@given(instances.seeds)
def test_it_is_as_good_as_the_best_exchange_of_one_stop(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 10, (7, 2))
    arguments = {
        "costs": np.linalg.norm(points[:, None] - points, axis=2),
        "resources": [{"use": np.ones(7), "limit": 4}],
        "covers": np.vstack([np.zeros(12, bool), rng.random((6, 12)) < 0.3]),
        "prizes": rng.uniform(0, 8, 12),
    }
    truth, start = oracles.all_paths(**arguments), (0, 1, 2, 3, 0)

    def without_one(path):
        return {path[:at] + path[at + 1 :] for at in range(1, len(path) - 1)}

    rests = without_one(start)
    near = [path for path in truth if path != start and rests & {path, *without_one(path)}]
    problem = instances.path_problem(arguments)
    (found,) = cheap_neighbours(problem, lines([start]), 3, math.inf, Budget())
    assert truth[found] <= min(truth[path] for path in near) + 1e-9
