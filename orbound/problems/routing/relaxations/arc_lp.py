"""The two-index LP with subtour and rounded capacity cuts (Laporte, Nobert and Desrochers, 1985).

Arcs are priced in and cuts are separated, round by round. The bound is Lagrangian, over all arcs,
so it is valid after any round.
"""

import math

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from orbound.problems.routing.relaxations.graph import MergedGraph, vehicles_for
from orbound.support.arrays import Bools, Floats, Ints
from orbound.support.budget import Budget

_NEAREST, _SEEDS, _CUTS = 6, 120, 60
_VIOLATION = 0.01
_ROUNDS, _TAIL_ROUNDS, _TAIL = 150, 8, 1e-4
"""It ends after so many rounds, or when the last few gained less than this share."""

_SLACK_COST = 1e7
"""Of breaking a row, in typical arcs."""


class ArcLp:
    """The rows are the out-degrees, the in-degrees, the graph's sums, and then the cuts.

    A cut says that so many routes leave a set, or that one does if a *witness* in it is visited.

    Attributes:
        bound: The best so far.
        reduced_costs: A plan costs at least `bound` plus that of any one of its arcs.
    """

    def __init__(self, graph: MergedGraph) -> None:
        self._graph, size = graph, len(graph.costs)
        self.bound, self.reduced_costs = -math.inf, np.zeros((size, size))
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._rows: list[pywraplp.Constraint] = []
        self._limits: list[tuple[float, float]] = []
        self._arcs, self._variables = np.zeros((2, 0), np.int64), list[pywraplp.Variable]()
        self._sets, self._witnesses = np.zeros((0, size), np.bool_), np.zeros(0, np.int64)
        self._sums = [each - (np.arange(size) == 0)[:, None] for each in graph.sums]
        routes = graph.fewest_routes, max(graph.most_routes, graph.fewest_routes)
        for limits in [routes, *[(1, 1)] * (size - 1)] * 2 + [(-math.inf, 0)] * len(self._sums):
            self._add_row(*limits)
        self._slacks = 2 * size + len(self._sums)
        near = _cheapest(graph.costs, _NEAREST) | _cheapest(graph.costs.T, _NEAREST).T
        near[0] = near[:, 0] = True
        self._add_arcs(near | np.eye(size, dtype=np.bool_))

    def solve(self, budget: Budget, enough: float) -> None:
        """Until it converges, tails off, or its bound is `enough`."""
        bounds: list[float] = []
        while len(bounds) < _ROUNDS and self.bound < enough and (solved := self._solved(budget)):
            flow, duals = solved
            reduced = self._priced(duals)
            entering = (reduced < -1e-7 * self._graph.unit) & _cheapest(reduced, 3)
            grew = self._add_arcs(entering) + self._add_cuts(flow, len(bounds))
            bounds.append(self.bound)
            gain = self.bound - [-math.inf, *bounds[:-_TAIL_ROUNDS]][-1]
            if not grew or (gain < _TAIL * abs(self.bound) and not entering.any()):
                return

    def _solved(self, budget: Budget) -> tuple[Floats, Floats] | None:
        if budget.spent():
            return None
        solver, response = self._solver, linear_solver_pb2.MPSolutionResponse()
        solver.SetSolverSpecificParametersAsString("use_preprocessing:false use_dual_simplex:true")
        if budget.run(solver.Solve, solver.InterruptSolve) != solver.OPTIMAL:
            return None
        solver.FillSolutionResponseProto(response)
        flow = np.zeros_like(self._graph.costs)
        indices = [each.index() for each in self._variables]
        flow[*self._arcs] = np.array(response.variable_value)[indices]
        return flow, self._graph.unit * np.array(response.dual_value)

    def _priced(self, duals: Floats) -> Floats:
        """The reduced costs of all arcs. No plan takes an arc twice, which gives the bound."""
        graph, (lower, upper) = self._graph, np.array(self._limits).T
        duals = np.where(np.isinf(np.where(duals > 0, lower, upper)), 0.0, duals)
        size = len(graph.costs)
        leaving, entering, sums, cuts = np.split(duals, [size, 2 * size, self._slacks])
        reduced = graph.costs - leaving[:, None] - entering
        for dual, use in zip(sums, self._sums, strict=True):
            reduced -= dual * use
        sets = self._sets[cuts != 0].astype(np.float64)
        reduced -= (sets.T * cuts[cuts != 0]) @ (1 - sets)
        np.subtract.at(reduced, (self._witnesses, self._witnesses), cuts)
        terms = duals[duals != 0] * np.where(duals > 0, lower, upper)[duals != 0]
        terms = np.append(terms, reduced[reduced < 0])
        sizes = abs(terms).sum() + size * (abs(sums).sum() + abs(cuts).sum()) + abs(duals).sum()
        if (bound := graph.safe_sum(terms, sizes)) > self.bound:
            self.bound, self.reduced_costs = bound, reduced
        return np.asarray(reduced)

    def _add_row(self, lower: float, upper: float) -> pywraplp.Constraint:
        self._rows.append(row := self._solver.Constraint(lower, upper))
        self._limits.append((lower, upper))
        slack = self._solver.NumVar(0, math.inf, "")
        row.SetCoefficient(slack, 1 if lower > -math.inf else -1)
        self._solver.Objective().SetCoefficient(slack, _SLACK_COST)
        return row

    def _add_arcs(self, chosen: Bools) -> int:
        graph, size = self._graph, len(chosen)
        chosen = chosen & np.isfinite(graph.costs)
        chosen[*self._arcs] = False
        for tail, head in np.argwhere(chosen).tolist():
            self._variables.append(variable := self._solver.NumVar(0, math.inf, ""))
            self._solver.Objective().SetCoefficient(variable, graph.costs[tail, head] / graph.unit)
            crossed = self._counted(self._sets.T, self._witnesses, tail, head)
            for row in (tail, size + head, *(self._slacks + np.flatnonzero(crossed)).tolist()):
                self._rows[row].SetCoefficient(variable, 1)
            for row, use in enumerate(self._sums, start=2 * size):
                self._rows[row].SetCoefficient(variable, use[tail, head])
        self._arcs = np.hstack([self._arcs, np.nonzero(chosen)])
        return int(chosen.sum())

    @staticmethod
    def _counted(inside: Bools, witness: Ints, tail: Ints | int, head: Ints | int) -> Bools:
        """Whether arcs count in cuts. The first axis of `inside` has the vertices."""
        return np.asarray((inside[tail] & ~inside[head]) | ((tail == head) & (tail == witness)))

    def _add_cuts(self, flow: Floats, turn: int) -> int:
        found = _violated_sets(flow, self._graph.shares, turn)
        for inside, witness, routes in found:
            row = self._add_row(routes, math.inf)
            for arc in np.flatnonzero(
                self._counted(inside, np.array(witness), *self._arcs)
            ).tolist():
                row.SetCoefficient(self._variables[arc], 1)
            self._sets = np.vstack([self._sets, inside])
            self._witnesses = np.append(self._witnesses, witness)
        return len(found)


