"""The ε gap against its definition, and the geometry against exact arithmetic."""

import math
import random
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from orbound.bounds import LowerSet, UpperSet, epsilon_gap, epsilon_indicator, mu1, mu2


def by_definition(points, plans):
    """Max over the points, of min over the plans, of max over the objectives."""
    bounds, values = np.array(points, float)[:, None], np.array(plans, float)[None]
    sizes = np.where(values == 0, abs(bounds), abs(values))
    behind = np.maximum(values - bounds, 0)
    return (behind / np.where(behind > 0, sizes, 1)).max(axis=2).min(axis=1).max()


def sets(seed, least):
    """The vertices of a lower set, and plans on or above some of them."""
    draw = random.Random(seed)
    xs, ys = (sorted(draw.sample(range(least, 12), 4)) for _ in "xy")
    vertices = list(zip(xs, reversed(ys), strict=True))
    kept = draw.sample(vertices, draw.randint(1, 4))
    return vertices, [(x + draw.choice([0, 0, 2]), y + draw.choice([0, 0, 1])) for x, y in kept]


@pytest.mark.parametrize("least", [1, 0, -12])
@pytest.mark.parametrize("units", [(1, 1), (1e-12, 1e9)])
def test_a_staircase_has_the_gap_of_its_worst_corner(least, units):
    for seed in range(100):
        corners, plans = (np.array(points) * units for points in sets(seed, least))
        upper = UpperSet(plans.tolist())
        gap = epsilon_gap(LowerSet.staircase(corners.tolist()), upper)
        assert gap == approx(by_definition(corners, upper.points))
        assert (gap == 0) == ({*map(tuple, corners)} == {*map(tuple, plans)})


@pytest.mark.parametrize("least", [1, 0, -12])
def test_a_polyline_has_the_gap_of_its_worst_point(least):
    for seed in range(60):
        vertices, plans = sets(seed, least)
        upper = UpperSet(plans)
        points = np.vstack([np.linspace(a, b, 4001) for a, b in pairwise(vertices)])
        sampled = by_definition(points, upper.points)
        assert sampled - 1e-12 <= epsilon_gap(LowerSet.polyline(vertices), upper) <= sampled + 0.01


def test_the_worst_point_of_a_polyline_lies_between_its_vertices():
    ends = [(1, 3), (3, 1)]  # Both are 1/3 from (2, 2).
    assert epsilon_gap(LowerSet.polyline(ends), UpperSet(ends)) == approx(1 / 3)


def test_for_positive_values_it_is_the_multiplicative_indicator():
    for seed in range(30):
        corners, plans = sets(seed, 1)
        gap = epsilon_gap(LowerSet.staircase(corners), UpperSet(plans))
        assert 1 / (1 - gap) == approx(epsilon_indicator(plans, corners))


def test_a_missing_end_is_a_gap_though_mu1_and_mu2_are_zero():
    lower, upper = LowerSet.staircase([(10, 8), (20, 4), (30, 1)]), UpperSet([(10, 8), (20, 4)])
    assert mu1(lower, upper) == mu2(lower, upper) == 0
    assert epsilon_gap(lower, upper) == approx(3 / 4)


def test_the_least_difference_is_a_gap_and_no_bound_is_an_infinite_one():
    upper = UpperSet([(1e15, 1)])
    assert 0 < epsilon_gap(LowerSet.staircase([(1e15 - 1, 1)]), upper) < 2e-15
    assert epsilon_gap(LowerSet.staircase([(5, -math.inf)]), upper) == math.inf


def exactly_at(vertices, second):
    (x0, y0), (x1, y1) = (map(Fraction, vertex) for vertex in vertices)
    return float(x0 + (x1 - x0) * (y0 - Fraction(second)) / (y0 - y1))


@pytest.mark.parametrize("huge", [1e9, 2.0**44, 2.0**63])
@pytest.mark.parametrize("unit", [1, 1e-12])
def test_a_huge_vertex_does_not_blur_the_values_near_a_small_one(huge, unit):
    for left, other_left in ((4, 9), (-huge, -huge / 2)):
        one = np.array([(left, huge), (22, 11)]) * unit
        other = np.array([(other_left, huge), (20, 11)]) * unit
        a, b = LowerSet.polyline(one.tolist()), LowerSet.polyline(other.tolist())
        for second in np.array([11, 12, 14, 40, huge / 3, huge]) * unit:
            values = exactly_at(one, second), exactly_at(other, second)
            found = a.at(second), a.union(b).at(second), a.stronger(b).at(second)
            assert found == approx((values[0], min(values), max(values)), rel=1e-12, abs=0)
