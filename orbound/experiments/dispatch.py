"""Where cases are solved. Each way yields the outcomes as they come in, by the case's identity."""

from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import ExitStack, suppress

from orbound.experiments.cases import Case, CaseCells
from orbound.experiments.outcomes import failure, outcome
from orbound.support import interrupts, workers
from orbound.support.breakdowns import Breakdown
from orbound.support.errors import SolverError

Outcomes = Generator[dict[str, CaseCells], None, None]

_DIED = SolverError("its process died: it was killed, or it crashed")
_POLL_SECONDS = 0.2
"""On Windows, Ctrl-C does not end a wait."""


def in_this_process(cases: Sequence[Case]) -> Outcomes:
    for case in cases:
        with interrupts.aborting():  # `solve` would return, as if the case were finished.
            row = outcome(case)
        yield {case.identity: row}


def on_processes(cases: Sequence[Case], count: int) -> Outcomes:
    """A process that dies breaks its whole pool, so each has a pool to itself."""
    waiting = deque(cases)
    running: dict[Future[CaseCells], tuple[Case, _Worker]] = {}
    with ExitStack() as stack:
        idle = [stack.enter_context(_Worker()) for _ in range(count)]
        while waiting or running:
            while waiting and idle:
                case, worker = waiting.popleft(), idle.pop()
                running[worker.start(case)] = case, worker
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                case, worker = running.pop(future)
                idle.append(worker)
                yield {case.identity: failure(_DIED) if _is_lost(future) else _received(future)}


def on_executor(cases: Sequence[Case], executor: Executor) -> Outcomes:
    """Replacing its workers is up to the executor.

    Dask gives up on a case that keeps killing them, and also on those queued behind it. So each
    case that the executor fails is tried again alone.
    """
    with workers.watching(executor):
        suspects = yield from _together(cases, executor)
        for case in suspects:
            yield from _together([case], executor)


def _together(
    cases: Sequence[Case], executor: Executor
) -> Generator[dict[str, CaseCells], None, list[Case]]:
    """Returns the cases that the executor failed."""
    running: dict[Future[CaseCells], Case] = {}
    suspects, left = [], len(cases)
    breakdown = None
    try:
        try:
            for case in cases:
                running[workers.submit(executor, outcome, case)] = case
        except Breakdown as error:
            breakdown = error
        while running:
            ended = {}
            for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                case = running.pop(future)
                if _is_lost(future):
                    loss = CancelledError() if future.cancelled() else BrokenExecutor()
                    breakdown = workers.breakdown(executor, loss)
                    continue
                if future.exception():
                    suspects.append(case)
                ended[case.identity] = _received(future)
            if ended:
                left -= len(ended)
                yield ended
    finally:
        workers.cancel(running)
    if breakdown is not None:
        raise SolverError(f"stopped by {breakdown.cause}, with {left} cases to go; run this again")
    return suspects


class _Worker(ExitStack):
    """One process, which is replaced if it has died."""

    _pool: Executor | None = None

    def start(self, case: Case) -> Future[CaseCells]:
        if self._pool is not None:
            with suppress(BrokenExecutor):
                return self._pool.submit(outcome, case)
        self.close()
        self._pool = self.enter_context(workers.processes(1))
        return self._pool.submit(outcome, case)


def _is_lost(future: Future[CaseCells]) -> bool:
    return future.cancelled() or isinstance(future.exception(), BrokenExecutor)


def _received(future: Future[CaseCells]) -> CaseCells:
    try:
        return future.result()
    except Exception as error:
        return failure(error)
