"""For each arc, a lower bound on the paths that take it, from the LP of a circuit.

The LP is that of Jepsen, Petersen and Spoorendonk (2008), with subtour cuts alone.
"""

import math
from collections.abc import Iterator

import numpy as np
from ortools.linear_solver import pywraplp

from orbound.pricing.paths.magnitudes import typical
from orbound.pricing.paths.problem import PathProblem
from orbound.support import tolerances
from orbound.support.arrays import Bools, Floats
from orbound.support.budget import Budget

_ROUNDS = 60
_ARCS_PER_VERTEX = 4
"""So many arcs for each vertex enter the LP in one round."""

_DEAREST = 2.0**20
"""In typical arcs. A dearer arc counts as this, which relaxes the problem and keeps GLOP exact."""

_VIOLATION = 0.01
_PARAMETERS = "use_preprocessing:false use_dual_simplex:true"


def arc_bounds(problem: PathProblem, budget: Budget) -> Floats:
    """The bounds are Lagrangian, so those of every round hold, though arcs and cuts are missing."""
    lp = _CircuitLp(problem)
    bounds = np.where(np.isfinite(lp.costs), -math.inf, math.inf)
    for _ in range(_ROUNDS if lp.costs.min() >= -_DEAREST else 0):
        if budget.spent() or not lp.solve(budget):
            break
        least, reduced = lp.lagrangian()
        bounds = np.maximum(bounds, least + np.maximum(reduced, 0) * (1 - tolerances.OBJECTIVE))
        if not lp.extend(reduced):
            break
    prizes = problem.prizes.sum() * (1 + tolerances.OBJECTIVE)
    return np.where(np.isfinite(problem.usable_costs()), bounds * lp.unit - prizes, math.inf)


