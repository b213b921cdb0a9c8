"""What the methods ask of a solver."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from orbound.support.budget import Budget

Form = Mapping[int, int]
"""Whole coefficients of integer variables, by the variables' indices."""


@dataclass(frozen=True)
class Linear:
    """A user's expression: coefficients by the variables' indices, and a constant."""

    terms: Mapping[int, float]
    offset: float


class Stopped(Exception):
    """The budget was spent before a solve had its proof."""


class Unbounded(Exception):
    """The model has solutions, and the form has no minimum over them."""


class Solver(Protocol):
    """A private copy of the user's model."""

    @property
    def largest_coefficient(self) -> int:
        """In an objective with a larger one, the solver cannot tell neighbouring values apart."""

    def read(self, expression: Any) -> Linear:
        """Raises InputError unless this is a linear expression in the model's variables."""

    def is_integer(self, index: int) -> bool: ...

    def name(self, index: int) -> str: ...

    def minimize(
        self, form: Form, limits: Sequence[tuple[Form, int]], budget: Budget
    ) -> Sequence[float] | None:
        """The values of a proven optimum among the solutions that exceed none of the limits.

        They are checked against the user's model, and integer variables have `int` values.
        None says that there is no such solution.
        May raise `Stopped` or `Unbounded`.
        """


def evaluate(form: Form, values: Sequence[float]) -> int:
    return sum(coefficient * int(values[index]) for index, coefficient in form.items())
