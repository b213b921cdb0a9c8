"""The child process: what it passes back, and how it ends."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from ortools.sat.python import cp_model

from orbound import SolverError
from orbound.support.budget import Budget
from orbound.support.sat import process
from orbound.support.sat.minimizing import PARAMETERS
from tests.support.sat.models import aborting, endless


def least_above(number):
    model = cp_model.CpModel()
    x = model.new_int_var(0, 100, 'é "quoted"\n')
    model.add(x > number)
    model.minimize(x)
    return process.solve(model, PARAMETERS + "log_search_progress: true", Budget())


def test_threads_get_their_own_answers_and_the_log_does_not_mix_with_them():
    with ThreadPoolExecutor(2) as threads:
        responses = list(threads.map(least_above, range(8)))
    answers = [(each.status, each.solutions[-1], each.bound) for each in responses]
    assert answers == [(cp_model.OPTIMAL, (k + 1,), k + 1) for k in range(8)]


def test_an_abort_is_survived():
    model, x = aborting()
    model.minimize(x[0])
    assert process.solve(model, PARAMETERS, Budget()).status == cp_model.INFEASIBLE


def test_a_child_is_kept_and_replaced_once_it_has_died():
    least_above(1)
    child = process._idle[-1]
    least_above(2)
    assert process._idle[-1] is child
    child._process.kill()
    assert least_above(3).solutions[-1] == (4,)


def test_two_crashes_are_an_error(monkeypatch):
    receive = process._Child._receive

    def crash(child, *arguments):
        child._started = True
        child._process.kill()
        receive(child, *arguments)

    monkeypatch.setattr(process._Child, "_receive", crash)
    with pytest.raises(SolverError, match="crashed on this model, with presolve and without"):
        process.solve(endless(), PARAMETERS, Budget())


@pytest.mark.parametrize("deaf", [False, True])
def test_a_stopped_search_keeps_its_solutions(deaf, monkeypatch):
    budget, response, send = Budget(), process.Response(), process._Child._send
    monkeypatch.setattr(budget, "spent", lambda: len(response.solutions) > 1)
    monkeypatch.setattr(process, "Response", lambda: response)
    if deaf:
        monkeypatch.setattr(
            process._Child, "_send", lambda c, message: message and send(c, message)
        )
    process.solve(endless(), PARAMETERS, budget)
    assert response.status == cp_model.FEASIBLE and response.bound is not None
    assert sum(response.solutions[-1][-8:]) < sum(response.solutions[0][-8:])


def test_a_busy_child_ends_with_its_parent():
    """The child inherits the parent's standard error here, so that closes only when both end."""
    script = """
import os, subprocess
from orbound.support.budget import Budget
from orbound.support.sat import process
from tests.support.sat.models import endless
subprocess.DEVNULL = None
response = process.Response()
process.Response = lambda: response
budget = Budget()
budget.spent = lambda: bool(response.solutions) and os._exit(7)
process.solve(endless(), "num_workers: 1", budget)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert done.returncode == 7
