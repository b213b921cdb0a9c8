import math
import re

import pytest

import orbound
from orbound import Result, Solution, Status
from orbound.bounds import LowerSet
from orbound.plotting import wording
from tests import instances, oracles


def said(lower, point, maximizes=False):
    plan, names = Solution(point), ("x", "y")[: len(point)]
    result = Result("a", Status.BOUNDED, names, lower, (plan,), maximizes=maximizes)
    return " ".join(wording.claims(result, plan))


def test_rounding_weakens_a_claim():
    assert "below 99.99. That is within 0.01%" in said(LowerSet.staircase([(99.999,)]), (100,))
    assert "below -0.1235." in said(LowerSet.staircase([(-0.12341,)]), (100,))
    assert "above 100.01." in said(LowerSet.staircase([(100.001,)]), (100,), maximizes=True)


def test_an_unknown_bound_proves_nothing():
    assert said(LowerSet.staircase([(-math.inf,)]), (5,)).startswith("Nothing is proven")
    assert said(LowerSet(((math.inf, 0),), 1), (5,), maximizes=True).startswith("Nothing is proven")


def test_a_plan_on_the_bound_is_not_called_efficient_if_the_bound_goes_on_below_it():
    assert said(LowerSet.staircase([(5, 1)]), (5, 3)) == (
        "No plan with this y or less has a smaller x. "
        "A plan with a smaller y and no greater x is not ruled out."
    )


def test_a_plan_a_hair_below_the_end_of_the_bound_is_not_called_the_best():
    assert "x below 5.00" in said(LowerSet.staircase([(5, 0.1 + 0.2)]), (9, 0.3))


@pytest.mark.parametrize("options", [{}, {"plain_lp": True}, {"time_limit": 0}], ids=str)
def test_every_claim_holds_for_the_front_found_by_brute_force(options):
    checked = 0
    for seed in range(12):
        arguments = instances.tour(seed)
        front = oracles.tour_front(**arguments)
        result = orbound.solve(orbound.CoveringTour(**arguments), **options)
        for plan in result.solutions:
            x, y = plan.objectives
            as_good = min(a for a, b in front if b <= y)
            better = min((a for a, b in front if b < y), default=math.inf)
            first, second = wording.claims(result, plan)
            floor = re.search(r"below (\S+\d)", first)
            assert as_good >= (float(floor[1]) if floor else x) - 1e-6
            if price := re.search(r"at least (\S+\d)", second):
                assert better > x and better >= float(price[1]) - 1e-6
            else:
                assert better == math.inf or "not ruled out" in second
            checked += 1
    assert checked >= 10
