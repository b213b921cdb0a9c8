"""The Pareto front of a CP-SAT or pywraplp model, in one call."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from orbound.compact.aneja_nair import aneja_nair
from orbound.compact.cp_sat import CpSat
from orbound.compact.epsilon_constraint import epsilon_constraint
from orbound.compact.lexicographic import lexicographic
from orbound.compact.linear import LinearModel
from orbound.compact.objective import Objective
from orbound.compact.partitioning import partitioning
from orbound.compact.scalarizer import Optimum, Scalarizer
from orbound.compact.solver import Solver, Stopped
from orbound.compact.sylva_crema import sylva_crema
from orbound.compact.two_phase import two_phase
from orbound.core.options import check_choice
from orbound.core.result import Status
from orbound.support import arrays
from orbound.support.budget import Budget
from orbound.support.errors import InputError


@dataclass(frozen=True)
class Method:
    """`search` yields each point once, and only when it is proven nondominated."""

    search: Callable[[Scalarizer], Iterator[Optimum]]
    whole_front: bool
    many_objectives: bool = False


METHODS = {
    "lexicographic": Method(lexicographic, whole_front=False, many_objectives=True),
    "aneja-nair": Method(aneja_nair, whole_front=False),
    "epsilon-constraint": Method(epsilon_constraint, whole_front=True),
    "two-phase": Method(two_phase, whole_front=True),
    "partitioning": Method(partitioning, whole_front=True),
    "sylva-crema": Method(sylva_crema, whole_front=True, many_objectives=True),
}


@dataclass(frozen=True)
class EfficientSolution:
    """A solution that no other dominates."""

    objectives: tuple[float, ...]
    _values: Sequence[float] = field(repr=False)
    _solver: Solver = field(repr=False, compare=False)

    def value(self, expression: Any) -> float:
        """The value of one of the model's variables, or of a linear expression in them."""
        linear = self._solver.read(expression)
        value = linear.offset + sum(c * self._values[index] for index, c in linear.terms.items())
        whole = value % 1 == 0 and all(map(self._solver.is_integer, linear.terms))
        return int(value) if whole else value


@dataclass(frozen=True)
class Front:
    """Nondominated points of a model, each of them proven, whatever the status.

    Attributes:
        status: OPTIMAL if the method finished, else STOPPED or INFEASIBLE.
        solutions: One for each point, from the best first objective to the worst.
        complete: Whether it is proven that the front has no other point.
        ideal: The best value of each objective, where that is known.
        nadir: The worst value of each objective on the whole front, where that is known.
        solves: How many single-objective problems went to the solver.
        reason: What stopped the search.
    """

    status: Status
    solutions: tuple[EfficientSolution, ...]
    complete: bool
    ideal: tuple[float, ...] | None
    nadir: tuple[float, ...] | None
    solves: int
    reason: str | None = None

    @property
    def points(self) -> tuple[tuple[float, ...], ...]:
        """The objective values of the solutions."""
        return tuple(solution.objectives for solution in self.solutions)


