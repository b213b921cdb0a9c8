"""A problem's models, as the search wants them."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from orbound.core.model import Model
from orbound.core.options import Options
from orbound.core.problem import Problem
from orbound.core.rows import Row, SecondCost

if TYPE_CHECKING:
    from orbound.search.loop import ColumnGeneration

_KEPT = 8


class Models:
    """Builds each level's model once, so that nodes share its pricers and their warm starts.

    Attributes:
        last: The column generation that holds the tree's master, for the next node to take over.
    """

    def __init__(self) -> None:
        self._recent: dict[float, Model] = {}
        self.last: ColumnGeneration | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Models, ()  # A model is made of closures, which cannot be sent to a worker.

    def at(self, problem: Problem, level: float, options: Options) -> Model:
        """With the user's cuts, and with what `plain_lp` leaves of the problem's own rules."""
        key = math.inf if problem.additive else level
        model = self._recent.pop(key, None) or _with_options(problem.model(key, options), options)
        self._recent[key] = model
        if len(self._recent) > _KEPT:
            del self._recent[next(iter(self._recent))]
        return model


def below(model: Model, problem: Problem, level: float) -> Model:
    """With the ε-constraint as a row, if the second objective is a sum."""
    if problem.additive and level < math.inf:
        return model.with_rows([Row(SecondCost(), upper=level)])
    return model


def _with_options(model: Model, options: Options) -> Model:
    rules = model.rules
    if options.plain_lp:
        rules = replace(rules, cuts=(), nonrobust=(), cost_step=0.0)
    integer = model.integer and _with_options(model.integer, options)
    return replace(model, rules=replace(rules, cuts=(*options.cuts, *rules.cuts)), integer=integer)
