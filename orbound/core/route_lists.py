"""The routes that enumeration has left, as a count that forbids all others."""

import zlib

import numpy as np

from orbound.core.columns import Batch
from orbound.support.arrays import Bools, Ints


class Unlisted:
    """1 for a route that is not on a list.

    Attributes:
        stops: A line for each route on the list, filled up with 0 at least once. They are sorted.
    """

    def __init__(self, stops: Ints) -> None:
        self.stops = stops[np.argsort(_as_keys(stops, stops.shape[1]))].astype(np.int16)
        self._digest = zlib.crc32(self.stops.tobytes())

    def __len__(self) -> int:
        return len(self.stops)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Unlisted) and (
            self is other or np.array_equal(self.stops, other.stops)
        )

    def __hash__(self) -> int:
        return self._digest

    def __repr__(self) -> str:
        return f"Unlisted({len(self)} routes)"

    def of(self, columns: Batch) -> Bools:
        if not len(self):
            return np.ones(len(columns), np.bool_)
        width = self.stops.shape[1]  # A longer route has no 0 within it, and so matches none.
        listed, keys = (
            self.stops.view(f"S{2 * width}").ravel(),
            _as_keys(columns.paths[:, 1:], width),
        )
        return np.asarray(listed[np.searchsorted(listed, keys).clip(max=len(self) - 1)] != keys)


def _as_keys(stops: Ints, width: int) -> Ints:
    """Each line as one string of bytes, which NumPy can sort and search."""
    lines = np.zeros((len(stops), width), np.int16)
    lines[:, : stops.shape[1]] = stops[:, :width]
    return lines.view(f"S{2 * width}").ravel()
