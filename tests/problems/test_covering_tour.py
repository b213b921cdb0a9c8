import math
from itertools import combinations, pairwise
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import orbound
from orbound.pricing.paths import choices
from orbound.problems.covering_tour import cover_distances
from tests import data, instances, oracles, route_oracles


def assert_encloses(result, front, arguments):
    for solution in result.solutions:
        oracles.check_tour(solution, **arguments)
    assert all(result.lower.at(y) <= x + 1e-8 for x, y in front)
    points = [solution.objectives for solution in result.solutions]
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(points))
    if result.status == "optimal":
        assert np.array(points) == approx(np.array(front))
    assert not (front and result.status == "infeasible")


@pytest.mark.parametrize("pricer", ["labeling", "cp-sat"])
@given(instances.seeds)
def test_both_sets_enclose_the_brute_force_front(pricer, seed):
    arguments = instances.tour(seed)
    front = oracles.tour_front(**arguments)
    result = orbound.solve(orbound.CoveringTour(**arguments), pricer=pricer)
    assert_encloses(result, front, arguments)
    assert (result.status == "infeasible") == (not front)
    assert all(any(s.objectives[1] <= y for s in result.solutions) for _, y in front)


@given(instances.seeds)
def test_the_plain_lower_set_is_the_lp_over_all_routes(seed):
    arguments = instances.tour(seed)
    problem = orbound.CoveringTour(**arguments)
    result = orbound.solve(problem, plain_lp=True, lower_only=True)
    assert not result.solutions
    for radius in problem.levels.values:
        assert result.lower.at(radius) == approx(oracles.tour_lp(radius, **arguments), abs=1e-7)


@given(instances.seeds)
def test_the_levels_are_the_cover_distances_that_sets_of_sites_have(seed):
    arguments = instances.tour(seed)
    sites = range(1, len(arguments["travel"]))
    sets = [each for size in range(len(sites) + 1) for each in combinations(sites, size)]
    walks = {oracles.walk(arguments["cover"], {*each, *arguments["mandatory"]}) for each in sets}
    assert orbound.CoveringTour(**arguments).levels.values == sorted(walks - {math.inf})


@given(instances.seeds, st.integers(1, 8))
def test_a_run_stopped_at_any_iteration_encloses_the_front(seed, iterations):
    arguments = instances.tour(seed)
    result = orbound.solve(
        orbound.CoveringTour(**arguments), callback=lambda state: state.iterations >= iterations
    )
    assert result.statistics["iterations"] <= iterations
    assert_encloses(result, oracles.tour_front(**arguments), arguments)


@given(instances.seeds, st.sampled_from([2.0, 4.0, 9.0]))
def test_a_fixed_cover_distance_leaves_one_objective(seed, radius):
    arguments = instances.tour(seed)
    best = min((x for x, y in oracles.tour_front(**arguments) if y <= radius), default=math.inf)
    result = orbound.solve(orbound.CoveringTour(**arguments, cover_distance=radius))
    assert (result.status == "infeasible") == (best == math.inf)
    for solution in result.solutions:
        assert result.lower.at() - 1e-8 <= best <= solution.objectives[0] + 1e-8
        assert oracles.walk(arguments["cover"], sum(solution.routes, ())) <= radius


@pytest.mark.parametrize("unit", [1e-7, 1e9])
def test_the_unit_of_distance_makes_no_difference(unit):
    matrix = np.random.default_rng(0).uniform(1, 9, (7, 13))
    travel, cover = matrix[:, :7], matrix[:, 7:]
    problem = orbound.CoveringTour(travel * unit, cover * unit, [1], 3)
    lower = orbound.solve(problem, plain_lp=True, lower_only=True).lower
    for radius in cover.flat:
        lp = oracles.tour_lp(radius, travel, cover, [1], max_stops=3)
        assert lower.at(radius * unit) / unit == approx(lp, rel=1e-8)


