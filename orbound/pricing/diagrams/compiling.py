"""From a block's constraints to its diagram.

The short constraints go in first. Then come the *counters*, long sums such as a
month's hours, one at a time: each multiplies the size, and is pruned best against a reduced
diagram. Once the diagram is large, a counter waits until a shortest path breaks it, as vertices do
in DSSR. Until then the diagram is a relaxation, and its shortest path is still a bound.
"""

import numpy as np

from orbound.pricing.diagrams.diagram import Diagram
from orbound.pricing.diagrams.encoding import Encoding
from orbound.pricing.diagrams.intersection import intersection
from orbound.pricing.diagrams.ordering import good_order
from orbound.support import program
from orbound.support.arrays import Ints
from orbound.support.budget import Budget
from orbound.support.program import Linear, Program
from orbound.support.sat.checking import Checker
from orbound.support.sat.programs import model_for

MOST_ARCS = 8_000_000
"""Of one diagram, before it is reduced. Building one of this size takes about 300 MB."""

ALL_ARCS = 70_000_000
"""Of all the diagrams of a problem together. An arc takes about 11 bytes."""

_AT_ONCE = 1 << 17

_SMALL = 30_000
"""A diagram of up to so many arcs takes the next counter without waiting."""

_MOST_VALUES, _MOST_COUNTERS, _LARGEST_VALUE = 10_000, 24, 2**53


class Allowance:
    """The arcs that the diagrams of one problem may still add."""

    def __init__(self) -> None:
        self.arcs = ALL_ARCS


class Compilation:
    """A diagram with all of a block's solutions among its paths, and what it still leaves out.

    Attributes:
        diagram: None until `begin` has succeeded.
        failed: Whether the block has no diagram that is of use.
    """

    def __init__(self, block: Program, allowance: Allowance) -> None:
        self.diagram: Diagram | None = None
        self.failed = not (len(block) and block.is_discrete and all(map(_is_small, block.domains)))
        self._block, self._allowance = block, allowance
        self._waiting: list[Linear] = []
        self._too_large: list[Linear] = []
        self._order = np.arange(0)
        self._unencoded: Checker | None = None

    @property
    def is_exact(self) -> bool:
        """Whether every path is a solution. If so, the diagram never changes again."""
        left_out = self._waiting or self._too_large or self._unencoded
        return self.diagram is not None and not left_out

    def begin(self, budget: Budget) -> None:
        """Does nothing if that is done. If the budget runs out, the next call starts anew."""
        if self.diagram is not None or self.failed:
            return
        block, encoding = self._block, Encoding(self._block)
        order = good_order(len(encoding.domains), encoding.sums)
        self._order, layers = np.array(order), np.argsort(order).tolist()
        sums = [_by_layer(each, layers) for each in encoding.sums]
        counters = sorted(filter(self._is_counter, sums), key=lambda each: -len(each.variables))
        self._waiting = counters[:_MOST_COUNTERS]
        waiting = set(self._waiting)
        short = [each for each in sums if each not in waiting]
        if encoding.left_out:
            rest = Program(block.domains, block.integer, tuple(encoding.left_out))
            self._unencoded = Checker(model_for(rest))
        free = Diagram.unconstrained(order, [program.members(each) for each in encoding.domains])
        self._keep(self._with_all(free, short, budget))
        self.failed = self.diagram is None and not budget.spent()
        while self.diagram and self.diagram.arcs <= _SMALL and self._waiting and not budget.spent():
            self._add(self._waiting[0], budget)

    def complete(self, budget: Budget) -> None:
        """Adds every counter that fits."""
        self.begin(budget)
        while self.diagram and self._waiting and not budget.spent():
            self._add(self._waiting[0], budget)

    def admits(self, values: Ints) -> bool:
        """Whether the values of a path are a solution."""
        if any(self._breaks(values, each) for each in (*self._waiting, *self._too_large)):
            return False
        return self._unencoded is None or self._unencoded.fault(values.tolist()) is None

    def rule_out(self, values: Ints, budget: Budget) -> bool:
        """Adds a counter that these values break. False if none is left to try."""
        broken = next((each for each in self._waiting if self._breaks(values, each)), None)
        if broken is not None:
            self._add(broken, budget)
        return broken is not None and not budget.spent()

    def _with_all(self, diagram: Diagram, sums: list[Linear], budget: Budget) -> Diagram | None:
        """At once if that stays small. Else a few at a time, as reducing merges many states."""
        sums, count = sorted(sums, key=lambda each: -each.variables[0]), len(sums)
        work = 0
        while sums:
            room = min(max(_AT_ONCE, 6 * diagram.arcs) if count > 1 else MOST_ARCS, self._room())
            new = intersection(diagram, sums[:count], room, budget)
            work += room if new is None else new.arcs
            if new is not None:
                diagram, sums, count = new, sums[count:], 2 * count
            elif count == 1:
                return None
            else:
                count = max(min(count, len(sums)) // 8, 1)
            if sums and (work > 3 * MOST_ARCS or budget.spent()):
                return None
        return diagram

    def _add(self, counter: Linear, budget: Budget) -> None:
        assert self.diagram is not None
        new = intersection(self.diagram, [counter], self._room(), budget)
        self._keep(new)
        if new is not None or not budget.spent():
            self._waiting.remove(counter)
            self._too_large += [counter] * (new is None)

    def _keep(self, new: Diagram | None) -> None:
        if new is not None:
            self._allowance.arcs -= new.arcs - (self.diagram.arcs if self.diagram else 0)
            self.diagram = new

    def _room(self) -> int:
        return max(min(MOST_ARCS, self._allowance.arcs), 1)

    def _is_counter(self, linear: Linear) -> bool:
        layers = linear.variables
        return len(layers) > 3 and 2 * (layers[-1] - layers[0]) > len(self._order)

    def _breaks(self, values: Ints, counter: Linear) -> bool:
        total = int(values[self._order[list(counter.variables)]] @ np.array(counter.coefficients))
        return not program.contains(counter.domain, total, total)


def _is_small(domain: program.Domain) -> bool:
    return program.size(domain) <= _MOST_VALUES and max(-domain[0], domain[-1]) <= _LARGEST_VALUE


def _by_layer(linear: Linear, layers: list[int]) -> Linear:
    """A sum of no variables is judged in the first layer."""
    pairs = sorted(zip([layers[k] for k in linear.variables], linear.coefficients, strict=True))
    variables, coefficients = zip(*pairs or [(0, 0)], strict=True)
    return Linear(variables, coefficients, linear.domain)