def pareto_front(
    model: cp_model.CpModel | pywraplp.Solver,
    objectives: Iterable[Any],
    *,
    method: str = "epsilon-constraint",
    maximize: bool | Sequence[bool] = False,
    time_limit: float | None = None,
) -> Front:
    """The nondominated points of a model, with a solution for each.

    Args:
        model: It is read and never changed. Its own objective is ignored.
        objectives: Two or more linear expressions in integer variables. The coefficients of each,
            or their ratios, are whole or short decimals or fractions.
        method: "epsilon-constraint", "two-phase", "partitioning" and "sylva-crema" find the whole
            front, "aneja-nair" the vertices of its convex hull, and "lexicographic" its ends.
            Only "sylva-crema" and "lexicographic" serve more than two objectives.
        maximize: For all objectives, or one for each.
        time_limit: In seconds. After it, or on Ctrl-C, the points proven so far are returned.

    >>> model = cp_model.CpModel()
    >>> x, y = model.new_int_var(0, 4, "x"), model.new_int_var(0, 4, "y")
    >>> _ = model.add(2 * x + y >= 4)
    >>> front = pareto_front(model, [x, y])
    >>> front.points, front.solutions[1].value(y)
    (((0, 4), (1, 2), (2, 0)), 2)
    """
    budget = Budget(arrays.limit("time_limit", time_limit))
    solver = _solver(model)
    scaled = _objectives(solver, objectives, maximize)
    chosen = _method(method, len(scaled))
    scalarizer = Scalarizer(solver, [objective.form for objective in scaled], budget)

    found: list[Optimum] = []
    with budget.catching_ctrl_c():
        status = _search(chosen, scalarizer, found)

    def as_written(point: Iterable[int]) -> tuple[float, ...]:
        return tuple(each.value(steps) for each, steps in zip(scaled, point, strict=True))

    ideal, points = scalarizer.ideal, [optimum.point for optimum in found]
    for place, objective in enumerate(scaled):
        steps = {point[place] for point in points}
        if len(set(map(objective.value, steps))) < len(steps):
            raise InputError(
                f"objectives[{place}]: floats cannot tell its values apart near "
                f"{objective.value(min(steps)):g}; leave out its constant, or use a coarser unit"
            )
    ran_through = chosen.whole_front and status is Status.OPTIMAL
    complete = ran_through or status is Status.INFEASIBLE or ideal in points
    nadir = _nadir(points, ideal, complete)
    return Front(
        status,
        tuple(EfficientSolution(as_written(o.point), o.values, solver) for o in sorted(found)),
        complete,
        as_written(ideal) if ideal else None,
        as_written(nadir) if nadir else None,
        scalarizer.solves,
        budget.stopped_by if status is Status.STOPPED else None,
    )


def _search(method: Method, scalarizer: Scalarizer, found: list[Optimum]) -> Status:
    try:
        if not scalarizer.find_ideal():
            return Status.INFEASIBLE
        for optimum in method.search(scalarizer):
            found.append(optimum)
    except Stopped:
        return Status.STOPPED
    return Status.OPTIMAL


def _nadir(
    points: list[tuple[int, ...]], ideal: tuple[int, ...], complete: bool
) -> tuple[int, ...]:
    """Empty if unknown. With two objectives the ends give it; with more, only the whole front."""
    columns = list(zip(*points, strict=True))
    has_both_ends = len(ideal) == 2 and tuple(map(min, columns)) == ideal
    return tuple(map(max, columns)) if complete or has_both_ends else ()


def _solver(model: object) -> Solver:
    if isinstance(model, cp_model.CpModel):
        return CpSat(model)
    if isinstance(model, pywraplp.Solver):
        return LinearModel(model)
    raise InputError(f"model must be a CpModel or a pywraplp.Solver, not {type(model).__name__}")


def _objectives(
    solver: Solver, objectives: Iterable[Any], maximize: bool | Sequence[bool]
) -> list[Objective]:
    expressions = list(objectives) if isinstance(objectives, Iterable) else []
    if len(expressions) < 2:
        raise InputError("objectives must be a list of two or more linear expressions")
    senses = list(maximize) if isinstance(maximize, Iterable) else [maximize] * len(expressions)
    if len(senses) != len(expressions) or any(sense not in (True, False) for sense in senses):
        raise InputError(f"maximize must be a bool, or one for each objective, not {maximize!r}")
    read = []
    for place, (expression, sense) in enumerate(zip(expressions, senses, strict=True)):
        try:
            read.append(Objective.read(solver, expression, sense))
        except InputError as error:
            raise InputError(f"objectives[{place}]: {error}") from None
    return read


def _method(name: str, objectives: int) -> Method:
    check_choice("method", name, METHODS)
    if objectives > 2 and not METHODS[name].many_objectives:
        others = " or ".join(repr(n) for n, method in METHODS.items() if method.many_objectives)
        raise InputError(f"method {name!r} serves two objectives, not {objectives}; use {others}")
    return METHODS[name]
