"""All the fleets as one graph, which is all that these relaxations see."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from orbound.pricing.paths.magnitudes import typical
from orbound.support import tolerances
from orbound.support.arrays import Floats

if TYPE_CHECKING:
    from orbound.problems.routing.master import RoutingMaster

_DEAREST = 1e6
"""In typical arcs. A dearer arc counts as this, so that the others still show in a sum."""


@dataclass(frozen=True, eq=False)
class MergedGraph:
    """No plan costs less than `constant`, its arcs, and the loops at the customers that it skips.

    Attributes:
        costs: Each arc's least over the fleets. The diagonal has the loops.
        shares: Limits × vertices, as for `CapacityCuts`.
        sums: Matrices of which no route uses more than 1.
        unit: The cost of a typical arc.
    """

    costs: Floats
    constant: float
    fewest_routes: int
    most_routes: int
    shares: Floats
    sums: list[Floats]
    unit: float

    @classmethod
    def of(cls, master: "RoutingMaster") -> "MergedGraph":
        costs, idle = np.full((master.size,) * 2, math.inf), []
        for fleet in master.fleets:
            own, saved = fleet.paths.usable_costs(), np.nan_to_num(fleet.idle_cost, posinf=0.0)
            own[0] -= saved
            idle.append(saved * len(fleet.vehicles))
            np.minimum(costs, own, out=costs)
        unit, loops = typical(costs) or 1.0, np.zeros(master.size)
        for each in (each for each in master.routing.requirements if len(each.vertices) == 1):
            loops[each.vertices] += each.penalty
        loops[[0, *master.mandatory]] = math.inf
        np.fill_diagonal(costs, loops)
        dearest = _DEAREST * unit
        np.minimum(costs, dearest, out=costs, where=np.isfinite(costs))
        least, most = np.sum([master.uses(fleet) for fleet in master.fleets], axis=0)
        fewest = max(least, vehicles_for(master.shares.sum(axis=1)), len(master.mandatory) > 0)
        most = min(most, master.routing.max_vehicles, master.size - 1)
        return cls(
            costs, math.fsum(idle), int(fewest), int(most), master.shares, _sums(master), unit
        )

    @property
    def dearest_plan(self) -> float:
        """A higher bound shows that there is no plan."""
        leaving = self.costs.max(axis=1, where=np.isfinite(self.costs), initial=0)
        return 2 * float(self.constant + leaving[0] * self.most_routes + leaving[1:].sum())

    def safe_sum(self, terms: Floats, sizes: float) -> float:
        """A bound from its terms, less the rounding error of numbers that add up to `sizes`."""
        return math.fsum([self.constant, *terms]) - 100 * tolerances.NOISE * (sizes + self.constant)


def vehicles_for(shares: Floats) -> Floats:
    """Those that these loads need. The first axis has the limits."""
    return np.asarray(np.ceil(shares.max(axis=0, initial=0) - tolerances.INTEGRALITY))


def _sums(master: "RoutingMaster") -> list[Floats]:
    """Each limit that all fleets have on a dimension that never falls, without its waiting."""
    sums = []
    for key in master.fleets[0].dimensions:
        least = np.full((master.size,) * 2, math.inf)
        for fleet in master.fleets:
            each = fleet.dimensions.get(key)
            if each is None or not 0 < each.most_use < math.inf or each.use.min() < 0:
                break
            usable = fleet.paths.windows.usable
            np.minimum(least, each.use / each.most_use, out=least, where=usable)
        else:
            sums.append(np.where(np.isfinite(least), least * (1 - tolerances.OBJECTIVE), 0.0))
    return sums
