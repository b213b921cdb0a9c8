"""A path problem as a CP-SAT circuit."""

import math
from collections.abc import Hashable
from itertools import pairwise

import numpy as np
from ortools.sat.python import cp_model

from orbound.pricing.cp_sat.real_objective import integer_scale
from orbound.pricing.paths.magnitudes import typical
from orbound.pricing.paths.problem import Path, PathProblem
from orbound.pricing.paths.span import Span
from orbound.support.arrays import Floats
from orbound.support.errors import InputError

_RESOURCE_RANGE, _WIDEST_RANGE = 2.0**24, 2.0**50
_STEPS_PER_ARC = 2.0**10
"""A resource gets a wider range than the usual one if a typical arc would have fewer steps."""

_LARGEST_SUM = 2.0**60
"""The terms of a constraint must add up within an int64."""


class Circuit:
    """A literal for each arc and each vertex, with the sink joined back to the source.

    Resources and waiting are rounded to whole numbers in the path's favour. So no feasible path is
    lost, and a path that CP-SAT returns has to be checked and priced.
    """

    def __init__(self, problem: PathProblem) -> None:
        self.model = cp_model.CpModel()
        self._problem = problem
        costs = problem.usable_costs()
        pairs = np.argwhere(np.isfinite(costs)).tolist()
        self.arcs = {(tail, head): self.model.new_bool_var("") for tail, head in pairs}
        self.visits = [self.model.new_bool_var("") for _ in range(problem.size)]
        self.terms = [(literal, float(costs[arc])) for arc, literal in self.arcs.items()]

        self.model.add_bool_and(self.visits[problem.source], self.visits[problem.sink])
        circuit: list[cp_model.ArcT] = [(*arc, literal) for arc, literal in self.arcs.items()]
        circuit += [(vertex, vertex, ~visit) for vertex, visit in enumerate(self.visits)]
        if problem.source != problem.sink:
            circuit.append((problem.sink, problem.source, self.visits[problem.sink]))
        self.model.add_circuit(circuit)
        for resource in range(len(problem.windows.minimum)):
            self._add_resource(resource)
        for item in np.flatnonzero(problem.prizes):
            self._add_prize(int(item))
        for cut in range(len(problem.cuts.penalties)):
            self._add_cut(cut)
        for members in problem.groups.T:
            self.model.add_at_most_one(self.visits[vertex] for vertex in np.flatnonzero(members))
        if len(problem.pairs):
            self._add_pairs()
        if problem.span is not None:
            self._add_span(problem.span)
        for constraint in problem.constraints:
            constraint(self.model, RouteVariables(self, problem))
        if self.model.has_objective():
            raise InputError("a side constraint may not set an objective")

    def read(self, solution: cp_model.CpSolverSolutionCallback) -> Path:
        successor = dict(arc for arc, literal in self.arcs.items() if solution.value(literal))
        path = [self._problem.source, successor[self._problem.source]]
        while path[-1] != self._problem.sink:
            path.append(successor[path[-1]])
        return tuple(path)

    def forbid(self, path: Path) -> None:
        self.model.add_bool_or(~self.arcs[arc] for arc in pairwise(path))

    def _add_prize(self, item: int) -> None:
        covering = np.flatnonzero(self._problem.covers[:, item]).tolist()
        earned = self.model.new_bool_var("")
        self.model.add_max_equality(earned, [0, *(self.visits[vertex] for vertex in covering)])
        self.terms.append((earned, -float(self._problem.prizes[item])))

    def _add_cut(self, cut: int) -> None:
        """`odd` says whether the path remembers an odd number of visits as it arrives."""
        model, cuts = self.model, self._problem.cuts
        word, bit = cut // 64, np.uint64(1 << cut % 64)
        members, memory = cuts.members[:, word] & bit != 0, cuts.memory[..., word] & bit != 0
        odd = [model.new_bool_var("") for _ in self.visits]
        for (tail, head), literal in self.arcs.items():
            if head != self._problem.sink:
                left = 1 - odd[tail] if members[tail] else odd[tail]
                kept = memory[tail, head] and tail != self._problem.source
                model.add(odd[head] == (left if kept else 0)).only_enforce_if(literal)
        for vertex, visit in enumerate(self.visits):
            model.add_implication(odd[vertex], visit)
        paying = [odd[vertex] for vertex in np.flatnonzero(members)]
        if memory.all():  # Implied, but it gives the LP a bound.
            visits = sum(self.visits[vertex] for vertex in np.flatnonzero(members))
            model.add(2 * sum(paying) >= visits - 1)
        if cuts.penalties[cut] == math.inf:
            model.add_bool_and(~each for each in paying)
        else:
            self.terms += [(each, float(cuts.penalties[cut])) for each in paying]

    def _add_pairs(self) -> None:
        problem = self._problem
        position = [self.model.new_int_var(0, problem.size, "") for _ in self.visits]
        for (tail, head), literal in self.arcs.items():
            if head != problem.sink:
                self.model.add(position[head] > position[tail]).only_enforce_if(literal)
        for pickup, delivery in problem.pairs.tolist():
            self.model.add(self.visits[pickup] == self.visits[delivery])
            in_order = self.model.add(position[pickup] < position[delivery])
            in_order.only_enforce_if(self.visits[pickup])

    def _add_span(self, span: Span) -> None:
        """A path waits by as much as it would be early anywhere, if it left late and never waited.

        Its time at a vertex is then the earliest deadline so far, plus what it has used since.
        These are equations, as CP-SAT would search a slack variable one value at a time.
        """
        model, use = self.model, np.array([span.use[arc] for arc in self.arcs])
        first, longest = min(float(span.closes.min()), span.departure[1]), span.longest_wait
        binds = span.limit < use.sum() + longest
        reach = max(longest, span.limit if binds else 0.0)
        given = [*use, *span.opens, *span.closes, span.departure[1]]
        scale = integer_scale(given, reach, _RESOURCE_RANGE)
        steps, end = (
            np.minimum(use, 2 * reach + 1 / scale) * scale,
            math.ceil(4 * reach * scale) + 4,
        )
        arrivals, times = ([model.new_int_var(0, end, "") for _ in self.visits] for _ in range(2))
        departure = math.ceil((span.departure[1] - first) * scale)
        for ((tail, head), literal), step in zip(self.arcs.items(), steps.tolist(), strict=True):
            left = departure if tail == self._problem.source else times[tail]
            model.add(arrivals[head] == left + math.ceil(step)).only_enforce_if(literal)
        early: list[cp_model.LinearExprT] = [0]
        for vertex, visit in enumerate(self.visits):
            if vertex == self._problem.sink or vertex != self._problem.source:
                opens, closes = max(span.opens[vertex] - first, 0), span.closes[vertex] - first
                model.add(arrivals[vertex] == end).only_enforce_if(~visit)
                model.add_min_equality(times[vertex], [arrivals[vertex], math.ceil(closes * scale)])
                early.append(math.floor(opens * scale) - arrivals[vertex])
        waiting = model.new_int_var(0, math.ceil(longest * scale), "")
        model.add_max_equality(waiting, early)
        if binds:
            model.add(self._sum(np.floor(steps)) + waiting <= math.floor(span.limit * scale))
        if self._problem.waiting_cost:
            self.terms.append((waiting, self._problem.waiting_cost / scale))

    def _add_resource(self, resource: int) -> None:
        windows, sink = self._problem.windows, self._problem.sink
        use = np.array([windows.use[*arc, resource] for arc in self.arcs])
        opens, closes = windows.earliest[:, resource], windows.latest[:, resource]
        given = [*use.tolist(), *opens[np.isfinite(opens)].tolist()]
        horizon = abs(float(closes[sink]))
        needed = _STEPS_PER_ARC * horizon / (typical(windows.use[..., resource]) or math.inf)
        widest = min(_WIDEST_RANGE, _LARGEST_SUM / (len(use) + len(opens)))
        scale = integer_scale(given, horizon, min(max(needed, _RESOURCE_RANGE), widest))
        self.model.add(self._sum(np.floor(use * scale)) <= math.floor(closes[sink] * scale))
        if windows.minimum[resource]:
            least = math.ceil(windows.minimum[resource] * scale)
            self.model.add(self._sum(np.ceil(use * scale)) >= least)
        if windows.waits[resource]:
            self._add_times(*(np.floor(each * scale) for each in (use, opens, closes)))

    def _sum(self, use: Floats) -> cp_model.LinearExpr:
        """What the path uses. The part that depends only on a vertex goes on its visit."""
        heads = np.array([head for _, head in self.arcs], dtype=np.int64)
        entering = np.full(self._problem.size, math.inf)
        np.minimum.at(entering, heads, use)
        entering[np.isinf(entering)] = 0
        amounts = np.concatenate([use - entering[heads], entering]).astype(np.int64).tolist()
        return cp_model.LinearExpr.weighted_sum([*self.arcs.values(), *self.visits], amounts)

    def _add_times(self, use: Floats, opens: Floats, closes: Floats) -> None:
        heads = sorted({head for _, head in self.arcs})
        times = {v: self.model.new_int_var(int(opens[v]), int(closes[v]), "") for v in heads}
        for ((tail, head), literal), amount in zip(self.arcs.items(), use.tolist(), strict=True):
            left = 0 if tail == self._problem.source else times.get(tail, 0)
            self.model.add(times[head] >= left + int(amount)).only_enforce_if(literal)


class RouteVariables:
    """The literals of one route, for side constraints. Sites go by their names."""

    def __init__(self, circuit: Circuit, problem: PathProblem) -> None:
        self._circuit = circuit
        self._vertex = problem.vertex

    def visits(self, site: Hashable) -> cp_model.IntVar:
        return self._circuit.visits[self._vertex(site)]

    def travels(self, tail: Hashable, head: Hashable) -> cp_model.IntVar:
        """Whether the route goes straight from `tail` to `head`."""
        literal = self._circuit.arcs.get((self._vertex(tail), self._vertex(head)))
        return self._circuit.model.new_constant(0) if literal is None else literal
