"""Distances from coordinates."""

import numpy as np

from orbound.support.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def euclidean(origins: Floats, targets: Floats) -> Floats:
    dx, dy = (origins[:, None, axis] - targets[None, :, axis] for axis in (0, 1))
    dx *= dx  # In place, as each matrix may take a gigabyte.
    dx += np.square(dy, out=dy)
    return np.asarray(np.sqrt(dx, out=dx))


def great_circle(origins: Floats, targets: Floats) -> Floats:
    """Kilometres between points given as (longitude, latitude), by the haversine formula."""
    (lon1, lat1), (lon2, lat2) = np.radians(origins).T[:, :, None], np.radians(targets).T[:, None]
    along, across = np.sin(abs(lat2 - lat1) / 2) ** 2, np.sin(abs(lon2 - lon1) / 2) ** 2
    haversine = np.minimum(along + np.cos(lat1) * np.cos(lat2) * across, 1)
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine)))


def rounded(distances: Floats, rounding: str) -> Floats:
    if rounding == "none":
        return distances
    parts = 10 if rounding == "tenths" else 1
    # Whole numbers stay as they are, however large. Rounding the rest to 9 decimals first keeps
    # 0.3 - 0.1 from being truncated to 0.1.
    rest, whole = np.modf(distances)
    rest = np.round(rest * parts, 9)
    rest = np.ceil(rest) if rounding == "up" else np.floor(rest + 0.5 * (rounding == "nearest"))
    return np.where(rest == 0, whole, (whole * parts + rest) / parts)
