"""A problem that no one master holds, and that is solved as a series of simpler problems."""

from collections.abc import Callable
from typing import Protocol, runtime_checkable

from orbound.core.problem import Problem
from orbound.core.result import Result
from orbound.search.run import Run

Solve = Callable[[Problem, Run], Result]

Series = Callable[[Run, Solve], Result]
"""Has the simpler problems solved, and puts its own result together from theirs."""


@runtime_checkable
class Serial(Protocol):
    """A problem that may need a series."""

    def series(self) -> Series | None: ...
