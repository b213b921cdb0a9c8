"""The covering tour's local searches and its hitting sets, against enumeration."""

import math
from itertools import combinations

import numpy as np
from hypothesis import given
from pytest import approx

import orbound
from orbound.core.columns import Batch, Column
from orbound.core.options import Options
from orbound.problems.covering_tour.heuristics.pricer import cheap_routes, prizes_of
from orbound.problems.covering_tour.heuristics.roads import Roads
from orbound.problems.covering_tour.hitting_sets import HittingSets
from orbound.support.budget import Budget
from tests import instances, oracles


def prize_collecting(rng, travel, max_stops, max_length):
    return {
        "costs": travel,
        "resources": [
            {"use": np.arange(7) > 0, "limit": max_stops},
            {"use": travel, "limit": max_length},
        ],
        "covers": np.vstack([np.zeros(12, bool), rng.random((6, 12)) < 0.3]),
        "prizes": rng.uniform(0, 8, 12),
    }


def searched(arguments, starts, cutoff):
    limits = [each["limit"] for each in arguments["resources"]]
    roads = Roads(instances.path_problem(arguments), *limits, math.inf)
    prizes = prizes_of(roads, arguments["costs"], arguments["covers"], arguments["prizes"])
    lines = Batch(Column(0, path=path[1:-1]) for path in starts).paths
    return cheap_routes(roads, prizes, lines, cutoff, Budget())


@given(instances.seeds)
def test_tabu_search_returns_only_feasible_routes_below_the_cutoff(seed):
    rng = np.random.default_rng(seed)
    limits = rng.integers(1, 7), rng.choice([math.inf, 14, 22])
    arguments = prize_collecting(rng, instances.distances(rng, 7), *limits)
    truth = oracles.all_paths(**arguments)
    cutoff = float(np.median([0, *truth.values()]))
    costs = [truth[path] for path in searched(arguments, list(truth)[::7], cutoff)]
    assert (np.diff([*costs, cutoff]) >= -1e-5).all()


@given(instances.seeds)
def test_tabu_search_is_as_good_as_the_best_exchange_of_one_stop(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 10, (7, 2))
    arguments = prize_collecting(rng, np.linalg.norm(points[:, None] - points, axis=2), 3, math.inf)
    truth, start = oracles.all_paths(**arguments), (0, 1, 2, 3, 0)

    def without_one(path):
        return {path[:at] + path[at + 1 :] for at in range(1, len(path) - 1)}

    rests = without_one(start)
    near = [path for path in truth if path != start and rests & {path, *without_one(path)}]
    (found,) = searched(arguments, [start], math.inf)
    assert min(truth[found], truth[start]) <= min(truth[path] for path in near) + 1e-9


def test_annealing_nearly_always_finds_the_best_plan_of_a_small_tour():
    tried = missed = 0
    for seed in range(150):
        arguments = instances.tour(seed)
        problem = orbound.CoveringTour(**arguments)
        for length, distance in oracles.tour_front(**arguments)[-2:]:
            plan = problem.model(distance, Options()).heuristics.improve({}, Budget())
            found = math.inf if plan is None else sum(column.cost for column in plan)
            assert plan is None or (problem.level_of(plan) <= distance and found > length - 1e-9)
            tried, missed = tried + 1, missed + (found != approx(length))
    assert missed < tried / 10


@given(instances.seeds)
def test_rows_need_more_stops_only_if_no_choice_of_so_many_meets_them(seed):
    rng = np.random.default_rng(seed)
    covers = rng.random((9, rng.choice([4, 12, 70]))) < rng.uniform(0.15, 0.6)
    rows = rng.random(covers.shape[1]) < 0.7
    for stops in range(6):
        choices = (covers[list(sites)][:, rows] for sites in combinations(range(9), stops))
        suffice = any(each.any(axis=0).all() for each in choices)
        assert HittingSets(covers).need_more(rows, stops) == (not suffice)
