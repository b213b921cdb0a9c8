"""Failures of the machine or the cluster. They end a search, and leave what it found valid."""

import errno
from enum import StrEnum

_NO_MEMORY = ("failed to map segment", "can't start new thread", "std::bad_alloc")
"""What the loader, `threading` and C++ say in the place of a MemoryError."""


class Cause(StrEnum):
    """The values are what a stopped result gives as its reason."""

    MEMORY = "running out of memory"
    WORKER = "the loss of a worker"
    SCHEDULER = "the loss of the scheduler"
    TASK = "a task that the workers did not finish"


class Breakdown(Exception):
    """Its message is a sentence for the result's notes."""

    def __init__(self, cause: Cause, message: str) -> None:
        super().__init__(message)
        self.cause = cause


def is_out_of_memory(error: BaseException | None) -> bool:
    """Also if a library has wrapped the cause in an error of its own."""
    return error is not None and (
        isinstance(error, MemoryError)
        or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
        or any(words in str(error) for words in _NO_MEMORY)
        or is_out_of_memory(error.__context__)
    )
