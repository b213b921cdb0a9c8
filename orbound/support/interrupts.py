"""Ctrl-C, and SIGTERM, by which a batch system or `timeout` asks for the same."""

import math
import multiprocessing
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ECHO_SECONDS = 1.0
"""`timeout` sends SIGTERM to the process and then to its group. Those two are one request."""


@contextmanager
def raising() -> Iterator[None]:
    """SIGTERM raises KeyboardInterrupt, as Ctrl-C does. An inner block may take both over."""
    with _handled_by(signal.default_int_handler):
        yield


@contextmanager
def deferred(stop: Callable[[], None]) -> Iterator[None]:
    """The first interrupt calls `stop`, and a second one raises KeyboardInterrupt."""
    first = math.inf

    def handle(number: int, _: object) -> None:
        nonlocal first
        if first == math.inf:
            first = time.monotonic()
            stop()
        elif number == signal.SIGINT or time.monotonic() > first + _ECHO_SECONDS:
            raise KeyboardInterrupt

    with _handled_by(handle):
        yield


@contextmanager
def aborting() -> Iterator[None]:
    """An interrupt ends the block with KeyboardInterrupt, whatever the code inside catches."""
    received = threading.Event()

    def handle(*_: object) -> None:
        received.set()
        raise KeyboardInterrupt

    try:
        with _handled_by(handle):
            yield
    finally:
        if received.is_set():  # Native code may have turned it into another error.
            raise KeyboardInterrupt


@contextmanager
def _handled_by(handler: Callable[..., object]) -> Iterator[None]:
    """A signal that the program ignores, or has its own handler for, is left alone."""
    numbers = [signal.SIGINT] if threading.current_thread() is threading.main_thread() else []
    if numbers and multiprocessing.parent_process() is None:  # A pool ends its workers by SIGTERM.
        numbers.append(signal.SIGTERM)
    before = {
        number: present
        for number in numbers
        if (present := signal.getsignal(number)) is signal.default_int_handler
        or (number, present) == (signal.SIGTERM, signal.SIG_DFL)
    }
    try:
        for number in before:
            signal.signal(number, handler)
        yield
    finally:
        for number, present in before.items():
            signal.signal(number, present)
