"""What the loads say of the mix of vehicles, and of routes through groups."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from orbound.core.columns import Primal
from orbound.core.rows import Arcs, Row
from orbound.problems.routing.capacity_cuts import CapacityCuts
from orbound.support import tolerances
from orbound.support.arrays import Floats, Ints

_MOST_MIXES = 20_000


def fleet_covers(
    capacities: Floats, counts: Ints, fixed_costs: Floats, load: float
) -> Iterator[tuple[Floats, float]]:
    """Weights of the fleets, each with the least weight of any vehicles that carry the load.

    The LP would take a fraction of a large vehicle. The weights are the fixed costs, and the
    capacities in multiples of each one, rounded up (Yaman, 2006).
    """
    multiples = (np.ceil(capacities / each - tolerances.INTEGRALITY) for each in capacities if each)
    weights = np.array([fixed_costs / (fixed_costs.max() or 1), *multiples])
    for each in np.unique(weights[weights.any(axis=1)], axis=0):
        least = _least_cover(each, capacities, counts, load * (1 - tolerances.OBJECTIVE))
        if 0 < least < math.inf and each.max() < tolerances.MIP_RANGE**0.5 * each[each > 0].min():
            yield each, least


def _least_cover(weights: Floats, capacities: Floats, counts: Ints, load: float) -> float:
    """By dynamic programming over the mixes that no other beats. 0 if those are too many."""
    carried, paid = np.zeros(1), np.zeros(1)
    for weight, capacity, count in zip(weights, capacities, counts, strict=True):
        used = np.arange(min(count, math.ceil(load / capacity) if capacity else 0) + 1)[:, None]
        carried, paid = np.minimum(carried + used * capacity, load), paid + used * weight
        order = np.lexsort((paid.ravel(), -carried.ravel()))
        carried, paid = carried.ravel()[order], paid.ravel()[order]
        kept = paid < np.append(math.inf, np.minimum.accumulate(paid)[:-1])
        carried, paid = carried[kept], paid[kept]
        if len(paid) > _MOST_MIXES:
            return 0.0
    return float(paid[0]) if carried[0] >= load else math.inf


@dataclass(frozen=True, eq=False)
class GroupCuts:
    """Capacity cuts on the graph in which each group is one customer, with its least load.

    Attributes:
        nodes: For each vertex, the one that stands for it.
    """

    nodes: Ints
    cuts: CapacityCuts

    @classmethod
    def of(cls, groups: Sequence[Sequence[int]], shares: Floats, mandatory: Ints) -> "GroupCuts":
        """Every plan visits just one of each group. One that overlaps another is passed over."""
        first, loads = np.arange(shares.shape[1]), np.zeros_like(shares)
        loads[:, mandatory], taken = shares[:, mandatory], set(mandatory.tolist())
        for members in map(list, groups):
            if taken.isdisjoint(members):
                taken.update(members)
                first[members], loads[:, members[0]] = members[0], shares[:, members].min(axis=1)
        kept, nodes = np.unique(first, return_inverse=True)
        return cls(nodes, CapacityCuts(np.ascontiguousarray(loads[:, kept])))

    def __call__(self, primal: Primal) -> Iterator[Row]:
        merged = {
            replace(column, path=tuple(self.nodes[list(column.path)].tolist()), key=k): value
            for k, (column, value) in enumerate(primal.items())
        }
        for row in self.cuts(merged):
            assert isinstance(row.count, Arcs)
            nodes = np.minimum(self.nodes, len(row.count.matrix) - 1)
            yield replace(row, count=Arcs(np.argwhere(row.count.matrix[np.ix_(nodes, nodes)])))
