"""Each kind of cut raises a bound by an amount that can be worked out by hand.

In a triangle, three stops lie 1 apart and 9 from the depot, and a route takes at most two. A route
to one costs 18, and to two 19. The LP takes each pair by half, for 28.5. Any plan needs two routes,
and the LP with that cut is 18 + 19 = 37.
"""

import math

import numpy as np
import pytest
from pytest import approx

import orbound
from orbound import Arcs, Row, Touches

PLAIN, CUT = 28.5, 37


def triangles(count):
    """The triangles are too far apart to share a route."""
    group = np.arange(3 * count) // 3
    travel = np.pad(np.where(group[:, None] == group, 1.0, 99), (1, 0), constant_values=9)
    np.fill_diagonal(travel, 0)
    return travel


def optional_sites():
    """Each site is the only one near a demand point."""
    cover = np.where(np.eye(4)[:, 1:], 1, math.inf)
    return orbound.CoveringTour(triangles(1), cover, max_stops=2)


BUILT_IN = {
    "capacity cut on demands": lambda: orbound.Routing(triangles(1), [0, 4, 4, 4], 9),
    "capacity cut on stops": lambda: orbound.Routing(triangles(1), max_stops=2),
    "capacity cut on a resource": lambda: orbound.Routing(
        triangles(1), resources=[orbound.Resource([0, 4, 4, 4], 9)]
    ),
    "covering cut on mandatory sites": lambda: orbound.CoveringTour(
        triangles(1), np.zeros((4, 0)), mandatory=[1, 2, 3], max_stops=2
    ),
    "covering cut on demand points": optional_sites,
}


@pytest.mark.parametrize("pricer", ["labeling", "cp-sat"])
@pytest.mark.parametrize("problem", BUILT_IN.values(), ids=BUILT_IN)
def test_a_built_in_cut_raises_the_root_bound(problem, pricer):
    bounds = [
        orbound.solve(problem(), pricer=pricer, lower_only=True, plain_lp=plain).bound
        for plain in (True, False)
    ]
    assert bounds == approx([PLAIN, CUT])


def root_lp(cuts):
    """The LP's value when the tree first has to branch, on two triangles."""
    values = []

    def note_the_value(solution):
        values.append(sum(column.cost * weight for column, weight in solution.items()))
        return []

    tree = orbound.Tree([note_the_value], [lambda _: cuts], enumeration=False)
    result = orbound.solve(orbound.Routing(triangles(2), max_stops=2), exact=tree, plain_lp=True)
    assert (result.status, result.bound) == ("optimal", 2 * CUT)
    return values[0]


@pytest.mark.parametrize(
    ("cuts", "first_triangle"),
    [
        ([], PLAIN),
        ([Row(Touches([1, 2, 3]), lower=2)], CUT),
        ([Row(Arcs([(0, 1), (0, 2), (0, 3)]), lower=2)], CUT),
        ([Row(Arcs([(1, 2), (2, 1)]), upper=0)], CUT),
    ],
    ids=["none", "routes that touch", "arcs from the depot", "arcs that pooled routes take"],
)
def test_a_users_cut_on_one_triangle_raises_the_root_bound(cuts, first_triangle):
    assert root_lp(cuts) == approx(first_triangle + PLAIN)
