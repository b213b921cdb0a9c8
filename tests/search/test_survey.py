"""The survey of a large front, forced on small ones where brute force knows the answer."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orbound
from benchmarks import thesis_grid
from orbound.core.options import Options
from orbound.problems.covering_tour import formulation_2
from orbound.search.incumbents import Incumbents
from orbound.search.run import Run
from orbound.search.steps import Steps
from orbound.search.survey import Survey
from tests import instances, oracles
from tests.problems.test_people import front_of, with_people


@pytest.fixture(autouse=True, scope="module")
def every_tour_is_large():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(formulation_2, "_MOST_FOR_SIMPLEX", 0)
        yield


@given(instances.seeds, st.sampled_from([1, 3, 8, math.inf]))
def test_both_sets_enclose_the_front_during_the_survey_and_after_it(seed, iterations):
    arguments = with_people(seed)
    problem = orbound.CoveringTour(**arguments)
    result = orbound.solve(problem, exact=True, callback=lambda now: now.iterations >= iterations)
    oracles.encloses(result, front_of(**arguments))


@pytest.mark.parametrize("share", [None, 0.9])
def test_its_bounds_are_just_under_those_of_the_simplex_method(share):
    tour = thesis_grid.instance(5, 4, 40, 120, 1)
    data = tour.travel, tour.cover, tour.mandatory, 5
    problem, bounds = orbound.CoveringTour(*data, cover_share=share), Steps()
    levels = [
        problem.levels.at_least(each) for each in np.array([1.05, 1.4]) * problem.levels.least
    ]
    survey = Survey(problem, Run(Options(plain_lp=True)), Incumbents(problem), bounds, levels)
    for level in levels:
        survey.step()
        fixed = orbound.CoveringTour(*data, cover_share=share, cover_distance=level)
        lp = orbound.solve(fixed, plain_lp=True, lower_only=True, pricer="labeling").root.value
        assert 0.96 * lp < bounds.under(level) < lp


def test_a_checkpoint_keeps_what_the_survey_proved(tmp_path):
    def solve(iterations):
        return orbound.solve(
            thesis_grid.instance(5, 4, 40, 120, 1),
            checkpoint=tmp_path / "state",
            callback=lambda now: now.iterations >= iterations,
        )

    first, second = solve(6), solve(4)
    assert all(second.lower.at(level) >= bound for bound, level in first.lower.points)
    assert len(second.lower.points) > len(first.lower.points)
