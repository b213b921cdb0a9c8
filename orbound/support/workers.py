"""Executors for work in parallel: processes on this machine, or a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
)
from contextlib import contextmanager, suppress
from multiprocessing import connection
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

from orbound.support import arrays
from orbound.support.breakdowns import Breakdown, Cause, is_out_of_memory
from orbound.support.errors import InputError, SolverError
from orbound.support.spelling import option

_BLAS_THREADS = "OPENBLAS_NUM_THREADS"
_WATCH_SECONDS, _CANCEL_SECONDS = 2.0, 1.0
_UNGUARDED = 78
"""The exit code of a worker that imports the user's script, and is told by it to start workers."""


def checked_jobs(jobs: int) -> float:
    return arrays.whole_limit(option("jobs"), jobs)


def script_is_guarded() -> bool:
    """False if the user's script has no test of `__name__`, so that a worker would run it again."""
    try:
        return b"__name__" in Path(sys.modules["__main__"].__file__ or "").read_bytes()
    except (AttributeError, OSError):
        return True


@contextmanager
def processes(count: int) -> Iterator[Executor]:
    """They leave Ctrl-C to this process, and end at once when it leaves the block, or dies."""
    if _is_starting_worker():
        raise SystemExit(_UNGUARDED)
    context = multiprocessing.get_context("spawn")  # Forking is not safe beside solver threads.
    try:
        theirs, ours = context.Pipe(duplex=False)
        executor = _Pool(count, context, initializer=_follow, initargs=(theirs,))
    except OSError as error:
        raise SolverError(f"cannot start a worker process: {error.strerror or error}") from None
    # Idle BLAS threads spin, and would take the other workers' cores. NumPy reads this on import.
    unset = _BLAS_THREADS not in os.environ
    os.environ.setdefault(_BLAS_THREADS, "1")
    try:
        yield executor
    finally:
        if unset:
            os.environ.pop(_BLAS_THREADS, None)
        one_died = bool(connection.wait([each.sentinel for each in executor.started], 0))
        ours.close()
        executor.kill()
    if one_died and any(process.exitcode == _UNGUARDED for process in executor.started):
        raise SolverError(
            "each worker process imports this script, so a script that uses jobs needs the guard "
            "`if __name__ == '__main__':`"
        )


@contextmanager
def dask_cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at this address, and how many threads its workers have."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'orbound[dask]'") from None
    # Dask logs a traceback for each failure. Those that matter come back as errors of tasks.
    with _silenced("distributed", "tornado", "asyncio", "concurrent.futures"):
        try:
            client = Client(address, timeout=10, set_as_default=False)
            threads = sum(client.nthreads().values())
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            yield client.get_executor(pure=False), threads
        finally:
            with suppress(OSError):
                client.close(timeout=2)


@contextmanager
def watching(executor: Executor) -> Iterator[None]:
    """Warns whenever a Dask cluster is left with no workers, since Dask then waits in silence."""
    client, ended = _dask_client(executor), threading.Event()

    def watch() -> None:
        had_workers = True
        with suppress(Exception):  # The tasks tell of a scheduler that is gone.
            while not ended.is_set():
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    logging.getLogger("orbound").warning(
                        "The Dask cluster has no workers. Waiting for one to join."
                    )
                had_workers = has_workers
                ended.wait(_WATCH_SECONDS)

    if client is not None:
        threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def submit(executor: Executor, *task: Any) -> Future[Any]:
    """Raises a Breakdown if the executor can take no more work."""
    try:
        return executor.submit(*task)
    except Exception as error:  # Dask's errors have no common base.
        if _is_starting_worker():
            raise  # Python's own message asks for the guard that the script lacks.
        raise breakdown(executor, error) from None


def cancel(futures: Iterable[Future[Any]]) -> None:
    """Waits only briefly: Dask blocks until its scheduler answers, which it may never do."""
    left = list(futures)
    thread = threading.Thread(target=lambda: [each.cancel() for each in left], daemon=True)
    if left:
        thread.start()
        thread.join(_CANCEL_SECONDS)


def breakdown(executor: Executor, error: BaseException) -> Breakdown:
    """What it means that the executor, and not the task's own code, raised this error."""
    client = _dask_client(executor)
    if client is not None and client.status != "running":
        return Breakdown(Cause.SCHEDULER, "The connection to the Dask scheduler was lost.")
    if is_out_of_memory(error):
        return Breakdown(Cause.MEMORY, "A worker ran out of memory.")
    if isinstance(error, BrokenExecutor):
        return Breakdown(Cause.WORKER, "A worker was killed or crashed.")
    if type(error).__name__ == "KilledWorker":
        return Breakdown(Cause.WORKER, "Dask gave up on a task, as the workers that ran it died.")
    if isinstance(error, CancelledError):
        return Breakdown(Cause.TASK, "A task was cancelled before a worker finished it.")
    words = " ".join(f"{type(error).__name__}: {error}".split())
    return Breakdown(Cause.TASK, f"The workers could not run a task ({words}).")


class _Pool(ProcessPoolExecutor):
    """Its processes start with Ctrl-C blocked, as they take a while to get to ignoring it."""

    started: frozenset[BaseProcess] = frozenset()

    def submit(self, task: Any, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        with _ctrl_c_blocked():
            try:
                return super().submit(task, *arguments, **keywords)
            finally:
                self.started |= set((self._processes or {}).values())

    def kill(self) -> None:
        for process in self.started:
            process.kill()
        if self._result_queue is not None:
            # Or else the pool would wait for ever for the rest of an answer that was half sent.
            self._result_queue._writer.close()  # type: ignore[attr-defined]
        self.shutdown(cancel_futures=True)


@contextmanager
def _ctrl_c_blocked() -> Iterator[None]:
    """In this thread, and in the processes that it starts."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _silenced(*names: str) -> Iterator[None]:
    below = [name for name in list(logging.root.manager.loggerDict) if name.startswith(names)]
    levels = {logger: logger.level for logger in map(logging.getLogger, [*names, *below])}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


def _is_starting_worker() -> bool:
    """Whether this is a new worker process that is still importing its parent's script."""
    return getattr(multiprocessing.current_process(), "_inheriting", False)


def _dask_client(executor: Executor) -> Any:
    """None for any other executor."""
    is_dask = type(executor).__module__.startswith("distributed.")
    return getattr(executor, "_client", None) if is_dask else None


def _follow(lifeline: Any) -> None:
    def wait() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()
