"""The paths of a diagram that also meet some linear constraints, as a new diagram.

It is built from the top. A *state* is a node of the old diagram, with the partial sum of each
constraint that is open there. The old diagram says what the rest of each sum can still be. A state
is dropped if a constraint can no longer hold, and a sum is forgotten once it can no longer fail.
Equal states are one node.
"""

import heapq
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from orbound.pricing.diagrams.diagram import Diagram
from orbound.pricing.diagrams.reduction import mixed, reduced
from orbound.support.arrays import NONE, Ints
from orbound.support.budget import Budget
from orbound.support.compiled import inline, kernel
from orbound.support.program import Linear

LARGEST_SUM = 2**61
"""No sum of a constraint may be larger, so that two of them add up in 64 bits."""

_SETTLED, _VIOLATED = -(2**63), -(2**63) + 1
_FIRST_ROOM, _GROWTH = 1 << 17, 6

_CELLS_PER_ARC = 2
"""The states of a layer, and the old nodes' bounds, may take so many numbers per arc allowed."""

_LEAST_CELLS, _TRIALS_PER_ARC = 1 << 23, 30


class _Sums(NamedTuple):
    """The constraints. Each has a *slot* of the state, from its first layer to its last.

    Attributes:
        owners: Layer × slot: the constraint that has it, or NONE.
        coefficients: Layer × slot.
        first_end: For each constraint, where its domain starts in `ends`.
        ends: The domains, one after another.
        least: Old node × slot: the least that the paths from there add to the sum.
        most: And the most.
    """

    owners: Ints
    coefficients: Ints
    first_end: Ints
    ends: Ints
    least: Ints
    most: Ints


