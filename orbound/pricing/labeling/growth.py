"""How labels come to remember more, when a relaxation's best walks take an item twice.

Each rule adds to `memory`, and says whether it added anything. `walks` come cheapest first. The
four rules of Boland, Dethridge and Dumitrescu (2006) grow one critical set that all vertices share.
"""

from collections.abc import Callable

import numpy as np

from orbound.support.arrays import Bits, Bools, Ints, pack, unpack
from orbound.support.compiled import inline, kernel

Growth = Callable[[Bits, Bits, Ints], bool]


def ng(memory: Bits, items: Bits, walks: Ints) -> bool:
    """The vertices on a cycle remember its item, and no others do.

    Only the shorter half of each walk's cycles count. A long cycle burdens many vertices, and tends
    to go away with the short ones.
    """
    known = memory.copy()
    _remember_short_cycles(known, memory, items, walks)
    return not np.array_equal(known, memory)


@kernel
def _remember_short_cycles(known: Bits, memory: Bits, items: Bits, walks: Ints) -> None:
    for index in range(len(walks)):
        walk, cycles = walks[index], 0
        for length in range(2, len(walk)):
            for start in range(len(walk) - length):
                for word in range(items.shape[1]):
                    if _forgotten(known, items, walk, start, length, word):
                        cycles += 1
        left = (cycles + 1) // 2
        for length in range(2, len(walk)):
            if left <= 0:
                break
            for start in range(len(walk) - length):
                for word in range(items.shape[1]):
                    forgotten = _forgotten(known, items, walk, start, length, word)
                    if forgotten:
                        left -= 1
                        for position in range(start + 1, start + length):
                            memory[walk[position], word] |= forgotten


@inline
def _forgotten(
    memory: Bits, items: Bits, walk: Ints, start: int, length: int, word: int
) -> np.uint64:
    """The items taken at both ends of a stretch and not between, that were forgotten on the way."""
    taken = held = items[walk[start], word] & items[walk[start + length], word]
    for position in range(start + 1, start + length):
        if not taken:
            break
        taken &= ~items[walk[position], word]
        held &= memory[walk[position], word]
    return np.uint64(taken & ~held)


def hmo(memory: Bits, items: Bits, walks: Ints) -> bool:
    """One item of the highest multiplicity on the optimal walk."""
    counts = _multiplicities(memory, items, walks[:1])
    return _make_critical(memory, (np.arange(len(counts)) == counts.argmax()) & (counts > 1))


def hmo_all(memory: Bits, items: Bits, walks: Ints) -> bool:
    """All items of the highest multiplicity on the optimal walk."""
    counts = _multiplicities(memory, items, walks[:1])
    return _make_critical(memory, counts >= max(counts.max(), 2))


def mo_all(memory: Bits, items: Bits, walks: Ints) -> bool:
    """All items that the optimal walk takes more than once."""
    return _make_critical(memory, _multiplicities(memory, items, walks[:1]) > 1)


def m_all(memory: Bits, items: Bits, walks: Ints) -> bool:
    """All items that any of the walks takes more than once."""
    return _make_critical(memory, _multiplicities(memory, items, walks) > 1)


GROWTHS: dict[str, Growth] = {
    "ng": ng,
    "hmo": hmo,
    "hmo-all": hmo_all,
    "mo-all": mo_all,
    "m-all": m_all,
}


def _multiplicities(memory: Bits, items: Bits, walks: Ints) -> Ints:
    """The most that any walk takes each item that is not yet critical."""
    uncritical = items & ~np.bitwise_and.reduce(memory)
    counts = unpack(uncritical[walks], 64 * items.shape[1] - 1).sum(axis=1, dtype=np.int64)
    return np.asarray(counts.max(axis=0, initial=0))


def _make_critical(memory: Bits, chosen: Bools) -> bool:
    memory |= pack(chosen)
    return bool(chosen.any())
