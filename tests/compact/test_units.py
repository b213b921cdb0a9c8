"""The front in any units, with any offsets and declared domains: enumeration's, or a refusal."""

import math
import re
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from orbound import InputError, SolverError, Status
from orbound.compact import scip
from orbound.compact.front import pareto_front
from orbound.support.sat import process
from tests.compact.programs import WHOLE, Program, dot, programs
from tests.support.sat.models import aborting

SCALES = [1e-7, 1e-7 / 3, 2**-30, 0.1, math.pi, 1e8, 1e8 / 7]
NOW = 1_700_000_000_000
fewer = settings(max_examples=settings().max_examples // 6)
randoms = st.randoms(use_true_random=True)
every_kind = pytest.mark.parametrize("kind", ["cp-sat", "bounded", "unbounded", "mixed"])


def build(program, kind, widest=None):
    """The last two kinds keep a pywraplp model from CP-SAT. With `widest`, rows set the domains."""
    if kind == "unbounded":
        widest = math.inf
    if widest:
        size, rows = len(program.domains), list(program.rows)
        for k, (low, high) in enumerate(program.domains):
            unit = [int(j == k) for j in range(size)]
            rows += [(unit, low), ([-a for a in unit], -high)]
        program = replace(program, domains=[(-widest, widest)] * size, rows=rows)
    model, xs, objectives = program.build(kind)
    if kind == "mixed":
        model.Add(model.NumVar(-math.inf, math.inf, "z") == 0.5 * xs[0])
    return model, xs, objectives


def assert_front(program, written, kind, method=WHOLE[0], widest=None, may_refuse=False):
    """The solutions for `written` are those of `program`, whose front is enumerated exactly."""
    model, xs, objectives = build(written, kind, widest)
    try:
        front = pareto_front(model, objectives, method=method, maximize=program.maximize)
    except InputError as error:
        assert may_refuse and re.search(r"x\d|constraint \w", str(error)), error
        return
    solutions = [[solution.value(x) for x in xs] for solution in front.solutions]
    assert front.complete and all(map(program.admits, solutions))
    assert [program.flipped(program.point(x)) for x in solutions] == program.front()
    for x, point in zip(solutions, front.points, strict=True):
        for value, (costs, offset) in zip(point, written.objectives, strict=True):
            size = dot(map(abs, costs), map(abs, x)) + abs(offset)
            assert abs(value - dot(map(Fraction, costs), x) - offset) <= 1e-14 * size


def scaled(random, pairs):
    factors = random.choices(SCALES, k=len(pairs))
    return [([f * a for a in row], f * b) for f, (row, b) in zip(factors, pairs, strict=True)]


@every_kind
@fewer
@given(programs(), randoms)
def test_the_units_of_objectives_and_rows_change_nothing(kind, program, random):
    rows = program.rows if kind == "cp-sat" else scaled(random, program.rows)
    written = replace(program, rows=rows, objectives=scaled(random, program.objectives))
    assert_front(program, written, kind, random.choice(WHOLE))


@every_kind
@fewer
@given(programs(), randoms)
def test_mixed_magnitudes_give_the_front_or_a_refusal(kind, program, random):
    def with_dear_term(row):
        k, dear = random.randrange(len(row)), random.choice([1, 10**5, 10**7, 10**9, 10**14])
        return [a + dear * random.choice([-1, 1]) * (j == k) for j, a in enumerate(row)]

    corner = [random.choice(domain) for domain in program.domains]
    rows = [with_dear_term(row) for row, _ in program.rows]
    program = replace(
        program,
        rows=[(row, dot(row, corner) - random.randint(0, 2)) for row in rows],
        objectives=[(with_dear_term(row), offset) for row, offset in program.objectives],
    )
    method, on_scip = random.choice(WHOLE), kind in ("unbounded", "mixed")
    assert_front(program, program, kind, method, may_refuse=on_scip)


@every_kind
@fewer
@given(programs(), randoms)
def test_huge_offsets_and_wide_domains_give_the_front_or_a_refusal(kind, program, random):
    shifts = random.choices([0, 0, 10**8, NOW], k=len(program.domains))
    program = replace(
        program,
        domains=[(a + s, b + s) for (a, b), s in zip(program.domains, shifts, strict=True)],
        rows=[(row, least + dot(row, shifts)) for row, least in program.rows],
        objectives=[(row, random.choice([0, 10**15])) for row, _ in program.objectives],
    )
    widest = random.choice([None, 2**50, 2**57 if kind == "cp-sat" else 2**45])
    on_scip = kind in ("unbounded", "mixed") and any(shifts)
    assert_front(program, program, kind, random.choice(WHOLE), widest, may_refuse=on_scip)


def test_domains_that_only_a_table_narrows_change_nothing():
    model = cp_model.CpModel()
    x, y = (model.new_int_var(-(2**59), 2**59, name) for name in "xy")
    model.add_allowed_assignments([x, y], [(0, 5), (1, 4), (2, 4), (3, -1)])
    front = pareto_front(model, [10**9 * x + y, 10**9 * y + x], method="two-phase")
    assert [(s.value(x), s.value(y)) for s in front.solutions] == [(0, 5), (1, 4), (3, -1)]


def test_values_that_floats_cannot_tell_apart_are_refused():
    model = cp_model.CpModel()
    x = model.new_int_var(0, 3, "x")
    with pytest.raises(InputError, match=r"objectives\[0\]: floats cannot tell"):
        pareto_front(model, [1e17 + 0.1 * x, -x])


@pytest.mark.parametrize("kind", ["cp-sat", "pywraplp"])
def test_repeated_names_lose_no_value(kind):
    model = cp_model.CpModel() if kind == "cp-sat" else pywraplp.Solver.CreateSolver("SCIP")
    new = model.new_int_var if kind == "cp-sat" else model.IntVar
    x, y = new(1, 2, "x"), new(7, 7, "x")
    front = pareto_front(model, [x + y, -x])
    assert [(s.value(x), s.value(y)) for s in front.solutions] == [(1, 7), (2, 7)]


def test_a_model_that_aborts_cp_sat_is_infeasible():
    model, x = aborting()
    assert pareto_front(model, x[:2]).status is Status.INFEASIBLE


def test_a_solution_that_violates_the_model_is_never_returned(monkeypatch):
    program = Program([(0, 4)] * 2, [([2, 1], 4)], [([1, 0], 0), ([0, 1], 0)], [False] * 2)
    wrong = process.Response(cp_model.OPTIMAL, [(0, 3)], 0)
    monkeypatch.setattr(process, "solve", lambda *_: wrong)
    monkeypatch.setattr(scip, "minimize", lambda *_: (0, 3))
    for kind, error in [("cp-sat", SolverError), ("pywraplp", InputError)]:
        model, _, objectives = program.build(kind)
        with pytest.raises(error, match="violates constraint"):
            pareto_front(model, objectives)


def test_large_coefficients_that_nearly_cancel_lose_no_point_in_scip():
    rows = [
        ([10**9 - 3, 2 - 10**9, 10**9 + 4], 3 * 10**9 + 12),
        ([99998, -2, 200002], 600006),
        ([2 * 10**12 + 4, 3 - 10**12, 2 * 10**12 + 4], 6 * 10**12 + 12),
    ]
    objectives = [([-2, 3, -1], 0), ([5, -8, 4], 0)]
    program = Program([(0, 3), (0, 1), (0, 3)], rows, objectives, [False] * 2)
    assert_front(program, program, "unbounded", may_refuse=True)
    assert_front(program, program, "bounded")
