"""How long a computation may go on."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import ClassVar, TypeVar

T = TypeVar("T")

_POLL_SECONDS, _GRACE_SECONDS = 0.02, 0.5


class Budget:
    """A time limit that can also be ended early. Long computations poll `spent`."""

    compile_seconds: ClassVar[float] = 0.0
    """Time spent compiling kernels. It is paid once per installation, so no budget counts it."""

    def __init__(self, seconds: float = math.inf, elapsed: float = 0.0) -> None:
        self.seconds = seconds
        self.stopped_by: str | None = None
        self._stopped_at = math.inf
        self._whole: Budget | None = None
        self._start = time.monotonic() - Budget.compile_seconds - elapsed

    def elapsed(self) -> float:
        return time.monotonic() - Budget.compile_seconds - self._start

    def at_most(self, seconds: float) -> "Budget":
        """A budget that ends after so many seconds, or when this one does."""
        part = Budget(min(seconds, self.seconds - self.elapsed()))
        part._whole = self
        return part

    def part(self, share: float) -> "Budget":
        """`at_most` a share of the time that is left."""
        return self.at_most(share * (self.seconds - self.elapsed()))

    def spent(self) -> bool:
        if self._whole is not None and self._whole.spent():
            return True
        if self.stopped_by is None and self.elapsed() >= self.seconds:
            self.stop("time limit")
        return self.stopped_by is not None

    def stop(self, reason: str) -> None:
        self.stopped_by, self._stopped_at = reason, min(self._stopped_at, self.elapsed())

    def overdue(self) -> bool:
        """Spent for so long that not even what every result should have is worth the wait."""
        return self.elapsed() > min(self.seconds, self._stopped_at) + _GRACE_SECONDS

    def run(self, solve: Callable[[], T], interrupt: Callable[[], object]) -> T:
        """Runs a blocking solver, and interrupts it once the budget is spent.

        The solver gets a thread, because Python handles Ctrl-C only while the main thread is free.
        """
        with ThreadPoolExecutor(1) as executor:
            future = executor.submit(solve)
            try:
                while not wait([future], _POLL_SECONDS).done and not self.spent():
                    pass
            finally:
                while not future.done():  # A solver that is still starting misses an interrupt.
                    interrupt()
                    wait([future], _POLL_SECONDS)
            return future.result()

    @contextmanager
    def catching_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C spends the budget; a second one raises KeyboardInterrupt."""
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield
            return

        def handle(*_: object) -> None:
            self.stop("interrupt")
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, handle)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
