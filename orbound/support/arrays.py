"""Names for array types, and the checks that turn a user's numbers into arrays."""

import math
import numbers
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from orbound.support.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Bits = NDArray[np.uint64]

NONE = -1
"""In an array of indices: no index."""


def floats(name: str, values: ArrayLike, *, least: float = -math.inf) -> Floats:
    """A read-only copy of `values`, in which +inf is allowed and NaN and -inf are not."""
    try:
        array = np.array(values, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a regular array of numbers: {error}") from None
    bad = ~(array >= least) | np.isneginf(array)
    if bad.any():
        place = np.argwhere(bad)[0].tolist()
        wanted = "a number" if least == -math.inf else f"at least {least:g}"
        raise InputError(f"{name}{place or ''} is {array[tuple(place)]}, but must be {wanted}")
    array.flags.writeable = False
    return array


def square(name: str, values: ArrayLike, *, least: float = -math.inf) -> Floats:
    """`floats` for a matrix of arcs. The diagonal becomes +inf: no arc is a loop."""
    array = floats(name, values, least=least).copy()
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size:
        raise InputError(f"{name} must be a square matrix, but its shape is {array.shape}")
    np.fill_diagonal(array, math.inf)
    array.flags.writeable = False
    return array


def amount(name: str, value: float) -> float:
    """`value`, which must be a number and not negative."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) >= 0:
        raise InputError(f"{name} must be a number of 0 or more, not {value!r}")
    return float(value)


def limit(name: str, value: float | None) -> float:
    """A positive limit. None is no limit, and becomes +inf."""
    if value is None:
        return math.inf
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not float(value) > 0:
        raise InputError(f"{name} must be a positive number, not {value!r}")
    return float(value)


def whole_limit(name: str, value: float | None) -> float:
    """`limit` for things that are counted."""
    checked = limit(name, value)
    if math.isfinite(checked) and not checked.is_integer():
        raise InputError(f"{name} must be a whole number, not {value!r}")
    return checked


def pairs(
    name: str, values: ArrayLike | None, size: int, *, least: float = -math.inf
) -> Floats | None:
    """`floats` for `size` pairs, or None for none."""
    if values is None:
        return None
    given = floats(name, values, least=least)
    if given.size != 2 * size or (size and given.shape != (size, 2)):
        raise InputError(f"{name} must be {size} pairs, but its shape is {given.shape}")
    return given.reshape(size, 2)


def names(name: str, values: Iterable[Hashable] | None, size: int) -> tuple[Hashable, ...]:
    """`size` different names; by default the numbers from 0."""
    given = tuple(range(size) if values is None else values)
    if len(given) != size:
        raise InputError(f"{name} must have {size} entries, not {len(given)}")
    for repeated in (each for each, count in Counter(given).items() if count > 1):
        raise InputError(f"{name} has {repeated!r} twice")
    return given


def told_apart(names: Sequence[str]) -> list[str]:
    """The names, with those that repeat as "x", "x (2)" and so on. An empty one stays empty."""
    taken, seen, apart = set(names), Counter[str](), []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in taken:
            seen[name] += 1
        apart.append(f"{name} ({seen[name]})" if name and seen[name] > 1 else name)
    return apart


def common_step(values: Floats) -> float:
    """The largest of 1, 0.1 and 0.01 that all finite values are multiples of, or else 0."""
    finite = values[np.isfinite(values)]
    steps = (10.0**-digits for digits in range(3) if (finite.round(digits) == finite).all())
    return next(steps, 0.0)


def lists(flags: Bools) -> Ints:
    """For each line, the positions of its flags, filled up with NONE."""
    counts = flags.sum(axis=1)
    lists = np.full((len(flags), counts.max(initial=0)), NONE)
    lists[np.arange(lists.shape[1]) < counts[:, None]] = np.nonzero(flags)[1]
    return lists


def pack(flags: Bools) -> Bits:
    """Flags as bits, 64 to a word, along the last axis."""
    padded = np.zeros((*flags.shape[:-1], 64 * (flags.shape[-1] // 64 + 1)), np.bool_)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view("<u8")


def unpack(bits: Bits, count: int) -> Bools:
    octets = np.ascontiguousarray(bits).view(np.uint8)
    return np.unpackbits(octets, axis=-1, count=count, bitorder="little").view(np.bool_)
