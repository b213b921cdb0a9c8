"""`paths=k` against enumeration, and why a single path problem stops."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

import orbound
from orbound import PathProblem, Resource
from orbound.problems.single_path import solve_path
from orbound.support.budget import Budget
from tests import instances, oracles

COSTS = np.random.default_rng(0).uniform(-3, 9, (6, 6))


def costs_of(result):
    return [solution.objectives[0] for solution in result.solutions]


@pytest.mark.parametrize("pricer", ["auto", "labeling", "cp-sat"])
@settings(max_examples=settings().max_examples // 2)
@given(instances.seeds)
def test_the_k_best_paths_are_those_of_enumeration(pricer, seed):
    arguments, count = instances.paths(seed), 2 + seed % 5
    result = orbound.solve(instances.path_problem(arguments), pricer=pricer, paths=count)
    assert costs_of(result) == pytest.approx(
        sorted(oracles.all_paths(**arguments).values())[:count]
    )
    assert len({solution.routes for solution in result.solutions}) == len(result.solutions)
    assert not result.notes


def test_asking_for_more_paths_than_there_are_gives_them_all():
    result = orbound.solve(PathProblem(COSTS[:5, :5]), paths=math.inf)
    assert costs_of(result) == pytest.approx(sorted(oracles.all_paths(COSTS[:5, :5]).values()))


def test_a_stopped_search_has_the_k_best_or_says_that_it_has_not():
    best, noted = sorted(oracles.all_paths(COSTS).values())[:8], 0
    for polls in range(0, 60, 4):
        budget, left = Budget(), iter(range(polls))

        def spent(budget=budget, left=left):
            if next(left, None) is None:
                budget.stop("interrupt")
            return budget.stopped_by is not None

        budget.spent = spent
        result = solve_path(PathProblem(COSTS), 8, "labeling", budget)
        noted += bool(result.notes)
        assert result.reason in (None, "interrupt")
        if result.notes:
            assert "not proven to be the 8 best (interrupt)" in result.notes[0]
        elif result.solutions:
            assert costs_of(result) == pytest.approx(best)
    assert noted


def test_the_label_limit_is_the_reason_only_when_it_was():
    problem = PathProblem(COSTS, [Resource(np.ones(6), 5)])
    few_labels = orbound.Labeling(max_labels=8)
    assert orbound.solve(problem, pricer=few_labels, time_limit=99).reason == "the label limit"
    rng = np.random.default_rng(0)
    hard = PathProblem(rng.uniform(-9, 1, (60, 60)), [Resource(rng.uniform(1, 2, 60), 50)])
    assert orbound.compare(hard, call_limit=0).result.reason == "the call limit"


def test_the_reason_for_no_path_names_only_what_the_problem_has():
    def never(model, route):
        model.add(route.visits(1) == 0)

    one_way = PathProblem([[0, 1], [math.inf, 0]])
    assert orbound.solve(one_way).reason == "no path leads from the source to the sink"
    forbidden = PathProblem(np.ones((2, 2)), constraints=[never])
    assert "side constraints" in orbound.solve(forbidden).reason
