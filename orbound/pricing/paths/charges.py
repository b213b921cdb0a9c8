"""What cuts and branching decisions do to a path problem."""

import math
from dataclasses import dataclass

import numpy as np

from orbound.core.ng_routes import Revisits
from orbound.core.pricer import Duals
from orbound.core.row_set import size_for
from orbound.core.rows import Arcs, SubsetRow, Touches, Visits
from orbound.pricing.paths.problem import PathProblem
from orbound.pricing.paths.subset_rows import Cuts
from orbound.support.arrays import Bools, Ints
from orbound.support.errors import InputError

COUNTS = (Arcs, Revisits, SubsetRow, Touches, Visits)
"""Those that a path problem can charge for."""


def numbering(problem: PathProblem) -> Ints:
    """Columns and counts call the source 0. This swaps the two numbers, in either direction."""
    numbers = np.arange(problem.size)
    numbers[[0, problem.source]] = problem.source, 0
    return numbers


def charged(problem: PathProblem, duals: Duals) -> PathProblem:
    """The problem in which a path also pays the duals of the added rows."""
    if not any(dual for _, dual in duals.added):
        return problem
    costs, vertex = problem.costs.copy(), numbering(problem)
    head = np.append(problem.sink, vertex[1:])
    covers, prizes, penalized = [problem.covers], [problem.prizes], []
    for row, dual in duals.added:
        match row.count:
            case _ if not dual:
                pass
            case Visits(vertices) if max(vertices, default=0) < problem.size:
                costs[:, head[list(vertices)]] -= dual
            case Touches(vertices) if max(vertices, default=0) < problem.size:
                covers.append(np.zeros((problem.size, 1), np.bool_))
                covers[-1][head[list(vertices)]] = True
                prizes.append(np.array([dual]))
            case Arcs() as arcs if len(arcs.matrix) <= problem.size + 1:
                costs[vertex[arcs.tails], head[arcs.heads]] -= dual
            case SubsetRow() as subset if size_for([subset]) <= problem.size + 1:
                penalized.append((subset, -dual))
            case Revisits() as revisits:
                if problem.neighbourhoods is not None:
                    problem = problem.relaxed(problem.neighbourhoods | revisits.memory)
            case _:
                raise InputError(f"paths on {problem.size} vertices cannot count {row.count}")
    if penalized:
        problem = problem.penalized(Cuts.of(penalized, vertex, problem.sink))
    return problem.covering(np.hstack(covers)).repriced(costs, np.concatenate(prizes))


@dataclass(frozen=True, eq=False)
class Detours:
    """Where leaving a stop out of a route keeps it feasible, and makes it no longer.

    Attributes:
        skippable: The vertices of which that is true on every route that has another stop.
        alone: The vertices that make a feasible route on their own.
    """

    skippable: Bools
    alone: Bools

    def skippable_under(self, duals: Duals) -> Bools:
        """Those that the added rows give no reason to visit, apart from their items."""
        skippable = self.skippable.copy()
        for row, _ in duals.added:
            if isinstance(getattr(row.count, "memory", row.count), Arcs):
                return np.zeros_like(skippable)  # Skipping a stop makes a new arc.
            if isinstance(row.count, Visits) and row.lower > 0:
                skippable[list(row.count.vertices)] = False
        return skippable

    def without_idle(self, problem: PathProblem, duals: Duals) -> PathProblem:
        """Drops what a best route does not need: a skippable stop that earns nothing, or no more
        than its neighbour does. The cheapest idle vertex may still be visited alone.
        """
        skippable = self.skippable_under(duals)
        items = problem.covers[:, problem.prizes > 0].astype(np.float32)
        counts = items.sum(axis=1)
        redundant = skippable & (items @ items.T == counts)  # The second is, beside the first.
        idle = redundant[0].copy()
        round_trips = np.where(idle & self.alone, problem.costs[0] + problem.costs[:, 0], math.inf)
        redundant[0, round_trips.argmin()] = False
        costs = np.where(redundant | redundant.T, math.inf, problem.costs)
        return problem.repriced(costs, problem.prizes)
