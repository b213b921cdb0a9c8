"""Shares of the people, a depot that covers, and a limit on the routes, against brute force."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import orbound
from tests import instances, oracles


def with_people(seed):
    arguments, rng = instances.tour(seed), np.random.default_rng(seed + 1)
    points = arguments["cover"].shape[1]
    populations = [
        None,
        rng.integers(0, 4, points),
        rng.integers(1, 3000, points),
        rng.integers(1, 9, points) / 10,
        10 ** rng.integers(0, 8, points),
    ]
    return arguments | {
        "mandatory": arguments["mandatory"][: rng.integers(3)],
        "population": populations[rng.integers(5)],
        "cover_share": [None, 0, 0.3, 0.5, 0.6, 0.7, 0.75, 0.8, 0.9, 1][rng.integers(10)],
        "depot_covers": bool(rng.integers(2)),
        "max_vehicles": [None, None, 1, 2][rng.integers(4)],
    }


def front_of(
    travel, cover, mandatory, population, cover_share, depot_covers, max_vehicles, **limits
):
    routes, best = oracles.tour_routes(travel, **limits), {frozenset(): 0.0}
    for _ in range(max_vehicles or len(travel)):
        for visited, cost in list(best.items()):
            for stops, extra in routes.items():
                best[visited | stops] = min(best.get(visited | stops, math.inf), cost + extra)
    people = [1] * cover.shape[1] if population is None else [Fraction(str(n)) for n in population]

    def cover_distance(stops):
        walks = cover[[*stops, *[0] * depot_covers]].min(axis=0, initial=math.inf)
        if cover_share is None:
            return walks.max(initial=0)
        needed = Fraction(str(cover_share)) * sum(people)
        reached = {r: sum(np.array(people, object)[walks <= r]) for r in [0, *walks]}
        return min(radius for radius, count in reached.items() if count >= needed)

    points = [(c, cover_distance(stops)) for stops, c in best.items() if stops >= set(mandatory)]
    return oracles.nondominated(point for point in points if point[1] < math.inf)


@given(instances.seeds)
def test_the_exact_front_is_that_of_brute_force(seed):
    arguments = with_people(seed)
    front = front_of(**arguments)
    result = orbound.solve(orbound.CoveringTour(**arguments), exact=True)
    assert result.status == ("optimal" if front else "infeasible")
    oracles.encloses(result, front)


@given(instances.seeds, st.sampled_from(["auto", "pps", "sequential-2", "soga"]), st.booleans())
def test_the_root_encloses_it_under_any_strategy(seed, strategy, plain_lp):
    arguments = with_people(seed)
    result = orbound.solve(orbound.CoveringTour(**arguments), strategy=strategy, plain_lp=plain_lp)
    oracles.encloses(result, front_of(**arguments))


@given(instances.seeds, st.sampled_from([2.0, 4.0, 9.0]))
def test_branching_alone_finds_the_best_plan_at_a_fixed_distance(seed, radius):
    arguments = with_people(seed)
    best = min((x for x, y in front_of(**arguments) if y <= radius), default=math.inf)
    problem = orbound.CoveringTour(**arguments, cover_distance=radius)
    result = orbound.solve(problem, exact=orbound.Tree(enumeration=False), plain_lp=True)
    assert result.status == ("optimal" if best < math.inf else "infeasible")
    assert result.bound == approx(best)


@given(instances.seeds)
def test_formulation_1_knows_the_depot_and_the_limit_on_routes(seed):
    arguments = with_people(seed) | {"cover_share": None}
    result = orbound.solve(orbound.CoveringTour(**arguments), formulation=1)
    oracles.encloses(result, front_of(**arguments))


LINE = {"travel": [[0, 2, 9], [2, 0, 7], [9, 7, 0]], "cover": [[1, 3, 9], [3, 1, 7], [9, 7, 0]]}


def test_a_plan_says_how_many_people_have_a_stop_how_near():
    problem = orbound.CoveringTour(
        **LINE, population=[50, 40, 10], cover_share=0.9, depot_covers=True
    )
    stay, go = orbound.load(orbound.solve(problem).to_dict()).solutions
    assert (stay.objectives, stay.routes, go.objectives) == ((0, 3), (), (4, 1))
    assert go.details["served"] == {"0": 50, "1": 50}
    assert go.details["within"] == [[1, 90], [2, 90], [4, 90], [6, 90], [8, 100]]


def test_check_counts_the_people_and_the_routes():
    problem = orbound.CoveringTour(**LINE, cover_share=0.7, cover_distance=1, max_vehicles=1)
    assert orbound.check(problem, [[1], [2]]).faults == (
        "2 routes are more than the 1 vehicles",
        "2 of 3 people are covered, which is less than the share 0.7",
    )


def test_a_checkpoint_goes_on_only_under_the_same_share(tmp_path):
    def solve(share):
        problem = orbound.CoveringTour(**LINE, cover_share=share)
        return orbound.solve(problem, exact=True, checkpoint=tmp_path / "state")

    assert solve(0.6).upper.points == solve(0.6).upper.points == ((4, 3), (18, 1))
    with pytest.raises(orbound.InputError, match="another instance"):
        solve(0.3)


@pytest.mark.parametrize(
    "bad", [{"cover_share": 95}, {"population": [1, 2]}, {"population": [1, -1, 1]}]
)
def test_a_bad_share_or_population_is_refused(bad):
    with pytest.raises(orbound.InputError, match=next(iter(bad))):
        orbound.CoveringTour(**LINE, **bad)
