"""`read`: from a file to a problem."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from orbound.errors import InputError
from orbound.formats import ctp, set_problems, sites, solomon, sppcc, vrplib
from orbound.formats.choices import DECIMAL_MARKS, FORMATS, ROUNDINGS
from orbound.formats.source import Source
from orbound.formats.workbook import Workbook, open_text_or_workbook
from orbound.options import check_choice


class _Format(NamedTuple):
    read: Callable[..., Any]
    recognises: Callable[[Source], bool]
    suffix: str | None
    options: tuple[str, ...]


_TOUR = ("round", "max_stops", "max_length", "cover_distance")
_ROUTING = (
    "round",
    "max_stops",
    "max_length",
    "min_length",
    "max_vehicles",
    "customers",
    "longest_route",
)
_FORMATS = {
    "sites": _Format(sites.read, sites.recognises, ".csv", (*_TOUR, "distances", "decimal")),
    "sppcc": _Format(sppcc.read, sppcc.recognises, ".sppcc", ()),
    "vrplib": _Format(vrplib.read, vrplib.recognises, ".vrp", _ROUTING),
    "solomon": _Format(solomon.read, solomon.recognises, None, _ROUTING),
    "ctp": _Format(ctp.read, ctp.recognises, ".ctp", _TOUR),
    "spa": _Format(set_problems.read_spa, set_problems.recognises_spa, ".spa", ()),
    "scp": _Format(set_problems.read_scp, set_problems.recognises_scp, ".scp", ()),
}


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    distances: str | os.PathLike[str] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    max_stops: float | None = None,
    max_length: float | None = None,
    min_length: float | None = None,
    max_vehicles: float | None = None,
    cover_distance: float | str | None = None,
    customers: int | None = None,
    longest_route: bool = False,
    round: str | None = None,
) -> Any:
    """Reads a `CoveringTour`, a `Routing`, a `PathProblem` or a set problem.

    A limit given here overrides the file's, and `math.inf` lifts it.

    Args:
        path: The file.
        format: "sites", "ctp", "vrplib", "solomon", "sppcc", "scp" or "spa". By default it is
            recognised.
        distances: A table of road distances or times between the places of a sites table.
        encoding: Of text files with no byte-order mark. By default UTF-8, or else Windows-1252.
        decimal: "point" or "comma", for a table whose numbers do not show their decimal mark.
        max_stops: The most sites on a route, not counting the depot.
        max_length: The greatest length of a route.
        min_length: The least length of a route.
        max_vehicles: The most routes.
        cover_distance: A number fixes it, and "free" makes it the second objective.
        customers: Keeps only the first so many.
        longest_route: Makes the longest route a second objective of routing.
        round: How distances are rounded: "none", "nearest" or "tenths", which truncates.

    Raises:
        InputError: With the line and the cause, if the file or an option makes no sense.
    """
    if round is not None:
        check_choice("round", round, ROUNDINGS)
    if decimal is not None:
        check_choice("decimal", decimal, tuple(DECIMAL_MARKS))
    if isinstance(cover_distance, str) and cover_distance != "free":
        raise InputError(f"cover_distance must be a number or 'free', not {cover_distance!r}")
    source = open_text_or_workbook(Path(path), encoding)
    format = _recognised(source) if format is None else format
    check_choice("format", format, FORMATS)
    if isinstance(source, Workbook) and format != "sites":
        raise source.error(f"a workbook can hold a sites table, but not a {format} file")
    options = {
        "distances": None
        if distances is None
        else open_text_or_workbook(Path(distances), encoding),
        "decimal": decimal,
        "max_stops": max_stops,
        "max_length": max_length,
        "min_length": min_length,
        "max_vehicles": max_vehicles,
        "cover_distance": cover_distance,
        "customers": customers,
        "longest_route": longest_route or None,
        "round": round,
    }
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        if name not in _FORMATS[format].options:
            raise source.error(f"{name} does not apply to a {format} file")
    return _FORMATS[format].read(source, **given)


def _recognised(source: Source) -> str:
    """By content; failing that by the name, so that a damaged file gets its own format's errors."""
    suffix = Path(source.name).suffix.lower()
    by_content = (name for name, format in _FORMATS.items() if format.recognises(source))
    by_name = (name for name, format in _FORMATS.items() if format.suffix == suffix)
    return next(by_content, None) or next(by_name, "sites")
