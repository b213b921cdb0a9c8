"""The nodes and arcs of a `RoutingModel`, with all its vehicles merged into one."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.constraint_solver import pywrapcp  # type: ignore[import-untyped]

from orbound.problems.routing.ortools_model.solution import INT64_MAX
from orbound.support.errors import InputError

ArcValue = Callable[[int, int, int], int]
"""From the indices of an arc's tail and head, and a vehicle."""


class Network:
    """A graph in which each vehicle's route is a path, of no greater cost or transit.

    Vertex 0 is every vehicle's start as a tail, and its end as a head. Each vehicle has indices of
    its own for those, so callbacks and domains can tell vehicles apart even within one class.

    Attributes:
        customers: The indices of the nodes that every solution visits: vertices 1, 2, ...
        vehicles: Those that may leave their start for a customer.
        allowed: Vertices × vertices: whether some vehicle may take the arc.
    """

    def __init__(self, model: Any, manager: Any) -> None:
        _refuse_a_mixed_fleet(model, manager)
        self._model, self.customers = model, _customers(model, manager)
        fleet = range(model.vehicles())
        self.vehicles = [
            k for k in fleet if any(map(model.NextVar(model.Start(k)).Contains, self.customers))
        ]
        successors = [model.NextVar(index) for index in range(model.Size())]

        def contains(tail: int, head: int, _: int) -> int:
            return int(successors[tail].Contains(head))

        self._at_depot = self._depot_arcs(contains) > 0
        self.allowed = self._matrix(contains, self._at_depot.any(axis=0)) > 0

    def least(self, value: ArcValue) -> NDArray[np.int64]:
        """Each allowed arc's least value over the vehicles that may take it; 0 for other arcs."""
        at_depot = self._depot_arcs(value).min(axis=0, where=self._at_depot, initial=INT64_MAX)
        return np.where(self.allowed, self._matrix(value, at_depot), 0)

    def tells_vehicles_apart(self, value: ArcValue) -> bool:
        """Whether the value of a first or last arc depends on the vehicle that takes it."""
        values = self._depot_arcs(value)
        least = values.min(axis=0, where=self._at_depot, initial=INT64_MAX)
        return bool((self._at_depot & (values > least)).any())

    @property
    def forbids_arcs_by_vehicle(self) -> bool:
        """Whether a first or last arc is allowed to some vehicles and not to others."""
        return bool((self._at_depot != self._at_depot[:1]).any())

    def _depot_arcs(self, value: ArcValue) -> NDArray[np.int64]:
        """Vehicles × (first arcs, last arcs) × customers."""
        model, customers = self._model, self.customers
        arcs = np.zeros((len(self.vehicles), 2, len(customers)), np.int64)
        for row, k in enumerate(self.vehicles):
            start, end = model.Start(k), model.End(k)
            arcs[row, 0] = [value(start, index, k) for index in customers]
            arcs[row, 1] = [value(index, end, k) for index in customers]
        return arcs

    def _matrix(self, value: ArcValue, at_depot: Any) -> NDArray[np.int64]:
        """The vehicles of one class share their callbacks, so any gives the inner arcs."""
        matrix = np.zeros((len(self.customers) + 1,) * 2, np.int64)
        matrix[0, 1:], matrix[1:, 0] = at_depot
        for row, tail in enumerate(self.customers, start=1):
            matrix[row, 1:] = [tail != head and value(tail, head, 0) for head in self.customers]
        return matrix


def _refuse_a_mixed_fleet(model: Any, manager: Any) -> None:
    node = manager.IndexToNode
    if len({(node(model.Start(k)), node(model.End(k))) for k in range(model.vehicles())}) > 1:
        raise InputError(
            "orbound cannot bound a routing model with several depots: "
            "its vehicles do not all have the same start and the same end"
        )
    if model.GetVehicleClassesCount() > 1:
        raise InputError(
            "orbound cannot bound a routing model with unequal vehicles: OR-Tools puts them in "
            f"{model.GetVehicleClassesCount()} classes, which it does for any difference in their "
            "costs, callbacks, capacities, windows, allowed nodes or use when empty"
        )


def _customers(model: Any, manager: Any) -> list[int]:
    """Leaves out the nodes that are switched off, and refuses those that a solution may skip."""
    activity = _Activity(model)
    model.solver().Solve(activity)
    for index in (index for index, (least, most) in activity.ranges.items() if least < most):
        raise InputError(
            "orbound cannot bound a routing model with optional visits: "
            f"node {manager.IndexToNode(index)} is in a disjunction, and may be left out"
        )
    return [index for index, (least, _) in activity.ranges.items() if least]


class _Activity(pywrapcp.PyDecisionBuilder):
    """Records the range of each `ActiveVar` after propagation at the root, and decides nothing."""

    def __init__(self, model: Any) -> None:
        super().__init__()
        nodes = (index for index in range(model.Size()) if not model.IsStart(index))
        self._active = {index: model.ActiveVar(index) for index in nodes}
        self.ranges: dict[int, tuple[int, int]] = {}

    def Next(self, solver: Any) -> None:
        self.ranges = {index: (each.Min(), each.Max()) for index, each in self._active.items()}
