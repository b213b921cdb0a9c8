"""One suite for every method and both solvers, against enumeration and published fronts."""

import json
from dataclasses import replace
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orbound import Status
from orbound.compact.cp_sat import CpSat
from orbound.compact.front import METHODS, pareto_front
from orbound.compact.linear import LinearModel
from orbound.compact.scalarizer import Scalarizer
from orbound.support.budget import Budget
from tests import data
from tests.compact.programs import KINDS, WHOLE, Program, programs, set_cover

pytestmark = pytest.mark.parametrize("kind", KINDS)
fewer = settings(max_examples=settings().max_examples // 5)
THOROUGH = settings().max_examples >= 200


def solved(program, kind, method):
    """The front, once its solutions are checked, and its points as minimized."""
    model, xs, objectives = program.build(kind)
    front = pareto_front(model, objectives, method=method, maximize=program.maximize)
    for solution in front.solutions:
        values = [solution.value(x) for x in xs]
        assert program.admits(values) and program.point(values) == solution.objectives
    return front, [program.flipped(point) for point in front.points]


def extreme(pick, program, points):
    return program.flipped(map(pick, zip(*points, strict=True))) if points else None


def heights(point, points):
    """How far the point lies above each chord that passes it."""
    x, y = point
    chords = [(a, b) for a, b in combinations(points, 2) if a[0] < x < b[0]]
    return [y - y0 - Fraction((x - x0) * (y1 - y0), x1 - x0) for (x0, y0), (x1, y1) in chords]


def assert_whole(program, kind, method):
    expected = program.front()
    front, points = solved(program, kind, method)
    assert points == expected and front.complete
    assert front.status is (Status.OPTIMAL if expected else Status.INFEASIBLE)
    assert front.ideal == extreme(min, program, expected)
    assert front.nadir == extreme(max, program, expected)


@pytest.mark.parametrize("method", WHOLE)
@fewer
@given(programs())
def test_a_whole_front_is_that_of_enumeration(kind, method, program):
    assert_whole(program, kind, method)


@fewer
@given(programs(3) | programs(4))
def test_sylva_crema_serves_more_objectives(kind, program):
    assert_whole(program, kind, "sylva-crema")


@pytest.mark.parametrize("method", WHOLE)
@pytest.mark.parametrize(
    "program",
    [
        Program([(0, 2)] * 2, [([1, 1], 5)], [([1, 0], 0), ([0, 1], 0)], [False] * 2),
        Program([(0, 2)] * 2, [], [([1, 0], 7), ([0, -1], -7)], [False] * 2),
        Program([(0, 2)] * 2, [], [([0, 0], 3), ([1, 1], 0)], [True] * 2),
        Program([(0, 4), (0, 30)], [([5, 1], 22)], [([1, 0], 0), ([0, 1], 0)], [False] * 2),
        Program([(0, 4), (0, 30)], [([5, -1], -8)], [([1, 0], 0), ([0, 1], 0)], [False, True]),
    ],
    ids=["infeasible", "one point", "constant", "ties", "ties upward"],
)
def test_a_degenerate_front_is_that_of_enumeration(kind, method, program):
    assert_whole(program, kind, method)


@fewer
@given(programs())
def test_aneja_nair_finds_every_vertex_and_only_supported_points(kind, program):
    expected = program.front()
    front, points = solved(program, kind, "aneja-nair")
    vertices = {p for p in expected if all(height < 0 for height in heights(p, expected))}
    supported = {p for p in expected if all(height <= 0 for height in heights(p, expected))}
    assert vertices <= set(points) <= supported and len(set(points)) == len(points)
    assert front.complete == (len(expected) < 2)
    assert front.nadir == extreme(max, program, expected)


@fewer
@given(programs(2) | programs(3))
def test_lexicographic_optima_give_the_ideal_and_claim_no_false_nadir(kind, program):
    expected, size = program.front(), len(program.objectives)
    front, points = solved(program, kind, "lexicographic")
    ends = {min((p[k], p) for p in expected)[1] for k in range(size) if expected}
    assert points == sorted(ends)
    assert front.ideal == extreme(min, program, expected)
    known = size == 2 or len(expected) == 1
    assert front.nadir == (extreme(max, program, expected) if known else None)


@fewer
@given(programs(), st.sampled_from([10, 3, 1000]))
def test_fractions_scale_the_front(kind, program, divisor):
    costs = [([c / divisor for c in row], offset / divisor) for row, offset in program.objectives]
    model, _, objectives = replace(program, objectives=costs).build(kind)
    front = pareto_front(model, objectives, maximize=program.maximize)
    assert front.points == tuple(
        tuple(value / divisor for value in program.flipped(point)) for point in program.front()
    )


def unlimited(minimize):
    return lambda solver, form, limits, _: minimize(solver, form, limits, Budget())


@pytest.mark.parametrize("method", METHODS)
def test_a_run_stopped_at_any_solve_claims_only_what_is_true(kind, method, monkeypatch):
    rows = [([5, 1], 17), ([3, 1], 13)]
    program = Program([(0, 4), (0, 30)], rows, [([1, 0], 0), ([0, 1], 0)], [False] * 2)
    expected, (whole, _) = program.front(), solved(program, kind, method)
    made, start = [], Scalarizer.__init__
    monkeypatch.setattr(Scalarizer, "__init__", lambda s, *a: made.append(s) or start(s, *a))
    for solver in (CpSat, LinearModel):  # A solve that has begun is finished.
        monkeypatch.setattr(solver, "minimize", unlimited(solver.minimize))
    for solves in range(whole.solves):

        def spent(budget, most=solves):
            return budget is made[-1]._budget and made[-1].solves >= most

        monkeypatch.setattr(Budget, "spent", spent)
        front, points = solved(program, kind, method)
        assert front.status is Status.STOPPED and not front.complete
        assert set(points) <= set(expected)
        assert front.ideal in (None, whole.ideal) and front.nadir in (None, whole.nadir)
    assert points


@data.needed
@pytest.mark.parametrize("method", WHOLE)
@pytest.mark.parametrize("name", ["2scp11A.dat", "2scp11C.dat", "2scp41C.dat"])
def test_a_set_cover_front_is_the_reference(kind, method, name):
    if not THOROUGH and name != "2scp11C.dat" and (kind, method) != (KINDS[0], WHOLE[0]):
        pytest.skip("slow; runs with ORBOUND_EXAMPLES=200")
    reference = json.loads((data.ROOT / "set-cover/reference.json").read_text())
    _, points = solved(set_cover(name), kind, method)
    assert points == [tuple(point) for point in reference[name]["front"]]
