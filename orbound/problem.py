"""What the search needs to know of a problem."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from orbound.model import Model, Weights
from orbound.options import Options
from orbound.result import Solution


@runtime_checkable
class Problem(Protocol):
    """A sum of column costs to minimize, and perhaps a min-max objective beside it.

    The min-max objective takes finitely many values, its *levels*. Whatever is feasible at one
    level is feasible, at the same cost, at every higher one. With one objective there is one level.
    """

    @property
    def kind(self) -> str:
        """The problem's name in results."""

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of its one or two objectives."""

    @property
    def levels(self) -> Sequence[float]:
        """Ascending. It holds the second objective of every solution."""

    @property
    def maximizes(self) -> bool:
        """Whether its models minimize the negative of its one objective."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know of how it is solved."""

    def obstacle(self) -> str | None:
        """Why there is no solution, if that shows without solving."""

    def model(self, level: float, options: Options) -> Model:
        """The problem of minimizing the first objective, with the second at most `level`."""

    def level_of(self, weights: Weights) -> float:
        """The least second objective at which these weights, whole or not, are feasible."""

    def solution(self, weights: Weights) -> Solution:
        """Whole weights in the user's terms."""