def test_a_site_without_a_prize_is_used_as_a_short_cut():
    travel = [[0, 1, 1, 50], [1, 0, 50, 1], [1, 50, 0, 1], [50, 1, 1, 0]]
    result = orbound.solve(orbound.CoveringTour(travel, np.zeros((4, 0)), mandatory=[3]))
    assert result.status == "optimal" and result.lower.at() == 4


def test_no_time_at_all_gives_valid_sets_over_the_whole_range():
    problem = orbound.read(data.EXAMPLES / "clinics.csv", max_stops=5)
    stopped = orbound.solve(problem, time_limit=0)
    front = route_oracles.clinics_front()
    assert (stopped.status, stopped.reason) == ("stopped", "time limit")
    oracles.encloses(stopped, front)
    assert stopped.solutions[-1].objectives[1] == approx(front[-1][1])
    assert len(stopped.solutions) > 2


def test_the_same_input_gives_the_same_output():
    runs = [orbound.solve(orbound.read(data.EXAMPLES / "clinics.csv", max_stops=4)) for _ in "ab"]
    first, second = (run.to_dict() for run in runs)
    del first["statistics"]["seconds"], second["statistics"]["seconds"]
    assert first == second


def test_auto_falls_back_to_cp_sat_when_the_labeler_runs_out_of_labels(monkeypatch):
    monkeypatch.setattr(choices, "_LABELS_PER_ARC", 0.1)
    monkeypatch.setattr("orbound.pricing.layers.labeler._MOST_LABELS", 8)
    matrix = np.random.default_rng(3).uniform(1, 9, (7, 13))
    arguments = {"travel": matrix[:, :7], "cover": matrix[:, 7:], "mandatory": [1, 2]}
    problem = orbound.CoveringTour(**arguments, max_stops=3)
    result = orbound.solve(problem, plain_lp=True)
    assert result.statistics["pricing_calls"]["cp-sat"] > 0
    for radius in problem.levels.values:
        assert result.lower.at(radius) == approx(oracles.tour_lp(radius, **arguments, max_stops=3))
    alone = orbound.solve(problem, pricer=orbound.Labeling(max_labels=8))
    assert alone.status == "stopped" and "pricer" in alone.reason
    oracles.encloses(alone, oracles.tour_front(**arguments, max_stops=3))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"travel": [[0, 1]]}, "square"),
        ({"travel": [[0, -1], [1, 0]]}, r"travel\[0, 1\] is -1"),
        ({"travel": [[0, "far"], [1, 0]]}, "array of numbers"),
        ({"cover": [[1], [math.nan]]}, r"cover\[1, 0\] is nan"),
        ({"cover": [[1]]}, "each of the 2 sites"),
        ({"mandatory": [2]}, "mandatory site 2"),
        ({"max_stops": 0}, "max_stops"),
        ({"max_stops": 2.5}, "whole number"),
        ({"max_length": -3}, "max_length"),
        ({"cover_distance": math.nan}, "cover_distance"),
        ({"names": ["a", "a"]}, "'a' twice"),
    ],
)
def test_a_bad_argument_is_named(change, message):
    with pytest.raises(orbound.InputError, match=message):
        orbound.CoveringTour(**{"travel": [[0, 1], [1, 0]], "cover": [[1], [1]], **change})


@given(instances.seeds)
def test_the_shortcuts_of_large_instances_change_no_bound(seed):
    arguments = instances.tour(seed)
    with (
        patch.object(cover_distances, "_MOST_WORK", 0),
        patch("orbound.problems.covering_tour.formulation_2._MOST_FOR_SHORTCUTS", 0),
    ):
        result = orbound.solve(orbound.CoveringTour(**arguments), plain_lp=True)
    oracles.encloses(result, oracles.tour_front(**arguments))
    for radius in orbound.CoveringTour(**arguments).levels.values:
        assert result.lower.at(radius) == approx(oracles.tour_lp(radius, **arguments), abs=1e-7)
