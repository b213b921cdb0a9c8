"""The vehicles of a routing problem, and the customers between which it may choose."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field

from numpy.typing import ArrayLike

from orbound.pricing.paths.resources import Resource
from orbound.support import arrays
from orbound.support.errors import InputError


@dataclass(frozen=True, eq=False)
class VehicleType:
    """Some identical vehicles. Nodes go by their names, and matrices are over all the nodes.

    A route costs `fixed_cost + distance_cost × travel + duration_cost × duration`. Its duration
    runs from its departure to its return, service and waiting included. It leaves as late as saves
    it waiting.

    Attributes:
        count: How many there are. By default there is one for each customer.
        capacity: By default the problem's.
        fixed_cost: Of each vehicle that is used.
        distance_cost: Per unit of travel.
        duration_cost: Per unit of duration.
        travel: Their own distances. By default the problem's.
        travel_times: By default their distances.
        start: Their depot. By default the first.
        end: The depot that they return to. By default their start.
        returns: If not, a route ends at its last customer.
        shift: The earliest departure and the latest return.
        max_duration: The longest duration of a route.
        customers: Those that they may serve. By default all.
        used_when_empty: A vehicle with no customer still drives from its start to its end, and
            pays for that. If it cannot, it must serve someone.
        resources: Further limits on their routes.
        name: For messages and reports.
    """

    count: int | None = None
    capacity: float | None = None
    _: KW_ONLY
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    duration_cost: float = 0.0
    travel: ArrayLike | None = field(default=None, repr=False)
    travel_times: ArrayLike | None = field(default=None, repr=False)
    start: Hashable = None
    end: Hashable = None
    returns: bool = True
    shift: tuple[float, float] = (0.0, math.inf)
    max_duration: float = math.inf
    customers: Iterable[Hashable] | None = field(default=None, repr=False)
    used_when_empty: bool = False
    resources: tuple[Resource, ...] = field(default=(), repr=False)
    name: str = ""

    def __post_init__(self) -> None:
        if self.count is not None and not arrays.amount("count", self.count).is_integer():
            raise InputError(f"count must be a whole number, not {self.count!r}")
        for name in ("fixed_cost", "distance_cost", "duration_cost"):
            if arrays.amount(name, getattr(self, name)) == math.inf:
                raise InputError(f"{name} must be finite")
        arrays.amount("max_duration", self.max_duration)
        if self.capacity is not None:
            arrays.amount("capacity", self.capacity)
        shift = arrays.floats("shift", self.shift, least=0)
        if shift.shape != (2,) or not shift[0] <= shift[1] or shift[0] == math.inf:
            raise InputError(f"shift must be a departure and a later return, not {self.shift!r}")
        if self.used_when_empty and self.count is None:
            raise InputError("vehicles that are used when empty need a count")
        if self.end is not None and not self.returns:
            raise InputError("a vehicle that does not return has no end")
        checked: dict[str, object] = {
            "resources": tuple(self.resources),
            "shift": (*shift.tolist(),),
        }
        for name in ("travel", "travel_times"):
            if getattr(self, name) is not None:
                checked[name] = arrays.square(name, getattr(self, name), least=0)
        if self.customers is not None:
            checked["customers"] = tuple(self.customers)
        for name, value in checked.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Group:
    """Customers of which a plan visits one, or `count`. OR-Tools calls it a disjunction.

    Attributes:
        customers: By name.
        penalty: What it costs to visit fewer. By default that is not allowed.
        count: How many are to be visited. A plan never visits more.
        per_visit: Whether the penalty is paid for each missing visit, and not just once.
    """

    customers: Sequence[Hashable]
    penalty: float = math.inf
    count: int = 1
    per_visit: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.customers, str) or not isinstance(self.customers, Iterable):
            raise InputError(f"a group is a list of customers, not {self.customers!r}")
        object.__setattr__(self, "customers", tuple(self.customers))
        arrays.amount("penalty", self.penalty)
        if arrays.whole_limit("count", self.count) == math.inf:
            raise InputError("a group needs a finite count")
        if len(set(self.customers)) < len(self.customers):
            raise InputError(f"the group {list(self.customers)} has a customer twice")


@dataclass(frozen=True)
class Requirement:
    """A `Group` over the vertices of the fleets. A customer on its own is a group of one."""

    vertices: tuple[int, ...]
    penalty: float = math.inf
    count: int = 1
    per_visit: bool = True
