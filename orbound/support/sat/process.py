"""Solving a CP-SAT model in a child process, so that an abort of CP-SAT does not end Python.

CP-SAT 9.15 fails an internal check on a few models. A child serves one solve at a time, is kept
for the next, and ends when this process does.
"""

import atexit
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model, cp_model_helper

from orbound.support.budget import Budget
from orbound.support.errors import SolverError
from orbound.support.sat import reservoirs

Values = tuple[int, ...]
"""A solution: the value of each variable, by its index."""

_SECONDS_TO_STOP = 0.5
"""A child that is still searching so long after it was told to stop is killed."""


@dataclass
class Response:
    """What CP-SAT answered.

    Attributes:
        status: As CP-SAT gives it. OPTIMAL and INFEASIBLE are proofs.
        solutions: Each that it met, the best last.
        bound: Its `best_objective_bound`, or None where that proves nothing.
    """

    status: cp_model_helper.CpSolverStatus = cp_model.UNKNOWN
    solutions: list[Values] = field(default_factory=list)
    bound: float | None = None


Watcher = Callable[[Response], None]
"""Gets the response so far after each better solution or bound, in a thread of its own."""


def solve(
    model: cp_model.CpModel, parameters: str, budget: Budget, watch: Watcher = lambda _: None
) -> Response:
    """Solves with these `SatParameters`, in text format, until the budget is spent.

    After an abort it solves again with the other presolve setting; a model with reservoirs is
    first restated, and then has further variables in its solutions. It is thread-safe.
    """
    settings = cp_model_helper.SatParameters()
    if not settings.merge_text_format(parameters):
        raise ValueError(f"these are not parameters of CP-SAT: {parameters}")
    settings.catch_sigint_signal = False
    text = str(model.proto)
    for presolve in (settings.cp_model_presolve, not settings.cp_model_presolve):
        if budget.spent():
            return Response()
        settings.cp_model_presolve = presolve
        child = _idle_child() or _Child()
        try:
            response = child.solve(text, str(settings), budget, watch)
        except BaseException:
            child.close()
            raise
        if response is not None:
            _idle.append(child)
            return response
        child.close()
        if (restated := reservoirs.expanded(model)) is not None:
            return solve(restated, parameters, budget, watch)
    raise SolverError(
        f"CP-SAT crashed on this model, with presolve and without (exit code {child.exit_code()}); "
        "it ran out of memory, or this is a fault of OR-Tools"
    )


class _Child:
    """A process that runs `server.py`."""

    def __init__(self) -> None:
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", str(Path(__file__).with_name("server.py"))],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
                # Ctrl-C goes to the parent alone, on POSIX and on Windows. A child that is
                # paused when its parent dies is ended by the system, if it is of the same session.
                process_group=0 if os.name == "posix" else None,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise SolverError(f"no process for CP-SAT could be started: {error}") from None
        assert self._process.stdin and self._process.stdout
        self._requests, self._replies = self._process.stdin, self._process.stdout
        self._started = self._is_paused = False
        self._send([str(folder) for folder in sys.path])

    def solve(self, model: str, parameters: str, budget: Budget, watch: Watcher) -> Response | None:
        """None if the process crashed."""
        response, sent, deadline = Response(), threading.Event(), math.inf

        def converse() -> bool:
            self._send((model, parameters))
            sent.set()
            try:
                self._receive(response, watch)
            except (EOFError, pickle.UnpicklingError):
                self._process.wait()
                return False
            return True

        def interrupt() -> None:
            nonlocal deadline
            self._pause(False)
            deadline = min(deadline, time.monotonic() + _SECONDS_TO_STOP)
            if time.monotonic() > deadline:
                self._process.kill()
            elif sent.is_set():
                self._send(None)

        has_ended = budget.run(converse, interrupt, lambda: self._pause(budget.is_resting()))
        self._pause(False)
        if has_ended or deadline < math.inf:
            return response
        if not self._started:
            raise SolverError(f"{sys.executable} could not start CP-SAT in a process of its own")
        return None

    def exit_code(self) -> int | None:
        """None while it runs."""
        return self._process.poll()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._requests, self._replies):
            with suppress(OSError):
                pipe.close()

    def _pause(self, paused: bool) -> None:
        """Windows has no such signal, so there it works on."""
        if paused != self._is_paused and sys.platform != "win32":
            self._process.send_signal(signal.SIGSTOP if paused else signal.SIGCONT)
            self._is_paused = paused

    def _send(self, message: Any) -> None:
        with suppress(OSError):  # If the process has died, its replies end too.
            pickle.dump(message, self._requests)
            self._requests.flush()

    def _receive(self, response: Response, watch: Watcher) -> None:
        """Fills in the response as it comes, so that a killed child loses no solution."""
        while not isinstance(reply := pickle.load(self._replies), tuple):
            self._started = True
            if isinstance(reply, float):
                response.bound = reply if math.isfinite(reply) else response.bound
            elif reply is not None and response.solutions[-1:] != [tuple(reply)]:
                response.solutions.append(tuple(reply))
                response.status = cp_model.FEASIBLE
            watch(response)
        response.status = getattr(cp_model, reply[0])
        if response.status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            response.bound = reply[1]


_idle: list[_Child] = []


def _idle_child() -> _Child | None:
    with suppress(IndexError):
        while (child := _idle.pop()).exit_code() is not None:
            child.close()
        return child
    return None


@atexit.register
def close_idle_children() -> None:
    while child := _idle_child():
        child.close()


if hasattr(os, "register_at_fork"):  # A fork must not talk to the children of its parent.
    os.register_at_fork(after_in_child=_idle.clear)
