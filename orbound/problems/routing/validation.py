"""The checks on the arguments of a `Routing` that depend on its nodes."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from orbound.core.result import Solution
from orbound.pricing.paths.resources import Resource
from orbound.problems.routing.dimensions import TIME, Key
from orbound.problems.routing.vehicles import Group, VehicleType
from orbound.support import arrays
from orbound.support.arrays import Floats, Ints
from orbound.support.errors import InputError

if TYPE_CHECKING:
    from orbound.problems.routing.problem import Routing


def depots(count: int, size: int) -> int:
    if arrays.whole_limit("depots", count) > size:
        raise InputError(f"depots is how many of the {size} nodes are depots, not {count!r}")
    return int(count)


def per_customer(
    routing: "Routing", name: str, values: ArrayLike | None, default: float = 0.0, least: float = 0
) -> Floats:
    size = len(routing.names)
    given = np.full(size, default) if values is None else arrays.floats(name, values, least=least)
    if given.shape != (size,):
        raise InputError(f"{name} needs a value for each of the {size} nodes, the depot first")
    return arrays.floats(name, np.where(np.arange(size) < routing.depots, default, given))


def demands(routing: "Routing", values: ArrayLike | None) -> Floats:
    pickups, deliveries = routing.pairs.T
    given = per_customer(routing, "demands", values, least=-math.inf if len(pickups) else 0)
    least = np.zeros(len(given))
    least[deliveries] = -given[pickups].clip(0)
    for node in np.flatnonzero(given < least):
        raise InputError(
            f"customer {routing.names[node]!r} has a demand of {given[node]:g}, but only a "
            "delivery's can be negative, and by no more than its pickup's"
        )
    return given


def pairs(routing: "Routing", given: Iterable[Sequence[Hashable]]) -> Ints:
    listed = [_customers(routing, "a pair", each) for each in given]
    if any(len(set(each)) != 2 or len(each) != 2 for each in listed):
        raise InputError("a pair is two customers: a pickup and its delivery")
    return np.array(listed, np.int64).reshape(-1, 2)


def groups(routing: "Routing", given: Iterable[Group | Sequence[Hashable]]) -> tuple[Group, ...]:
    made = tuple(each if isinstance(each, Group) else Group(each) for each in given)
    for each in made:
        _customers(routing, "a group", each.customers)
    return made


def vehicles(routing: "Routing", given: Iterable[VehicleType]) -> tuple[VehicleType, ...]:
    kinds, size = tuple(given) if isinstance(given, Iterable) else (given,), len(routing.names)
    _check_resources("resources", routing.resources, size)
    for index, kind in enumerate(kinds):
        where = f"vehicles[{index}]"
        if not isinstance(kind, VehicleType):
            raise InputError(f"{where} must be a VehicleType, not {kind!r}")
        for node in (node for node in routing.ends_of(kind) if node >= routing.depots):
            raise InputError(
                f"{where} starts or ends at {routing.names[node]!r}, which is no depot"
            )
        if {len(routing.travel_of(kind)), len(routing.times_of(kind))} != {size}:
            raise InputError(f"the matrices of {where} must be over all the {size} nodes")
        _customers(routing, where, kind.customers or ())
        _check_resources(f"{where}.resources", kind.resources, size)
    return kinds


def global_span_costs(routing: "Routing", given: float | Mapping[Key, float]) -> dict[Key, float]:
    rates: Mapping[Key, float] = given if isinstance(given, Mapping) else {TIME: given}
    costs = {key: rate for key in rates if (rate := arrays.amount("global_span_cost", rates[key]))}
    if math.inf in costs.values():
        raise InputError("global_span_cost must be finite")
    if costs and routing.longest_route:
        raise InputError("longest_route cannot be a second objective beside a global_span_cost")
    for kind, _ in routing.numbered_types():
        resources = enumerate(routing.resources + kind.resources)
        rising = [TIME, *(index for index, each in resources if each.use.min() >= 0)]
        for key in (key for key in costs if key not in rising):
            raise InputError(
                f"global_span_cost takes {TIME!r}, or the position of a resource that every "
                f"vehicle has and that never falls, not {key!r}"
            )
    return costs


def initial_routes(
    routing: "Routing", given: Any
) -> tuple[list[Sequence[Hashable]], Solution | None]:
    """Without those that have a depot or a repeat; and as a plan, if they have vehicles."""
    listed = given.items() if isinstance(given, Mapping) else enumerate(given)
    kept = {}
    for vehicle, route in ((vehicle, tuple(route)) for vehicle, route in listed):
        nodes = {node for node in map(routing.node, route) if node >= routing.depots}
        if 0 < len(nodes) == len(route):
            kept[vehicle] = route
    if not isinstance(given, Mapping):
        return list(kept.values()), None
    for vehicle in given:
        if not any(vehicle in numbers for _, numbers in routing.numbered_types()):
            raise InputError(f"initial_routes has a vehicle {vehicle!r}, which does not exist")
    return list(kept.values()), Solution((), tuple(kept.values()), vehicles=tuple(kept))


def _customers(routing: "Routing", what: str, names: Iterable[Hashable]) -> list[int]:
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"{what} takes a list of customers, not {names!r}")
    nodes = [routing.node(name) for name in names]
    for node in (node for node in nodes if node < routing.depots):
        raise InputError(f"{what} takes customers, but {routing.names[node]!r} is a depot")
    return nodes


def _check_resources(name: str, resources: Sequence[Resource], size: int) -> None:
    for index, each in enumerate(resources):
        if not isinstance(each, Resource) or len(each.use) != size:
            raise InputError(f"{name}[{index}] must be a Resource for {size} vertices")
