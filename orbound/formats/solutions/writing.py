"""`write_plans`: from a result to a file for another program."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from orbound.core.result import Result
from orbound.formats.solutions import geojson, plan_table, sol
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing
from orbound.support import files
from orbound.support.errors import InputError

_Writer = Callable[[Any, Result], str]
_WRITERS: dict[str, _Writer] = {".csv": plan_table.text, ".geojson": geojson.text, ".sol": sol.text}


def write_plans(problem: object, result: Result, path: str | os.PathLike[str]) -> None:
    """Writes the result's plans, whole or not at all, in the format that the path's ending names.

    Args:
        problem: The one that was solved. CSV can do with None, and then has no coordinates.
        result: Its result.
        path: Ends in `.csv`; in `.geojson` for a covering tour with latitudes and longitudes; or in
            `.sol` for routing with one objective.

    Raises:
        InputError: If the format does not fit the problem, or the file cannot be written.
    """
    write = writer(Path(path), problem)
    with files.replacing(Path(path)) as file:
        file.write(write(problem, result).encode(errors="backslashreplace"))


def writer(path: Path, problem: object) -> _Writer:
    """The one for this path, if it fits the problem. That is known before there is a result."""
    suffix = path.suffix.lower()
    if suffix not in _WRITERS:
        raise InputError(f"{path}: the name must end in one of {', '.join(_WRITERS)}")
    on_earth = (
        isinstance(problem, CoveringTour) and problem.geographic and problem.positions is not None
    )
    if suffix == ".geojson" and not on_earth:
        raise InputError(f"{path}: GeoJSON needs a sites table with lat and lon; use .csv")
    if suffix == ".sol" and (not isinstance(problem, Routing) or problem.longest_route):
        raise InputError(f"{path}: a .sol file needs routing with one objective; use .csv")
    return _WRITERS[suffix]
