"""The last look at a solution, against the problem as the user gave it.

It reads only the solution that the user gets and the problem's own data, and shares no code with
the search. Its tolerances are twice the search's, as it may add up in another order.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from ortools.linear_solver import linear_solver_pb2

from orbound.core.result import Solution
from orbound.pricing.paths.problem import PathProblem
from orbound.problems.checks.routes import route_faults
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.decomposition.decomposition import Decomposition
from orbound.problems.reformulation.problem import Reformulation
from orbound.problems.routing.problem import Routing
from orbound.problems.set_problems import SetCovering, SetPartitioning
from orbound.support import tolerances
from orbound.support.arrays import told_apart

_Terms = Sequence[float]


def faults_of(problem: object, solution: Solution) -> list[str]:
    """Each way in which the solution is infeasible, or is not worth what it says."""
    if isinstance(problem, CoveringTour | Routing | PathProblem):
        verdict = route_faults(problem, solution.routes, solution.vehicles)
        values = [[value] for value in verdict.objectives]
        return list(verdict.faults or _misstated(solution, values))
    if isinstance(problem, SetCovering):
        return list(_set_faults(problem, solution))
    if isinstance(problem, Reformulation):
        return list(_model_faults(problem, solution))
    assert isinstance(problem, Decomposition)
    return list(_decomposition_faults(problem, solution))


def _misstated(solution: Solution, objectives: Sequence[_Terms]) -> Iterator[str]:
    for stated, terms in zip(solution.objectives, objectives, strict=True):
        if abs(stated - math.fsum(terms)) > tolerances.OBJECTIVE * sum(map(abs, terms)):
            yield f"its value is {math.fsum(terms)!r}, not {stated!r}"


def _set_faults(problem: SetCovering, solution: Solution) -> Iterator[str]:
    chosen = [column.data for column, count in solution.columns or () for _ in range(count)]
    for row, count in enumerate(problem.matrix[:, chosen].sum(axis=1).tolist(), start=1):
        if count == 0 or (count > 1 and isinstance(problem, SetPartitioning)):
            yield f"row {row} is in {count} of its columns"
    yield from _misstated(solution, problem.costs[:, chosen].tolist())


def _model_faults(problem: Reformulation, solution: Solution) -> Iterator[str]:
    values = list(solution.variables.values())
    if fault := problem.statement.fault(values):
        yield f"it violates {fault}"
    sums = [
        [a * values[k] for k, a in each.terms.items()] + [each.offset] for each in problem.stated
    ]
    yield from _misstated(solution, sums)


def _decomposition_faults(problem: Decomposition, solution: Solution) -> Iterator[str]:
    model = linear_solver_pb2.MPModelProto()
    problem.solver.ExportModelToProto(model)
    values, columns = list(solution.variables.values()), solution.columns or ()
    for name, value, variable in zip(solution.variables, values, model.variable, strict=True):
        unit = min(max(abs(value), 1e-300), 1.0)
        if not _is_within([(unit, value / unit)], variable.lower_bound, variable.upper_bound) or (
            variable.is_integer and not value.is_integer()
        ):
            yield f"variable {name!r} cannot be {value!r}"

    generated: dict[str, list[tuple[float, float]]] = defaultdict(list)
    counts: Counter[int] = Counter()
    for column, count in columns:
        counts[column.block] += count
        for name, entry in column.entries.items():
            generated[name].append((entry, count))
    names = told_apart([row.name() for row in problem.solver.constraints()])
    for name, row in zip(names, model.constraint, strict=True):
        own = [(a, values[k]) for k, a in zip(row.var_index, row.coefficient, strict=True)]
        if not _is_within([*own, *generated[name]], row.lower_bound, row.upper_bound):
            yield f"it breaks row {name!r}"
    for index, block in enumerate(problem.blocks):
        if not block.at_least <= counts[index] <= block.at_most:
            yield f"it has {counts[index]} columns of block {index}"

    first = [model.objective_offset, *(column.cost * count for column, count in columns)]
    first += [v.objective_coefficient * x for v, x in zip(model.variable, values, strict=True)]
    second = [max((column.second_cost or 0.0 for column, _ in columns), default=0.0)]
    if problem.second == "sum":
        second = [(column.second_cost or 0.0) * count for column, count in columns]
        second += [cost * values[v.index()] for v, cost in problem.second_costs.items()]
    yield from _misstated(solution, [first, second][: len(problem.objectives)])


def _is_within(products: Sequence[tuple[float, float]], lower: float, upper: float) -> bool:
    """Whether Σ coefficient × value lies between the limits."""
    terms = [a * x for a, x in products]
    smallest = min((abs(a) for a, x in products if a and x), default=0.0)
    slack = min(tolerances.FEASIBILITY * smallest, tolerances.MOST_EXCESS)
    slack += tolerances.NOISE * sum(map(abs, terms))
    return lower - 2 * slack <= math.fsum(terms) <= upper + 2 * slack
