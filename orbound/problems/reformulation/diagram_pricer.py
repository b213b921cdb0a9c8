"""Pricing, reduced-cost fixing and enumeration on a block's decision diagram."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbound.core.columns import Column
from orbound.core.pricer import Duals, Priced
from orbound.core.rows import Row
from orbound.pricing.diagrams.diagram import Diagram
from orbound.problems.reformulation.counts import Bound, Outside, Takes, Within
from orbound.problems.reformulation.subproblem import ReducedCosts, Subproblem, values_of
from orbound.support.arrays import Bools, Floats, Ints
from orbound.support.budget import Budget

_MOST_COLUMNS = 30
"""Identical blocks get a column for each copy in one call, up to so many."""

_WORTH_FIXING = 0.25
"""A row that fixes a smaller share of the free variables costs the tree more than it gains."""

_CACHED_BOUNDS = 500


class _Costs(NamedTuple):
    choices: Floats
    arcs: Floats | None
    reduced: ReducedCosts


class DiagramPricer:
    """A shortest path. It compiles the diagram in its first call.

    If the diagram leaves out a constraint that the path breaks, the path is only a bound.
    """

    name = "diagram"

    def __init__(self, subproblem: Subproblem, most_listed: int = 0) -> None:
        self._subproblem, self._compilation = subproblem, subproblem.compilation
        self._most_listed = most_listed
        self._beyond: dict[tuple[Bound, ...], Bools] = {}

    def prepare(self, budget: Budget) -> Diagram | None:
        """Branching on arcs needs a diagram that stays as it is, so copies leave no counter out."""
        compilation = self._compilation
        (compilation.complete if len(self._subproblem.copies) > 1 else compilation.begin)(budget)
        return compilation.diagram

    def price(self, duals: Duals, budget: Budget) -> Priced:
        bound = -math.inf
        while (diagram := self.prepare(budget)) and (costs := self._costs(diagram, duals)):
            length, path = diagram.shortest(costs.choices, costs.arcs)
            if length == math.inf:
                return Priced([], length)
            values = diagram.solution(path)
            bound = length + duals.constant - costs.reduced.error(values)
            if length + duals.constant >= -duals.tolerance:
                break
            if self._compilation.admits(values):
                others = self._disjoint(diagram, costs, values, -duals.constant)
                return Priced([self._column(each) for each in (values, *others)], bound)
            if not self._compilation.rule_out(values, budget):
                break
        return Priced([], bound)

    def fix(self, duals: Duals, below: float, budget: Budget) -> Row | None:
        """Narrows each variable to the values that some path below the reduced cost gives it."""
        diagram = self._compilation.diagram
        if not diagram or not diagram.nodes or not (costs := self._costs(diagram, duals)):
            return None
        through = diagram.through(costs.choices, costs.arcs) + duals.constant
        if not (kept := through < below).any():
            return None
        before, after = _ranges(diagram, through < math.inf), _ranges(diagram, kept)
        size, index = len(self._subproblem), self._subproblem.index
        narrowed = np.flatnonzero((before != after).any(axis=0)[:size])
        if len(narrowed) <= _WORTH_FIXING * np.count_nonzero(before[0] < before[1]):
            return None
        bounds = zip(narrowed.tolist(), *after[:, narrowed].tolist(), strict=True)
        return Row(Outside(index, tuple(bounds)), upper=0, block=index)

    def enumerate(self, duals: Duals, below: float, budget: Budget) -> Sequence[Column] | None:
        diagram = self._compilation.diagram
        if not diagram or not (costs := self._costs(diagram, duals)) or costs.arcs is not None:
            return None
        paths = diagram.below(costs.choices, below - duals.constant, self._most_listed)
        if paths is None:
            return None
        solutions = filter(self._compilation.admits, map(diagram.solution, paths))
        return [self._column(each) for each in solutions]

    def confined(self, column: Column, window: range) -> Row | None:
        subproblem = self._subproblem
        variables = zip(
            values_of(column), subproblem.links, subproblem.program.integer, strict=True
        )
        bounds = tuple(
            (k, value, value)
            for k, (value, links, integer) in enumerate(variables)
            if integer and links and not any(row in window for row, _ in links)
        )
        index = subproblem.index
        return Row(Outside(index, bounds), upper=0, block=index) if bounds else None

    def _column(self, values: Ints) -> Column:
        return self._subproblem.column(values[: len(self._subproblem)].tolist())

    def _costs(self, diagram: Diagram, duals: Duals) -> _Costs | None:
        """None if a row counts something that no arc can be charged for."""
        per_unit = np.zeros(diagram.layers)
        reduced = self._subproblem.reduced_costs(duals)
        per_unit[: len(self._subproblem)] = reduced.per_unit
        choices, arcs = per_unit[diagram.variables] * diagram.values, None
        for row, dual in duals.added:
            match row.count:
                case _ if not dual:
                    pass
                case Outside(bounds=bounds):
                    choices[self._outside(diagram, bounds)] = math.inf
                case Within(bounds=[(variable, _, _)] as bounds):
                    inside = (diagram.variables == variable) & ~self._outside(diagram, bounds)
                    choices[inside] -= dual
                case Takes(arc=arc):
                    arcs = np.zeros(diagram.arcs) if arcs is None else arcs
                    arcs[arc] -= dual
                case _:
                    return None
        return _Costs(choices, arcs, reduced)

    def _outside(self, diagram: Diagram, bounds: tuple[Bound, ...]) -> Bools:
        """The choices that break a bound. They are the same in each of a block's diagrams."""
        if bounds not in self._beyond:
            if len(self._beyond) > _CACHED_BOUNDS:
                self._beyond.clear()
            least, most = np.full(diagram.layers, -math.inf), np.full(diagram.layers, math.inf)
            for variable, low, high in bounds:
                least[variable], most[variable] = low, high
            values, variables = diagram.values, diagram.variables
            self._beyond[bounds] = (values < least[variables]) | (values > most[variables])
        return self._beyond[bounds]

    def _disjoint(self, diagram: Diagram, costs: _Costs, values: Ints, limit: float) -> list[Ints]:
        """Further paths for the other copies. Each earns nothing from a variable that is taken."""
        choices, found = costs.choices.copy(), list[Ints]()
        for _ in range(min(len(self._subproblem.copies), _MOST_COLUMNS) - 1):
            if not (taken := (values[diagram.variables] != 0) & (choices < 0)).any():
                break
            choices[taken] = math.inf
            length, path = diagram.shortest(choices, costs.arcs)
            if not length < limit or not self._compilation.admits(values := diagram.solution(path)):
                break
            found.append(values)
        return found


def _ranges(diagram: Diagram, chosen: Bools) -> Floats:
    """For each variable, the least and the greatest value among these choices."""
    ranges = np.repeat([[math.inf], [-math.inf]], diagram.layers, axis=1)
    np.minimum.at(ranges[0], diagram.variables[chosen], diagram.values[chosen])
    np.maximum.at(ranges[1], diagram.variables[chosen], diagram.values[chosen])
    return ranges
