"""The indicators against their definitions, on a grid of unit cells."""

import math
from itertools import product
from operator import le

import pytest
from hypothesis import given
from hypothesis import strategies as st

from orbound.bounds import binary_hypervolume, epsilon_indicator, hypervolume


def two_sets(least):
    def of(size):
        points = st.lists(st.tuples(*[st.integers(1, 6)] * size), min_size=least, max_size=5)
        return st.tuples(points, points, st.lists(st.booleans(), min_size=size, max_size=size))

    return st.integers(2, 4).flatmap(of)


def cells(points, size):
    grid = product(range(5), repeat=size)
    return {cell for cell in grid if any(all(map(le, point, cell)) for point in points)}


@given(two_sets(least=0))
def test_hypervolumes_count_the_dominated_cells(case):
    ours, theirs, maximize = case
    size = len(maximize)

    def turned(points):
        return [[-v if up else v for v, up in zip(p, maximize, strict=True)] for p in points]

    (reference,) = turned([[5] * size])
    assert hypervolume(turned(ours), reference, maximize=maximize) == len(cells(ours, size))
    only_ours = binary_hypervolume(turned(ours), turned(theirs), reference, maximize=maximize)
    assert only_ours == len(cells(ours, size) - cells(theirs, size))


@given(two_sets(least=1))
def test_the_epsilon_indicator_is_the_least_factor_that_dominates(case):
    ours, theirs, maximize = case

    def factor(a, b):
        return max(y / x if up else x / y for x, y, up in zip(a, b, maximize, strict=True))

    expected = max(min(factor(a, b) for a in ours) for b in theirs)
    assert epsilon_indicator(ours, theirs, maximize=maximize) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hypervolume([(1, 2)], (3, 3, 3)), "same number of objectives"),
        (lambda: hypervolume([(1, math.nan)], (3, 3)), "finite"),
        (lambda: hypervolume([(1, 2)], (3, 3), maximize=[True]), "maximize"),
        (lambda: binary_hypervolume([(1, 2)], [(1, 2)], (3, 3, 3)), "same number of objectives"),
        (lambda: epsilon_indicator([(0, 2)], [(1, 1)]), "positive"),
        (lambda: epsilon_indicator([], [(1, 1)]), "empty"),
    ],
)
def test_points_that_have_no_indicator_are_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