class _CircuitLp:
    """Flow on the arcs, and a share of a visit to each vertex. A free arc joins sink to source.

    Costs are in `unit`, and each resource is in units of about its limit.
    """

    def __init__(self, problem: PathProblem) -> None:
        self._source, size = problem.source, problem.size
        costs, limits = problem.usable_costs(), problem.windows.latest[problem.sink]
        arcs, units = np.isfinite(costs), np.ldexp(1.0, np.frexp(limits)[1])
        self.unit = math.ldexp(1.0, math.frexp(typical(costs))[1])
        with np.errstate(over="ignore"):
            self.costs = np.where(arcs, np.minimum(costs / self.unit, _DEAREST), math.inf)
        self._use = np.where(arcs[..., None], problem.windows.use, 0) / units
        if problem.source != problem.sink:
            self.costs[problem.sink, problem.source] = 0
        self._ends = [problem.source, problem.sink]
        self._limits = limits / units

        solver = self._solver = pywraplp.Solver.CreateSolver("GLOP")
        solver.SetSolverSpecificParametersAsString(_PARAMETERS)
        self._visits = [solver.NumVar(int(v in self._ends), 1, "") for v in range(size)]
        self._leaving = [solver.Add(-visit == 0) for visit in self._visits]
        self._entering = [solver.Add(-visit == 0) for visit in self._visits]
        self._resources = [solver.Constraint(-math.inf, most) for most in self._limits.tolist()]
        self._arcs: dict[tuple[int, int], pywraplp.Variable] = {}
        self._cuts: list[pywraplp.Constraint] = []
        self._inside, self._spared = np.zeros((2, 0, size), np.bool_)
        """Each cut allows as much flow inside a set as it has visits, but for one spared vertex."""

        first = self.costs.argsort(axis=1).argsort(axis=1) < _ARCS_PER_VERTEX
        first[self._ends] = first[:, self._ends] = True
        self._add_arcs(np.argwhere(first & np.isfinite(self.costs)).tolist())

    def solve(self, budget: Budget) -> bool:
        status = budget.run(self._solver.Solve, self._solver.InterruptSolve)
        return bool(status == pywraplp.Solver.OPTIMAL)

    def lagrangian(self) -> tuple[float, Floats]:
        """A bound on every path, less its rounding error, and each arc's reduced cost."""
        leaving, entering, resources, cuts = (
            np.array([row.dual_value() for row in rows])
            for rows in (self._leaving, self._entering, self._resources, self._cuts)
        )
        resources, cuts = np.minimum(resources, 0), np.minimum(cuts, 0)
        arcs = self.costs - leaving[:, None] - entering - self._use @ resources
        arcs -= (self._inside.T * cuts) @ self._inside
        visits = leaving + entering + cuts @ (self._inside & ~self._spared)
        taken = visits < 0
        taken[self._ends] = True
        terms = np.concatenate([self._limits * resources, visits[taken], arcs[arcs < 0]])
        error = tolerances.OBJECTIVE * sum(abs(each).sum() for each in (terms, leaving, entering))
        return math.fsum(terms) - error, arcs

    def extend(self, reduced: Floats) -> bool:
        """Adds the arcs of least reduced cost and the violated cuts, if there are any."""
        flow, known = np.zeros(reduced.shape), np.zeros(reduced.shape, np.bool_)
        for arc, variable in self._arcs.items():
            flow[arc], known[arc] = variable.solution_value(), True
        visits = flow.sum(axis=1)
        wanted = ~known & (reduced < -tolerances.FEASIBILITY)
        arcs = np.argwhere(wanted)[reduced[wanted].argsort()[: _ARCS_PER_VERTEX * len(flow)]]
        subtours = list(_subtours(flow, visits, self._source))
        self._add_arcs(arcs.tolist())
        for inside in subtours:
            self._add_cut(inside, np.arange(len(flow)) == (visits * inside).argmax())
        return bool(len(arcs) or subtours)

    def _add_arcs(self, arcs: list[list[int]]) -> None:
        for tail, head in arcs:
            variable = self._arcs[tail, head] = self._solver.NumVar(0, 1, "")
            self._solver.Objective().SetCoefficient(variable, self.costs[tail, head])
            cuts = np.flatnonzero(self._inside[:, tail] & self._inside[:, head])
            for row in self._leaving[tail], self._entering[head], *(self._cuts[k] for k in cuts):
                row.SetCoefficient(variable, 1)
            for row, amount in zip(self._resources, self._use[tail, head], strict=True):
                row.SetCoefficient(variable, amount)

    def _add_cut(self, inside: Bools, spared: Bools) -> None:
        row, members = self._solver.Constraint(-math.inf, 0), set(np.flatnonzero(inside).tolist())
        for (tail, head), variable in self._arcs.items():
            if tail in members and head in members:
                row.SetCoefficient(variable, 1)
        for vertex in np.flatnonzero(inside & ~spared):
            row.SetCoefficient(self._visits[vertex], -1)
        self._cuts.append(row)
        self._inside = np.vstack([self._inside, inside])
        self._spared = np.vstack([self._spared, spared])


def _subtours(flow: Floats, visits: Floats, source: int) -> Iterator[Bools]:
    """Sets with too much flow inside: pairs, and the clusters that the tightest pairs grow into."""
    both = np.triu(flow + flow.T)
    both[source] = both[:, source] = 0
    pairs = np.argwhere(both > tolerances.ZERO)
    vertices, cluster = np.arange(len(flow)), np.arange(len(flow))
    tightness = both[*pairs.T] / visits[pairs].max(axis=1, initial=tolerances.ZERO)
    for pair in pairs[np.argsort(-tightness, kind="stable")]:
        sets = [np.isin(vertices, pair)]
        if cluster[pair[0]] != cluster[pair[1]]:
            merged = np.isin(cluster, cluster[pair])
            cluster[merged] = cluster[pair[0]]
            sets += [merged] if merged.sum() > 2 else []
        for inside in sets:
            allowed = visits[inside].sum() - visits[inside].max()
            if flow[np.ix_(inside, inside)].sum() > allowed + _VIOLATION:
                yield inside