def intersection(
    diagram: Diagram, constraints: Sequence[Linear], most_arcs: int, budget: Budget
) -> Diagram | None:
    """None if that takes more arcs or time than are allowed.

    The constraints have no enforcement literals, and number their variables by layer, ascending.
    """
    if not diagram.nodes or not constraints:
        return diagram
    cells = max(_CELLS_PER_ARC * most_arcs, _LEAST_CELLS)
    if (sums := _sums_of(diagram, constraints, cells)) is None:
        return None
    _bound_the_rest(diagram, sums)
    room, slots = min(max(_FIRST_ROOM, 4 * diagram.arcs), most_arcs), sums.owners.shape[1]
    while not budget.spent():
        new = diagram._replace(
            first_node=np.empty_like(diagram.first_node),
            first_arc=np.empty(room + 3, np.int32),
            heads=np.empty(room, np.int32),
            choices=np.empty(room, np.int32),
        )
        width = max(min(room // 2, cells // (slots + 1)), 2)
        states = np.empty((2, width, slots + 1), np.int64)
        table = np.empty(4 * width, np.int32)
        if _build(diagram, sums, new, states, table, _TRIALS_PER_ARC * room):
            return reduced(new)
        if room >= most_arcs:
            break
        room = min(room * _GROWTH, most_arcs)
    return None


def _sums_of(diagram: Diagram, constraints: Sequence[Linear], cells: int) -> _Sums | None:
    ordered = sorted(constraints, key=lambda each: each.variables[0])
    slots: list[int] = []
    taken: list[tuple[int, int]] = []  # until which layer, and the slot
    for each in ordered:
        is_free = bool(taken) and taken[0][0] < each.variables[0]
        slots.append(heapq.heappop(taken)[1] if is_free else len(taken))
        heapq.heappush(taken, (each.variables[-1], slots[-1]))
    if diagram.nodes * len(taken) > cells:
        return None
    owners = np.full((diagram.layers + 1, len(taken)), NONE)
    for index, (each, slot) in enumerate(zip(ordered, slots, strict=True)):
        owners[each.variables[0] : each.variables[-1] + 1, slot] = index
    coefficients = np.zeros_like(owners)
    layers = [layer for each in ordered for layer in each.variables]
    places = np.repeat(slots, [len(each.variables) for each in ordered])
    coefficients[layers, places] = [a for each in ordered for a in each.coefficients]
    ends = [min(max(end, -LARGEST_SUM), LARGEST_SUM) for each in ordered for end in each.domain]
    first_end = np.cumsum([0, *(len(each.domain) for each in ordered)])
    least, most = np.zeros((2, diagram.nodes, len(taken)), np.int64)
    return _Sums(owners, coefficients, first_end, np.array(ends, np.int64), least, most)


@kernel
def _bound_the_rest(old: Diagram, sums: _Sums) -> None:
    for layer in range(len(old.first_node) - 3, -1, -1):
        for node in range(old.first_node[layer], old.first_node[layer + 1]):
            for slot in range(sums.owners.shape[1]):
                goes_on = sums.owners[layer, slot] == sums.owners[layer + 1, slot]
                least, most = LARGEST_SUM, -LARGEST_SUM
                for arc in range(old.first_arc[node], old.first_arc[node + 1]):
                    term = sums.coefficients[layer, slot] * old.values[old.choices[arc]]
                    least = min(least, term + goes_on * sums.least[old.heads[arc], slot])
                    most = max(most, term + goes_on * sums.most[old.heads[arc], slot])
                sums.least[node, slot], sums.most[node, slot] = least, most


@kernel
def _build(old: Diagram, sums: _Sums, new: Diagram, states: Ints, table: Ints, trials: int) -> bool:
    """False if there is too little room, or too many arcs are tried. A state's node comes last."""
    states[0, 0, :] = 0
    new.first_node[0], new.first_node[1] = 0, 1
    arcs = 0
    for layer in range(len(old.first_node) - 2):
        here, there, found = states[layer % 2], states[1 - layer % 2], 0
        first, end = new.first_node[layer], new.first_node[layer + 1]
        candidates = 0
        for index in range(end - first):
            candidates += old.first_arc[here[index, -1] + 1] - old.first_arc[here[index, -1]]
        trials -= candidates
        if trials < 0:
            return False
        size = 2
        while size < 2 * min(candidates, len(there)):
            size *= 2
        table[:size] = NONE
        for index in range(end - first):
            new.first_arc[first + index], node = arcs, here[index, -1]
            for arc in range(old.first_arc[node], old.first_arc[node + 1]):
                if found == len(there) or arcs == len(new.heads):
                    return False
                if _extend(old, sums, layer, here[index], arc, there[found]):
                    position = _position(there, found, table[:size])
                    found += position == found
                    new.heads[arcs], new.choices[arcs] = end + position, old.choices[arc]
                    arcs += 1
        new.first_node[layer + 2] = end + found
    new.first_arc[new.first_node[-2] : new.first_node[-1] + 1] = arcs
    return True


@inline
def _extend(old: Diagram, sums: _Sums, layer: int, state: Ints, arc: int, result: Ints) -> bool:
    """Writes the state after an arc. False if a constraint can no longer hold."""
    head, value = old.heads[arc], old.values[old.choices[arc]]
    for slot in range(len(state) - 1):
        owner, total = sums.owners[layer, slot], state[slot]
        goes_on = owner != NONE and owner == sums.owners[layer + 1, slot]
        if owner != NONE and total != _SETTLED:
            least, most = goes_on * sums.least[head, slot], goes_on * sums.most[head, slot]
            total = _judged(
                sums, owner, total + sums.coefficients[layer, slot] * value, least, most
            )
            if total == _VIOLATED:
                return False
        result[slot] = total if goes_on else 0  # The slot's next owner starts from 0.
    result[-1] = head
    return True


@inline
def _judged(sums: _Sums, owner: int, total: int, least: int, most: int) -> int:
    """The partial sum, unless the rest, from `least` to `most`, makes no difference."""
    for k in range(sums.first_end[owner], sums.first_end[owner + 1], 2):
        if total + least <= sums.ends[k + 1]:
            if total + most < sums.ends[k]:
                break
            inside = sums.ends[k] <= total + least and total + most <= sums.ends[k + 1]
            return _SETTLED if inside else total
    return _VIOLATED


@inline
def _position(states: Ints, last: int, table: Ints) -> int:
    """Of the first state that equals the last one. The table's size is a power of two."""
    code = 0
    for value in states[last]:
        code = mixed(code, value)
    while table[code & (len(table) - 1)] != NONE:
        known, slot = table[code & (len(table) - 1)], states.shape[1] - 1
        while slot >= 0 and states[known, slot] == states[last, slot]:
            slot -= 1
        if slot < 0:
            return known
        code += 1
    table[code & (len(table) - 1)] = last
    return last
