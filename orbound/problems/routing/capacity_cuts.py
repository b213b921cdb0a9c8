"""Rounded capacity cuts for routing (Laporte and Nobert, 1983)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from orbound.core.columns import Batch, Primal
from orbound.core.rows import Arcs, Row
from orbound.support import tolerances
from orbound.support.arrays import Bools, Floats

_CUTS, _LARGEST = 15, 60
_VIOLATION = 0.05


@dataclass(frozen=True, eq=False)
class CapacityCuts:
    """Routes cross the border of a set of customers twice for each vehicle that its load needs.

    Attributes:
        loads: Limits × nodes: the share of a vehicle that each takes up, by demand or as a stop.
    """

    loads: Floats

    def __call__(self, primal: Primal) -> list[Row]:
        paths, size = Batch(primal).paths, self.loads.shape[1]
        flow = np.zeros((size, size))
        np.add.at(flow, (paths[:, :-1], paths[:, 1:]), np.array([*primal.values()])[:, None])
        flow += flow.T
        flow[0, 0] = 0
        sets = np.vstack([*_components(flow), *_grown(flow)])
        others = ~sets
        others[:, 0] = False
        sets = np.vstack([sets, others])
        vehicles = np.ceil((sets @ self.loads.T).max(axis=1) - tolerances.INTEGRALITY)
        shortfall = 2 * vehicles - ((sets @ flow) * ~sets).sum(axis=1)

        rows, chosen = list[Row](), list[Bools]()
        for index in np.argsort(-shortfall.round(6), kind="stable"):
            if shortfall[index] < _VIOLATION or len(rows) == _CUTS:
                break
            inside = sets[index]
            if all((inside ^ other).sum() > 2 for other in chosen):
                chosen.append(inside)
                border = Arcs(np.argwhere(inside[:, None] != inside))
                rows.append(Row(border, lower=2 * float(vehicles[index])))
        return rows


def _components(flow: Floats) -> Iterator[Bools]:
    """All the customers, and each group that is joined to the others only through the depot."""
    import networkx as nx

    nodes = np.arange(len(flow))
    yield nodes > 0
    for component in nx.connected_components(nx.from_numpy_array(flow[1:, 1:] > 0)):
        yield np.isin(nodes - 1, list(component))


def _grown(flow: Floats) -> Iterator[Bools]:
    """From each customer at once, sets that take in their most strongly joined neighbour."""
    sets, joined = np.eye(len(flow), dtype=np.bool_)[1:], flow[1:].copy()
    for _ in range(min(len(flow) - 2, _LARGEST)):
        nearest = np.where(sets, -1, joined)[:, 1:].argmax(axis=1) + 1
        sets[np.arange(len(sets)), nearest] = True
        joined += flow[nearest]
        yield sets.copy()
