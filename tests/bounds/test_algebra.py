"""The operations on bound sets, against exact arithmetic on a grid of points."""

import math
import pickle
from fractions import Fraction
from itertools import pairwise, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orbound.bounds import Box, LowerSet, UpperSet

coordinates = st.integers(0, 8)
point_lists = st.lists(st.tuples(coordinates, coordinates), max_size=5)
# Whole points test the edges. The others are off every line through two whole points.
WHOLE = list(product(range(-1, 10), repeat=2))
GRID = [(x / 2 + 0.1013, y / 2 + 0.2371) for x, y in product(range(-2, 19), repeat=2)]


@st.composite
def regions(draw):
    """A lower set, and a test of membership that doesn't use it."""
    points = draw(point_lists)
    if draw(st.booleans()):
        return LowerSet.staircase(points), lambda p: any(x <= p[0] and y <= p[1] for x, y in points)
    line = list(zip(sorted(x for x, _ in points), sorted(y for _, y in points)[::-1], strict=True))

    def above_segment(p, a, b):
        x, y = map(Fraction, p)
        side = (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0])
        return x >= a[0] and y >= b[1] and side >= 0

    segments = list(pairwise(line[:1] + line))
    return LowerSet.polyline(line), lambda p: any(above_segment(p, *each) for each in segments)


@given(regions())
def test_a_lower_set_admits_what_its_boundary_dominates(region):
    lower, holds = region
    assert all(lower.admits(point) == holds(point) for point in GRID + WHOLE)


@given(regions(), regions())
def test_union_admits_what_either_admits_and_stronger_what_both_do(first, second):
    (a, in_a), (b, in_b) = first, second
    union, stronger = a.union(b), a.stronger(b)
    for point in GRID + (WHOLE if a.shape == b.shape == "staircase" else []):
        assert union.admits(point) == (in_a(point) or in_b(point))
        assert stronger.admits(point) == (in_a(point) and in_b(point))


@given(regions(), regions())
def test_shape_and_points_rebuild_the_set(first, second):
    merged = first[0].stronger(second[0])
    rebuilt = getattr(LowerSet, merged.shape)(merged.points)
    assert all(rebuilt.admits(point) == merged.admits(point) for point in GRID)


@given(regions(), st.tuples(*[coordinates] * 4))
def test_a_set_cut_to_a_box_is_unchanged_inside_and_lies_in_it(region, corners):
    (lower, holds), (x0, x1), (y0, y1) = region, sorted(corners[:2]), sorted(corners[2:])
    cut = lower.within(Box((x0, y0), (x1, y1)))
    for x, y in GRID + (WHOLE if lower.shape == "staircase" else []):
        if x0 <= x <= x1 and y0 <= y <= y1:
            assert cut.admits((x, y)) == holds((x, y))
    assert all(x0 <= x <= x1 and y0 <= y <= y1 for x, y in cut.chain)


@given(regions(), point_lists)
def test_open_regions_hold_just_the_points_that_could_be_new(region, solutions):
    lower, holds = region
    boxes = lower.open_regions(UpperSet(solutions))
    for x, y in GRID + WHOLE:
        new = holds((x, y)) and not any(a <= x and b <= y for a, b in solutions)
        boxed = any(b.low[0] <= x < b.high[0] and b.low[1] <= y < b.high[1] for b in boxes)
        assert new == (boxed and holds((x, y)))
    assert all(holds((min(b.high[0], 99) - 1e-6, min(b.high[1], 99) - 1e-6)) for b in boxes)


@given(point_lists, point_lists)
def test_an_upper_set_dominates_what_its_solutions_do(first, second):
    upper = UpperSet(first).union(UpperSet(second))
    for x, y in WHOLE:
        assert upper.dominates((x, y)) == any(a <= x and b <= y for a, b in first + second)
    assert all(a[0] < b[0] and a[1] > b[1] for a, b in pairwise(upper.points))


def test_one_objective_is_the_same_algebra():
    lower = LowerSet.staircase([(3,)]).union(LowerSet.staircase([(5,)])).union(LowerSet())
    assert lower.points == ((3,),)
    assert lower.open_regions(UpperSet([(4,)])) and not lower.open_regions(UpperSet([(3,)]))


def test_bound_sets_are_values():
    sets = LowerSet.polyline([(0, 2), (2, 0)]), UpperSet([(1, 2)])
    assert {pickle.loads(pickle.dumps(each)) for each in sets} == set(sets)


@pytest.mark.parametrize("points", [[(0, 0), (1, 1)], [(0, math.nan)], [(1, 2, 3)]])
def test_nonsense_is_no_lower_set(points):
    with pytest.raises(ValueError):
        LowerSet.polyline(points)
