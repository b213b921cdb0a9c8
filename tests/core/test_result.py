"""What a result says of its gaps. Expected values are worked out by hand."""

import math
from itertools import product

import numpy as np
import pytest
from pytest import approx

import orbound
from orbound import Result, Solution, Status
from orbound.bounds import LowerSet
from orbound.cli import display
from tests.bounds.test_epsilon_gap import by_definition


def result(corners, plans, status=Status.BOUNDED):
    names = ("length", "walk")[: len(corners[0])]
    solutions = tuple(Solution(tuple(map(float, plan))) for plan in plans)
    lower = LowerSet.staircase(corners)
    return Result("tour", status, names, lower, solutions, statistics={"seconds": 0})


OPEN = result([(10, 8), (20, 4), (30, 1)], [(10, 8), (25, 4)])


def test_the_gaps_start_with_epsilon_and_the_largest_of_one_plan():
    assert list(OPEN.gap) == ["epsilon", "largest", "mu1", "mu2"]
    assert (OPEN.gap["epsilon"], OPEN.gap["largest"]) == approx((3 / 4, 5 / 25))


def test_every_view_leads_with_those_two(capsys):
    display.print_result(OPEN)
    title = orbound.plot(None, OPEN).axes[0].get_title(loc="left")
    for view in (capsys.readouterr().out, repr(OPEN), OPEN._repr_html_(), title):
        assert "epsilon gap 75.00%, largest gap 20.00%" in view.partition("mu1")[0]
    page = orbound.report(None, OPEN)
    assert "matched to within 75.00%" in page and "Each plan here is within 20.00%" in page


def test_a_tiny_gap_is_not_shown_as_none():
    assert "epsilon gap 0.01%, largest gap 0.01%" in repr(result([(1e7, 1)], [(1e7 + 1, 1)]))


def test_no_gap_is_stated_while_the_lower_set_has_no_end():
    partial = result([(10, 8), (20, -math.inf)], [(10, 8)])
    assert set(partial.gap.values()) == {None} and "gap" not in repr(partial)


def test_a_stored_result_without_the_newer_gaps_gets_them():
    stored = OPEN.to_dict() | {"gap": {"mu1": 0.0, "mu2": 0.5}}
    assert orbound.load(stored).gap["epsilon"] == approx(3 / 4)


@pytest.mark.parametrize("options", [{"plain_lp": True}, {}, {"exact": True}])
def test_on_whole_values_epsilon_covers_every_solution_and_is_zero_once_proven(options):
    for seed in range(4):
        draw = np.random.default_rng(seed)
        costs, matrix = draw.integers(1, 9, (2, 8)), draw.random((6, 8)) < 0.4
        matrix[range(6), range(6)] = True
        points = [costs @ x for x in product((0, 1), repeat=8) if (matrix @ x).all()]
        found = orbound.solve(orbound.SetCovering(costs, matrix), **options)
        assert found.gap["epsilon"] >= by_definition(points, found.upper.points) - 1e-12
        assert found.gap["epsilon"] == 0 or not options.get("exact")


@pytest.mark.parametrize("unit", [1, 1e-12])
def test_a_huge_value_in_one_plan_hides_no_gap_of_another(unit):
    front = np.array([(4, 1e9), (22, 11)]) * unit
    bound = result(front.tolist(), [])
    best, worse = Solution(tuple(front[1])), Solution((23 * unit, 11 * unit))
    assert bound.bound_for(worse) == 22 * unit
    assert bound.with_solutions([Solution(tuple(front[0])), best]).status == "optimal"
    for plans in ([best], [Solution(tuple(front[0])), worse]):
        assert bound.with_solutions(plans).status == "bounded"


@pytest.mark.parametrize("plan", [(1e12 + 1, 1e12), (1e12, 1e12 + 1)])
def test_large_whole_numbers_that_differ_are_not_equal(plan):
    held = result([(1e12, 1e12)], []).with_solutions([Solution(plan)])
    assert held.status == "bounded" and held.bound_for(held.solutions[0]) == 1e12


def test_rounding_error_in_either_objective_is_no_gap():
    held = result([(0.3, 0.3)], []).with_solutions([Solution((0.1 + 0.2, 0.1 + 0.2))])
    assert held.status == "optimal"


def test_a_worse_plan_does_not_inherit_the_status_optimal():
    held = result([(9,)], [(9,)], Status.OPTIMAL).with_solutions([Solution((10.0,))])
    assert (held.status, held.gap) == ("bounded", {"relative": approx(0.1)})


def test_a_plan_that_beats_the_bound_is_not_called_optimal():
    with pytest.raises(orbound.SolverError, match="beats the lower bound"):
        result([(61,)], []).with_solutions([Solution((21.0,))])
