"""How long a computation may go on."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager
from typing import TypeVar

from orbound.support import interrupts

T = TypeVar("T")

_POLL_SECONDS, _GRACE_SECONDS, _BEAT_SECONDS = 0.02, 0.5, 0.7


class _Clock:
    """Seconds that stand still while any thread of this process compiles kernels.

    Compiling is paid once per installation, so no budget counts it.
    """

    def __init__(self) -> None:
        self._state = 0.0, math.inf  # the length of past pauses, and the start of this one

    def now(self) -> float:
        paused, since = self._state
        return min(time.monotonic(), since) - paused

    @property
    def paused_seconds(self) -> float:
        return time.monotonic() - self.now()

    def pause(self) -> None:
        self._state = self._state[0], time.monotonic()

    def resume(self) -> None:
        self._state = self.paused_seconds, math.inf


clock = _Clock()


class Budget:
    """A time limit that can also be ended early. Long computations poll `spent`.

    Attributes:
        pace: The share of the time in which a solver in another process may work.
        work: What has been charged to it. Unlike time, that is the same on every run. A unit takes
            about a second.
    """

    def __init__(self, seconds: float = math.inf, elapsed: float = 0.0) -> None:
        self.seconds = seconds
        self.pace = 1.0
        self.stopped_by: str | None = None
        self.work = 0.0
        self._most_work = self._stopped_at = math.inf
        self._whole: Budget | None = None
        self._start = clock.now() - elapsed

    def elapsed(self) -> float:
        return clock.now() - self._start

    def refund(self, seconds: float) -> None:
        """Takes back time that another process spent compiling."""
        self._start += seconds

    def at_most(self, seconds: float) -> "Budget":
        """A budget that ends after so many seconds, or when this one does."""
        part = Budget(min(seconds, self.seconds - self.elapsed()))
        part._whole = self
        return part

    def part(self, share: float) -> "Budget":
        """`at_most` a share of the time that is left."""
        return self.at_most(share * (self.seconds - self.elapsed()))

    def of_work(self, most: float) -> "Budget":
        """A budget that ends once more work than this is charged to it, or when this one does."""
        part = self.part(1)
        part._most_work = most
        return part

    def charge(self, work: float) -> None:
        self.work += work
        if self.work > self._most_work:
            self.stop("work limit")
        if self._whole is not None:
            self._whole.charge(work)

    def spent(self) -> bool:
        if self._whole is not None and self._whole.spent():
            return True
        if self.stopped_by is None and self.elapsed() >= self.seconds:
            self.stop("time limit")
        return self.stopped_by is not None

    def is_resting(self) -> bool:
        """Whether such a solver should stand still just now."""
        resting = self.elapsed() / _BEAT_SECONDS % 1 >= self.pace
        return resting or (self._whole is not None and self._whole.is_resting())

    def stop(self, reason: str) -> None:
        """The first reason stands: a worker that dies of Ctrl-C is not why the search ended."""
        if self.stopped_by is None:
            self.stopped_by, self._stopped_at = reason, self.elapsed()

    def overdue(self) -> bool:
        """Over 0.5 s past the limit. Even the search for a first plan ends then."""
        return self.elapsed() > min(self.seconds, self._stopped_at) + _GRACE_SECONDS

    def run(
        self,
        solve: Callable[[], T],
        interrupt: Callable[[], object],
        poll: Callable[[], object] = lambda: None,
    ) -> T:
        """Runs a blocking solver, and interrupts it once the budget is spent.

        The solver gets a thread, because Python handles Ctrl-C only while the main thread is free.
        """
        with ThreadPoolExecutor(1) as executor:
            future = executor.submit(solve)
            try:
                while not wait([future], _POLL_SECONDS).done and not self.spent():
                    poll()
            finally:
                while not future.done():  # A solver that is still starting misses an interrupt.
                    interrupt()
                    wait([future], _POLL_SECONDS)
            return future.result()

    def catching_ctrl_c(self) -> AbstractContextManager[None]:
        """The first Ctrl-C or SIGTERM spends the budget; a second one raises KeyboardInterrupt."""
        return interrupts.deferred(lambda: self.stop("interrupt"))
