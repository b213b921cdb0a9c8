"""Handing a whole program to a pywraplp solver in one call."""

from itertools import pairwise

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from orbound.support.arrays import Bools, Floats, Ints
from orbound.support.errors import SolverError


def loaded(
    backend: str,
    entries: tuple[Ints, Ints, Floats],
    limits: tuple[Floats, Floats],
    costs: Floats,
    bounds: tuple[Floats, Floats],
    integer: Bools | None = None,
) -> pywraplp.Solver:
    """A new solver for min costs·x. `entries` are the rows, columns and values of the matrix."""
    program = linear_solver_pb2.MPModelProto()
    whole = [False] * len(costs) if integer is None else integer.tolist()
    for cost, lower, upper, is_integer in zip(
        costs.tolist(), bounds[0].tolist(), bounds[1].tolist(), whole, strict=True
    ):
        program.variable.add(
            objective_coefficient=cost, lower_bound=lower, upper_bound=upper, is_integer=is_integer
        )
    order = np.argsort(entries[0], kind="stable")
    starts = np.searchsorted(entries[0][order], np.arange(len(limits[0]) + 1)).tolist()
    columns, values = entries[1][order].tolist(), entries[2][order].tolist()
    # OR-Tools drops a row without limits as it loads, so such a row has one until then.
    free = np.isinf(limits[0]) & np.isinf(limits[1])
    for (start, end), lower, upper in zip(
        pairwise(starts), np.where(free, 0, limits[0]).tolist(), limits[1].tolist(), strict=True
    ):
        program.constraint.add(
            var_index=columns[start:end],
            coefficient=values[start:end],
            lower_bound=lower,
            upper_bound=upper,
        )
    solver = pywraplp.Solver.CreateSolver(backend)
    if fault := solver.LoadModelFromProto(program):
        raise SolverError(f"{backend} cannot hold the master's numbers: {fault[:200]}")
    for row in np.flatnonzero(free).tolist():
        solver.constraint(row).SetLb(-solver.infinity())
    return solver
