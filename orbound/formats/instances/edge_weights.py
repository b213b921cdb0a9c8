"""The distance functions of TSPLIB's specification (Reinelt, 1995, section 2)."""

from collections.abc import Callable
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from orbound.formats.instances import distances
from orbound.support.arrays import Floats

_PI, _RADIUS_KM = 3.141592, 6378.388
"""As the specification has them. Its published optima depend on these digits."""


class WeightType(NamedTuple):
    """`exact` gives the matrix from so many coordinates of each node, before `rounding`."""

    coordinates: int
    exact: Callable[[Floats], Floats]
    rounding: str = "nearest"


def _gaps(positions: Floats) -> list[Floats]:
    return [np.abs(axis[:, None] - axis) for axis in positions.T]


def _euclidean(positions: Floats) -> Floats:
    if positions.shape[1] == 2:
        return distances.euclidean(positions, positions)
    return np.asarray(np.sqrt(sum(gap * gap for gap in _gaps(positions))))


def _manhattan(positions: Floats) -> Floats:
    return reduce(np.add, _gaps(positions))


def _maximum(positions: Floats) -> Floats:
    return reduce(np.maximum, _gaps(positions))


def _pseudo_euclidean(positions: Floats) -> Floats:
    return np.asarray(np.sqrt(sum(gap * gap for gap in _gaps(positions)) / 10))


def _geographical(positions: Floats) -> Floats:
    """From degrees.minutes of latitude and longitude. The specification adds 1 and rounds down."""
    minutes, degrees = np.modf(positions)
    latitude, longitude = (_PI * (degrees + 5 * minutes / 3) / 180).T
    across = np.cos(longitude[:, None] - longitude)
    apart, together = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    cosine = 0.5 * ((1 + across) * apart - (1 - across) * together)
    return np.asarray(_RADIUS_KM * np.arccos(cosine.clip(-1, 1)) + 1)


def _diffractometer(speeds: tuple[float, float, float], angles: Floats) -> Floats:
    """The time of the slowest of three motors, of which the first turns full circle."""
    phi, *others = _gaps(angles)
    turns = [np.minimum(phi, np.abs(phi - 360)), *others]
    return np.asarray(100 * np.max([a / b for a, b in zip(turns, speeds, strict=True)], axis=0))


WEIGHT_TYPES = {
    "EUC_2D": WeightType(2, _euclidean),
    "EUC_3D": WeightType(3, _euclidean),
    "CEIL_2D": WeightType(2, _euclidean, "up"),
    "EXACT_2D": WeightType(2, _euclidean, "none"),  # This and the next are LKH's.
    "FLOOR_2D": WeightType(2, _euclidean, "down"),
    "MAN_2D": WeightType(2, _manhattan),
    "MAN_3D": WeightType(3, _manhattan),
    "MAX_2D": WeightType(2, _maximum),
    "MAX_3D": WeightType(3, _maximum),
    "ATT": WeightType(2, _pseudo_euclidean, "up"),
    "GEO": WeightType(2, _geographical, "down"),
    "XRAY1": WeightType(3, partial(_diffractometer, (1, 1, 1))),
    "XRAY2": WeightType(3, partial(_diffractometer, (1.25, 1.5, 1.15))),
}
