"""`read`: from a file to a problem."""

import inspect
import os
from collections.abc import Callable
from pathlib import Path

from orbound.errors import InputError
from orbound.formats import ctp, sites
from orbound.formats.choices import FORMATS, ROUNDINGS
from orbound.formats.source import Source
from orbound.options import check_choice
from orbound.problems.covering_tour import CoveringTour

_READERS: dict[str, Callable[..., CoveringTour]] = {"sites": sites.read, "ctp": ctp.read}


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    max_stops: float | None = None,
    max_length: float | None = None,
    cover_distance: float | str | None = None,
    round: str | None = None,
) -> CoveringTour:
    """Reads a problem. A limit given here overrides the file's, and `math.inf` lifts it.

    Args:
        path: The file.
        format: "sites" or "ctp". By default it is recognised from the file.
        max_stops: The most sites on a route, not counting the depot.
        max_length: The greatest length of a route.
        cover_distance: A number fixes it, and "free" makes it the second objective.
        round: How distances are rounded: "none", "nearest" or "tenths", which truncates.

    Raises:
        InputError: With the line and the cause, if the file or an option makes no sense.
    """
    if round is not None:
        check_choice("round", round, ROUNDINGS)
    if isinstance(cover_distance, str) and cover_distance != "free":
        raise InputError(f"cover_distance must be a number or 'free', not {cover_distance!r}")
    source = Source.open(Path(path))
    format = _recognised(source) if format is None else format
    check_choice("format", format, FORMATS)
    reader = _READERS[format]
    options = {
        "max_stops": max_stops,
        "max_length": max_length,
        "cover_distance": cover_distance,
        "round": round,
    }
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        if name not in inspect.signature(reader).parameters:
            raise source.error(f"{name} does not apply to a {format} file")
    return reader(source, **given)


def _recognised(source: Source) -> str:
    return "ctp" if source.name.lower().endswith(".ctp") or ctp.recognises(source) else "sites"
