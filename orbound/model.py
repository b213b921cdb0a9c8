"""A linear program with one objective and too many columns to list."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from orbound import arrays
from orbound.arrays import Floats
from orbound.budget import Budget
from orbound.columns import OWN, Column, Pricer
from orbound.errors import InputError
from orbound.table import Table

Weights = Mapping[Column, float]
"""How often a solution uses each column."""


class Block:
    """A family of columns, and limits on how many of them a solution uses.

    Args:
        pricers: One, or several that are tried in order until one improves the master or proves
            that nothing does. In a `Decomposition` each may be a plain function: the last is then
            taken as exact, and the others as heuristics.
        at_least: The fewest columns of this block in a solution.
        at_most: The most. A finite limit gives a bound before column generation converges, so state
            one that some optimal solution keeps, even where the problem has none.
    """

    def __init__(self, pricers: Any, at_least: float = 0, at_most: float = math.inf) -> None:
        self.pricers: list[Pricer] = list(pricers) if isinstance(pricers, Sequence) else [pricers]
        if not self.pricers or not all(isinstance(p, Pricer) or callable(p) for p in self.pricers):
            raise InputError(f"a block needs pricers or functions, not {pricers!r}")
        self.at_least = arrays.amount("at_least", at_least)
        self.at_most = arrays.amount("at_most", at_most)
        if self.at_least > self.at_most or self.at_least == math.inf:
            raise InputError(f"no number is at least {at_least} and at most {at_most}")


class Domain(NamedTuple):
    """The values that a variable may take."""

    lower: float = 0.0
    upper: float = math.inf
    integer: bool = True


Heuristic = Callable[[Weights, Budget], Weights | None]
"""Makes an integer solution from any columns, which need not be feasible together."""


@dataclass(frozen=True, eq=False)
class Model:
    """Minimize the cost of the columns used, with each row between `lower` and `upper`.

    Attributes:
        lower: The least value of each row, or -inf.
        upper: The greatest value of each row, or +inf.
        tabulate: Gives the costs and coefficients of any columns of the problem, also of those
            found for another of its models. A column that this one forbids costs +inf.
        blocks: Where columns come from.
        variables: Those that are there from the start, as columns of the block `OWN`.
        seeds: Columns to start from. They need not make the master feasible.
        floor: A bound that is known without solving.
        cost_step: Every integer solution costs a multiple of this; 0 if there is no such step.
        construct: A heuristic for a first solution, which it finds even when the budget is spent.
        improve: A thorough heuristic.
        stabilization: What suits this model, unless the user chooses.
        integer: What integer solutions must satisfy, if this model relaxes more than integrality.
    """

    lower: Floats
    upper: Floats
    tabulate: Callable[[Sequence[Column]], Table]
    blocks: Sequence[Block]
    variables: Mapping[Column, Domain] = field(default_factory=dict)
    seeds: Sequence[Column] = ()
    floor: float = -math.inf
    cost_step: float = 0.0
    construct: Heuristic | None = None
    improve: Heuristic | None = None
    stabilization: str = "none"
    integer: "Model | None" = None

    def domain(self, column: Column) -> Domain:
        return self.variables[column] if column.block == OWN else Domain()
