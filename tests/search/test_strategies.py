"""One suite that every strategy passes, under each scalarization that it allows."""

import json
import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import orbound
from tests import data, instances, oracles

STRATEGIES = ("auto", "pps", "k-pps", "sequential-1", "sequential-2", "ipps", "soga")
SCALARIZATIONS = ("epsilon", "weighted-sum")
every_strategy = pytest.mark.parametrize("strategy", STRATEGIES)
few = settings(max_examples=settings().max_examples // 3)
PLAIN = {"plain_lp": True, "lower_only": True}


@every_strategy
@few
@given(instances.seeds)
def test_a_covering_tour_gets_the_lp_at_every_cover_distance(strategy, seed):
    arguments = instances.tour(seed)
    problem = orbound.CoveringTour(**arguments)
    result = orbound.solve(problem, strategy=strategy, **PLAIN)
    for radius in problem.levels.values:
        assert result.lower.at(radius) == approx(oracles.tour_lp(radius, **arguments), abs=1e-7)


@data.needed
@every_strategy
@pytest.mark.parametrize(
    "name", ["t4-v15-w30-p4-s12", "t1-v20-w40-p4-s13-q130", "t8-v30-w60-p5-s15"]
)
def test_the_reference_staircase_is_reproduced(strategy, name):
    problem, reference = data.covering_tour(name)
    result = orbound.solve(problem, strategy=strategy, **PLAIN)
    assert np.array(result.lower.points) == approx(np.array(reference["lower"]), abs=1e-4)


@every_strategy
@few
@given(instances.seeds, st.booleans())
def test_a_weighted_sum_gets_the_lp_for_any_weights(strategy, seed, exactly):
    costs, matrix = instances.sets(seed)
    problem = instances.decomposition(costs, matrix, "sum", exactly)
    result = orbound.solve(problem, strategy=strategy, **PLAIN)
    for weights in np.array([(1, 0), (5, 1), (1, 1), (2, 7), (0, 1)]):
        best = oracles.optimum(weights @ costs, matrix, 1, 1 if exactly else math.inf)
        ours = min((weights @ point for point in result.lower.points), default=math.inf)
        assert ours == approx(best, abs=1e-6)


@pytest.mark.parametrize("strategy", STRATEGIES[:5])
@few
@given(instances.seeds)
def test_an_epsilon_constraint_gets_the_lp_at_every_whole_level(strategy, seed):
    costs, matrix = instances.sets(seed)
    costs = np.ceil(costs / 3)
    problem = orbound.SetCovering(costs, matrix)
    result = orbound.solve(problem, strategy=strategy, scalarization="epsilon", **PLAIN)
    assert result.lower.shape == "staircase"
    for level in range(0, 40, 3):
        rows, ones = np.vstack([matrix, -costs[1]]), np.ones(len(matrix))
        best = oracles.optimum(costs[0], rows, np.append(ones, -level))
        assert result.lower.at(level) == approx(best, abs=1e-6)


@every_strategy
@few
@given(instances.seeds)
def test_a_users_maximum_gets_the_lp_over_the_columns_within_each_level(strategy, seed):
    costs, matrix = instances.sets(seed)
    problem = instances.decomposition(costs, matrix, "max")
    result = orbound.solve(problem, strategy=strategy, **PLAIN)
    for level in costs[1]:
        within = costs[1] <= level
        best = oracles.optimum(costs[0, within], matrix[:, within], np.ones(len(matrix)))
        assert result.lower.at(level) == approx(best, abs=1e-7)


@every_strategy
@few
@given(instances.seeds, st.integers(1, 40), st.sampled_from([*SCALARIZATIONS, "tour"]))
def test_a_run_stopped_after_any_iteration_encloses_the_front(strategy, seed, iterations, kind):
    options = {"strategy": strategy, "callback": lambda progress: progress.iterations >= iterations}
    if kind == "tour":
        arguments = instances.tour(seed)
        result = orbound.solve(orbound.CoveringTour(**arguments), **options)
        front = oracles.tour_front(**arguments)
    else:
        costs, matrix = instances.sets(seed)
        problem = instances.decomposition(costs, matrix, "sum")
        result = orbound.solve(problem, scalarization=kind, **options)
        front = oracles.subset_front(costs, matrix, exactly=False)
    oracles.encloses(result, front)
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("strategy", STRATEGIES[:5])
@few
@given(instances.seeds)
def test_formulation_1_is_the_lp_with_its_assignment_variables(strategy, seed):
    arguments = instances.tour(seed)
    problem = orbound.CoveringTour(**arguments)
    result = orbound.solve(problem, strategy=strategy, formulation=1, plain_lp=True)
    oracles.encloses(result, oracles.tour_front(**arguments))
    for solution in result.solutions:
        oracles.check_tour(solution, **arguments)
    for radius in problem.levels.values if problem.obstacle() is None else ():
        assert result.lower.at(radius) == approx(assignment_lp(radius, **arguments), abs=1e-6)


def assignment_lp(radius, travel, cover, mandatory, **limits):
    """Constraints (4.3) to (4.9), as the thesis writes them."""
    routes = oracles.tour_routes(travel, **limits)
    pairs = [(v, w) for v, w in np.argwhere(np.isfinite(cover)).tolist() if v]
    unit, none = np.eye(len(pairs)), np.zeros(len(routes))

    def visits(site):
        return [site in stops for stops in routes]

    rows = [([*none, *(-cover[v, w] * unit[k])], -radius) for k, (v, w) in enumerate(pairs)]
    rows += [([*none, *(w == point for _, w in pairs)], 1) for point in range(cover.shape[1])]
    rows += [([*visits(v), *-unit[k]], 0) for k, (v, _) in enumerate(pairs)]
    rows += [([*visits(site), *np.zeros(len(pairs))], 1) for site in mandatory]
    costs = [*routes.values(), *np.zeros(len(pairs))]
    return oracles.optimum(costs, [row for row, _ in rows], [least for _, least in rows])


@few
@given(instances.seeds, st.integers(1, 12))
def test_sets_from_both_scalarizations_merge_into_a_stronger_valid_one(seed, iterations):
    costs, matrix = instances.sets(seed)
    problem = orbound.SetCovering(costs, matrix)
    a, b = (
        orbound.solve(problem, scalarization=each, callback=lambda p: p.iterations >= iterations)
        for each in SCALARIZATIONS
    )
    merged = a.lower.stronger(b.lower)
    for x, y in oracles.subset_front(costs, matrix, exactly=False):
        assert max(a.lower.at(y), b.lower.at(y)) - 1e-9 <= merged.at(y)
        assert merged.at(y + 1e-8) <= x + 1e-7
    assert all(p[0] <= q[0] for p, q in pairwise(merged.points))


TOUR = orbound.CoveringTour([[0, 1], [1, 0]], [[1], [1]])


@pytest.mark.parametrize(
    ("problem", "options", "reason"),
    [
        (TOUR, {"scalarization": "weighted-sum"}, "second objective is a maximum"),
        (TOUR, {"strategy": "soga", "formulation": 1}, "needs a heuristic"),
        (TOUR, {"strategy": "best"}, "not one of"),
        (orbound.SetCovering([[1], [1]], [[1]]), {"strategy": "ipps"}, "needs a heuristic"),
        (orbound.SetCovering([1], [[1]]), {"strategy": "pps"}, "needs two objectives"),
        (orbound.Routing([[0, 1], [1, 0]]), {"formulation": 1}, "only to a covering tour"),
    ],
)
def test_a_combination_that_makes_no_sense_is_refused(problem, options, reason):
    with pytest.raises(orbound.InputError, match=reason):
        orbound.solve(problem, **options)
