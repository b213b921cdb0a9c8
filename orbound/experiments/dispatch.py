"""Where cases are solved. Each way yields the outcomes as they come in, by the case's identity."""

from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import ExitStack, suppress

from orbound import workers
from orbound.errors import SolverError
from orbound.experiments.cases import Case, Row
from orbound.experiments.outcomes import failure, outcome

Outcomes = Generator[dict[str, Row], None, None]

_DIED = SolverError("its process died; it may have run out of memory")


def in_this_process(cases: Sequence[Case]) -> Outcomes:
    for case in cases:
        yield {case.identity: outcome(case)}


def on_processes(cases: Sequence[Case], count: int) -> Outcomes:
    """A process that dies breaks its whole pool, so each has a pool to itself."""
    waiting = deque(cases)
    running: dict[Future[Row], tuple[Case, _Worker]] = {}
    with ExitStack() as stack:
        idle = [stack.enter_context(_Worker()) for _ in range(count)]
        while waiting or running:
            while waiting and idle:
                case, worker = waiting.popleft(), idle.pop()
                running[worker.start(case)] = case, worker
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                case, worker = running.pop(future)
                idle.append(worker)
                yield {case.identity: failure(_DIED) if _is_lost(future) else _received(future)}


def on_executor(cases: Sequence[Case], executor: Executor) -> Outcomes:
    """Replacing its workers is up to the executor.

    Dask gives up on a case that keeps killing them, and also on those queued behind it. So each
    case that the executor fails is tried again alone.
    """
    suspects = yield from _together(cases, executor)
    for case in suspects:
        yield from _together([case], executor)


def _together(
    cases: Sequence[Case], executor: Executor
) -> Generator[dict[str, Row], None, list[Case]]:
    """Returns the cases that the executor failed."""
    running: dict[Future[Row], Case] = {}
    suspects, left = [], len(cases)
    try:
        with suppress(BrokenExecutor):
            for case in cases:
                running[executor.submit(outcome, case)] = case
        while running:
            done = {each: running.pop(each) for each in wait(running, None, FIRST_COMPLETED).done}
            ended = {future: case for future, case in done.items() if not _is_lost(future)}
            suspects += [case for future, case in ended.items() if future.exception()]
            left -= len(ended)
            yield {case.identity: _received(future) for future, case in ended.items()}
    finally:
        for future in running:
            future.cancel()
    if left:
        raise SolverError(f"the executor broke down with {left} cases to go; run this again")
    return suspects


class _Worker(ExitStack):
    """One process, which is replaced if it has died."""

    _pool: Executor | None = None

    def start(self, case: Case) -> Future[Row]:
        if self._pool is not None:
            with suppress(BrokenExecutor):
                return self._pool.submit(outcome, case)
        self.close()
        self._pool = self.enter_context(workers.processes(1))
        return self._pool.submit(outcome, case)


def _is_lost(future: Future[Row]) -> bool:
    return future.cancelled() or isinstance(future.exception(), BrokenExecutor)


def _received(future: Future[Row]) -> Row:
    try:
        return future.result()
    except Exception as error:
        return failure(error)