def _cheapest(costs: Floats, count: int) -> Bools:
    """So many in each line."""
    chosen, count = np.zeros(costs.shape, np.bool_), min(count, len(costs) - 1)
    np.put_along_axis(chosen, np.argpartition(costs, count, axis=1)[:, :count], True, axis=1)
    return chosen


def _violated_sets(flow: Floats, shares: Floats, turn: int) -> list[tuple[Bools, int, float]]:
    """Sets with their witnesses and their routes. Without a witness that is vertex 0.

    From many seeds at once, a set takes in the customer that is most strongly joined to it. Each
    seed gives the set on its way that is most violated.
    """
    size, visited = len(flow), 1 - flow.diagonal()
    both = flow + flow.T - 2 * np.diag(flow.diagonal())
    seeds = np.random.default_rng(turn).permutation(np.flatnonzero(visited[1:] > _VIOLATION) + 1)
    seeds = seeds[:_SEEDS]
    lines, newest = np.arange(len(seeds)), seeds
    steps = np.full((len(seeds), size), size)  # at which each vertex joins
    joined, loads = np.zeros(steps.shape), np.zeros((len(shares), len(seeds)))
    joined[:, 0], leaving = -math.inf, np.zeros(len(seeds))
    worst, best_step = np.full(len(seeds), _VIOLATION), np.full(len(seeds), -1)
    for step in range(size - 1):
        leaving += visited[newest] - joined[lines, newest]
        loads += shares[:, newest]
        joined += both[newest]
        steps[lines, newest], joined[lines, newest] = step, -math.inf
        shortfall = np.maximum(vehicles_for(loads), visited[seeds]) - leaving
        best_step[shortfall > worst + 1e-6] = step
        worst, newest = np.maximum(worst, shortfall), joined.argmax(axis=1)
    sets, found = steps <= best_step[:, None], dict[bytes, tuple[Bools, int, float]]()
    for line in np.lexsort((best_step, -worst.round(3))):
        if best_step[line] >= 0 and len(found) < _CUTS:
            routes = float(vehicles_for(shares @ sets[line]))
            cut = sets[line], 0 if routes else int(seeds[line]), routes or 1.0
            found.setdefault(sets[line].tobytes(), cut)
    return list(found.values())
