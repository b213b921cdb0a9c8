"""Expected values are worked out on squared paper."""

import math

from pytest import approx

from orbound.bounds import LowerSet, UpperSet, mu1, mu2, relative_gap


def test_gaps_of_a_staircase():
    lower = LowerSet.staircase([(0, 4), (2, 1), (6, 0)])
    upper = UpperSet([(0, 4), (3, 3), (6, 0)])
    assert mu1(lower, upper) == approx(1 / math.hypot(6, 4))
    assert mu2(lower, upper) == approx((12 - 3) / 12)


def test_gaps_of_a_polyline():
    lower, upper = LowerSet.polyline([(0, 4), (4, 0)]), UpperSet([(0, 4), (3, 3), (4, 0)])
    assert mu1(lower, upper) == approx(math.sqrt(2) / math.hypot(4, 4))
    assert mu2(lower, upper) == approx((8 - 1) / 8)


def test_sets_that_meet_have_no_gap():
    for points in ([(1, 1)], [(0, 3), (2, 0)], [(0, 3), (1, 1), (2, 0)]):
        lower, upper = LowerSet.staircase(points), UpperSet(points)
        assert mu1(lower, upper) == mu2(lower, upper) == 0


def test_a_gap_in_a_flat_frame_is_not_reported_as_none():
    assert mu2(LowerSet.staircase([(9, 1)]), UpperSet([(10, 1)])) == 1


def test_the_relative_gap_is_a_share_of_the_solution():
    assert relative_gap(LowerSet.staircase([(90,)]), UpperSet([(100,)])) == approx(0.1)
    assert relative_gap(LowerSet.staircase([(-110,)]), UpperSet([(-100,)])) == approx(0.1)
