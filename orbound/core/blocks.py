"""A block of a Dantzig-Wolfe decomposition: one subproblem, with its convexity row."""

import math
from collections.abc import Sequence
from typing import Any

from orbound.core.pricer import Pricer
from orbound.support import arrays
from orbound.support.errors import InputError


class Block:
    """A family of columns, and limits on how many of them a solution uses.

    Args:
        pricers: One, or several that are tried in order until one improves the master or proves
            that nothing does. In a `Decomposition` each may be a plain function: the last is then
            taken as exact, and the others as heuristics.
        at_least: The fewest columns of this block in a solution.
        at_most: The most. A finite limit gives a bound before column generation converges, so state
            one that some optimal solution keeps, even where the problem has none.
        keeps_pairs: Says that the last pricer keeps `duals.together` and `duals.apart`, and that
            every entry in a row with an upper limit of 1 is 0 or 1. `exact=True` can then use
            Ryan and Foster's branching, which identical machines or bins need.
    """

    def __init__(
        self,
        pricers: Any,
        at_least: float = 0,
        at_most: float = math.inf,
        *,
        keeps_pairs: bool = False,
    ) -> None:
        self.pricers: list[Pricer] = list(pricers) if isinstance(pricers, Sequence) else [pricers]
        if not self.pricers or not all(isinstance(p, Pricer) or callable(p) for p in self.pricers):
            raise InputError(f"a block needs pricers or functions, not {pricers!r}")
        self.at_least = arrays.amount("at_least", at_least)
        self.at_most = arrays.amount("at_most", at_most)
        if self.at_least > self.at_most or self.at_least == math.inf:
            raise InputError(f"no number is at least {at_least} and at most {at_most}")
        self.keeps_pairs = keeps_pairs
