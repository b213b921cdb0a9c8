"""What the search needs to know of a problem."""

from collections.abc import Mapping
from typing import Protocol, runtime_checkable

from orbound.core.columns import Primal
from orbound.core.levels import Levels
from orbound.core.model import Model
from orbound.core.options import Options
from orbound.core.result import LpSolution, Solution
from orbound.core.rows import Row


@runtime_checkable
class Problem(Protocol):
    """A sum of column costs to minimize, and perhaps a second objective beside it.

    The values of the second objective are its *levels*. Whatever is feasible at one level is
    feasible, at the same cost, at every higher one.
    """

    @property
    def kind(self) -> str:
        """The problem's name in results."""

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of its one or two objectives."""

    @property
    def levels(self) -> Levels:
        """`SINGLE` with one objective."""

    @property
    def additive(self) -> bool:
        """Whether the second objective is the sum of the columns' second costs, not a maximum."""

    @property
    def maximizes(self) -> bool:
        """Whether its models minimize the negative of its one objective."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know of how it is solved."""

    def obstacle(self) -> str | None:
        """Why there is no solution, if that shows without solving."""

    def model(self, level: float, options: Options) -> Model:
        """The problem of minimizing the first objective, with the second at most `level`.

        An additive problem ignores the level: the search adds that row.
        """

    def level_of(self, primal: Primal) -> float:
        """The least second objective at which this solution, integer or not, is feasible."""

    def solution(self, primal: Primal) -> Solution:
        """An integer solution in the user's terms."""

    def lp_solution(self, primal: Primal, duals: Mapping[int | Row, float]) -> LpSolution:
        """An LP's in the user's terms. Own rows go by position. The caller adds its value."""
