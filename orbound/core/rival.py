"""Another method for the same problem, which runs beside the search and shares what it finds."""

from typing import Protocol, runtime_checkable

from orbound.bounds import LowerSet
from orbound.core.columns import Primal
from orbound.core.options import Options
from orbound.support.budget import Budget


class Rival(Protocol):
    """`search` runs in a thread of its own, while the rest is called."""

    @property
    def name(self) -> str: ...

    @property
    def is_alone(self) -> bool:
        """Whether column generation is of no use, so that the whole problem is left to it."""

    @property
    def is_finished(self) -> bool:
        """Whether more time would be of no use."""

    @property
    def has_proof(self) -> bool:
        """Whether its plans are proven to be the optimum or the front, or there are none."""

    def search(self, start: Primal | None, budget: Budget) -> None:
        """Goes on, from the cheapest plan so far, until it is finished or the budget is spent."""

    def lower_set(self) -> LowerSet:
        """Valid at any moment."""

    def new_plans(self) -> list[Primal]:
        """Feasible solutions that it has found since the last call."""


@runtime_checkable
class Contested(Protocol):
    """A problem that has a rival."""

    def rival(self, options: Options) -> Rival | None: ...
