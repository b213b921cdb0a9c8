"""What `pareto_front` takes, refuses and leaves alone."""

import math
import random
import signal
import threading
import time

import pytest
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from orbound import InputError, Status
from orbound.compact.front import METHODS, pareto_front
from tests.compact.programs import KINDS, Program, dot

either = pytest.mark.parametrize("kind", KINDS)

SMALL = Program([(0, 4)] * 2, [([2, 1], 4)], [([1, 0], 0), ([0, 1], 0)], [False] * 2)


def market_split():
    """No solver proves anything of it in seconds (Cornuéjols and Dawande, 1999)."""
    draw = random.Random(0)
    rows = [draw.choices(range(100), k=50) for _ in range(6)]
    halves = [(row, sum(row) // 2) for row in rows]
    equal = halves + [([-c for c in row], -half) for row, half in halves]
    return Program([(0, 1)] * 50, equal, [([1] * 50, 0), (range(50), 0)], [False] * 2)


@either
def test_the_models_own_objective_is_ignored_and_the_model_is_unchanged(kind):
    model, (x, y), objectives = SMALL.build(kind)

    def text():
        return str(model.proto) if kind == "cp-sat" else model.ExportModelAsLpFormat(False)

    (model.maximize if kind == "cp-sat" else model.Maximize)(0.5 * x + 3 * y + 9)
    before = text()
    assert list(pareto_front(model, objectives).points) == SMALL.front()
    assert text() == before


@either
def test_one_flag_maximizes_every_objective(kind):
    model, (x, y), _ = SMALL.build(kind)
    front = pareto_front(model, [-x, -y], maximize=True)
    assert [(-a, -b) for a, b in front.points] == SMALL.front()


def test_a_negated_literal_serves_in_objectives_and_look_ups():
    model = cp_model.CpModel()
    on = model.new_bool_var("on")
    front = pareto_front(model, [on, 5 * ~on])
    assert front.points == ((0, 5), (1, 0))
    assert [solution.value(~on) for solution in front.solutions] == [1, 0]


def test_continuous_variables_may_serve_outside_the_objectives():
    model = pywraplp.Solver.CreateSolver("GLOP")
    x, y, z = model.IntVar(0, math.inf, "x"), model.IntVar(0, math.inf, "y"), model.NumVar(0, 9, "")
    model.Add(2 * z == 3)
    model.Add(x + y >= z)
    front = pareto_front(model, [x, y], method="sylva-crema")
    assert front.points == ((0, 2), (1, 1), (2, 0))
    assert front.solutions[0].value(z) == pytest.approx(1.5)
    with pytest.raises(InputError, match=r"objectives\[1\]: .* is continuous"):
        pareto_front(model, [x, z])


def test_two_handles_of_one_variable_add_up():
    model, (x, y), _ = SMALL.build("pywraplp")
    front = pareto_front(model, [x + model.variable(0), y])
    assert list(front.points) == [(2 * a, b) for a, b in SMALL.front()]


@pytest.mark.parametrize("method", METHODS)
def test_unbounded_is_told_from_infeasible(method):
    model = pywraplp.Solver.CreateSolver("SCIP")
    x, y, z = (model.IntVar(0, math.inf, name) for name in "xyz")
    model.Add(y >= x)
    with pytest.raises(InputError, match=r"objectives\[1\] is unbounded"):
        pareto_front(model, [x, -y], method=method)
    model.Add(2 * z == 1)
    assert pareto_front(model, [-y, x], method=method).status is Status.INFEASIBLE


@either
@pytest.mark.parametrize(
    ("objectives", "options", "message"),
    [
        (lambda x, y: [x], {}, "two or more"),
        (lambda x, y: x + y, {}, "two or more"),
        (lambda x, y: [x, y, x + y], {}, "two objectives, not 3; use .*'sylva-crema'"),
        (lambda x, y: [x, y], {"method": "nsga"}, "'nsga' is not one of"),
        (lambda x, y: [x, y], {"maximize": [True]}, "maximize must be"),
        (lambda x, y: [x, y], {"maximize": "no"}, "maximize must be"),
        (lambda x, y: [x, y], {"time_limit": -1}, "time_limit must be"),
        (lambda x, y: [x, x <= y], {}, r"objectives\[1\]: .* not a linear expression"),
        (lambda x, y: [x, x + math.pi * y], {}, r"3\.14.* of x1 is neither whole"),
        (lambda x, y: [x, math.inf * y], {}, "not finite"),
        (lambda x, y: [x, x + 10**17 * y], {}, "x1 is over .* steps of 1"),
    ],
)
def test_bad_input_is_refused_with_its_cause(kind, objectives, options, message):
    model, xs, _ = SMALL.build(kind)
    with pytest.raises(InputError, match=message):
        pareto_front(model, objectives(*xs), **options)


@either
def test_what_belongs_to_another_model_is_refused(kind):
    model, (x, y), _ = SMALL.build(kind)
    _other, (_, stranger), _ = SMALL.build(kind)
    with pytest.raises(InputError, match="x1 is not a variable of the model"):
        pareto_front(model, [x, stranger])
    with pytest.raises(InputError, match="x1 is not a variable of the model"):
        pareto_front(model, [x, y]).solutions[0].value(stranger)
    with pytest.raises(InputError, match="model must be a CpModel"):
        pareto_front("model.lp", [x, y])


def test_an_objective_that_overflows_is_refused():
    model = cp_model.CpModel()
    x, y = (model.new_int_var(0, 2**40, name) for name in "xy")
    assert pareto_front(model, [x, dot([2**40, 1], [x, y])]).points == ((0, 0),)
    with pytest.raises(InputError, match=r"x can be as large as .* overflow"):
        pareto_front(model, [-x, dot([2**40, 1], [x, y])])


@either
@pytest.mark.parametrize("reason", ["time limit", "interrupt"])
def test_a_long_solve_is_stopped(kind, reason):
    model, _, objectives = market_split().build(kind)
    ctrl_c = threading.Timer(0.15, signal.raise_signal, [signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    start = time.monotonic()
    try:
        if reason == "interrupt":
            ctrl_c.start()
        front = pareto_front(model, objectives, time_limit=20 if reason == "interrupt" else 0.15)
    finally:
        ctrl_c.cancel()
        signal.signal(signal.SIGINT, before)
    assert time.monotonic() - start < 5
    assert (front.status, front.reason, front.points) == (Status.STOPPED, reason, ())
    assert not front.complete and front.ideal is None


def test_scip_keeps_the_time_limit_without_an_interrupt(monkeypatch):
    monkeypatch.setattr(pywraplp.Solver, "InterruptSolve", lambda _: False)
    model, _, objectives = market_split().build("pywraplp")
    front = pareto_front(model, objectives, time_limit=0.15)
    assert (front.status, front.reason) == (Status.STOPPED, "time limit")
