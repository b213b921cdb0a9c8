"""Asking a `RoutingModel`'s solver what follows from its constraints."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any


@contextmanager
def _searching(model: Any, builder: Any) -> Iterator[Any]:
    """A search of the bare solver. It calls none of the user's monitors."""
    solver = model.solver()
    solver.NewSearch(builder)
    try:
        yield solver
    finally:
        solver.EndSearch()


def _phase(model: Any, variables: Sequence[Any]) -> Any:
    solver = model.solver()
    return solver.Phase(list(variables), solver.CHOOSE_FIRST_UNBOUND, solver.ASSIGN_MIN_VALUE)


@contextmanager
def propagated(model: Any) -> Iterator[bool]:
    """Inside, domains are as propagation leaves them. False if that shows there is no solution."""
    with _searching(model, _phase(model, [model.solver().IntConst(0)])) as solver:
        yield bool(solver.NextSolution())


def each_value(model: Any, variable: Any) -> Iterator[int]:
    """Each value that propagation lets stand. The domains are then those that follow from it."""
    with _searching(model, _phase(model, [variable])) as solver:
        while solver.NextSolution():
            yield variable.Value()


def may_take(model: Any, arcs: Sequence[tuple[int, int]]) -> bool:
    """False if propagation shows that no solution has all these arcs."""
    solver = model.solver()
    fixed = solver.Assignment()
    for tail, head in arcs:
        fixed.Add(model.NextVar(tail))
        fixed.SetValue(model.NextVar(tail), head)
    return bool(solver.Solve(solver.RestoreAssignment(fixed)))
