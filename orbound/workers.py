"""Executors for work in parallel: processes on this machine, or a Dask cluster."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

from orbound.errors import InputError

_BLAS_THREADS = "OPENBLAS_NUM_THREADS"


@contextmanager
def processes(count: int) -> Iterator[Executor]:
    """They leave Ctrl-C to this process, and end at once when it leaves the block, or dies."""
    context = multiprocessing.get_context("spawn")  # Forking is not safe beside solver threads.
    theirs, ours = context.Pipe(duplex=False)
    executor = ProcessPoolExecutor(count, context, initializer=_follow, initargs=(theirs,))
    # Idle BLAS threads spin, and would take the other workers' cores. NumPy reads this on import.
    unset = _BLAS_THREADS not in os.environ
    os.environ.setdefault(_BLAS_THREADS, "1")
    try:
        yield executor
    finally:
        if unset:
            os.environ.pop(_BLAS_THREADS, None)
        ours.close()
        executor.shutdown(wait=False, cancel_futures=True)


@contextmanager
def dask_cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """An executor on the scheduler at this address, and how many threads its workers have."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'orbound[dask]'") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    with client:
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)


def _follow(lifeline: Any) -> None:
    def wait() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(0)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=wait, daemon=True).start()
