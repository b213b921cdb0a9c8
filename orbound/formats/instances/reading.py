"""`read`: from a file to a problem."""

import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from orbound.core.options import check_choice
from orbound.formats.choices import DECIMAL_MARKS, FORMATS, ROUNDINGS
from orbound.formats.instances import (
    ctp,
    foreign,
    li_lim,
    mps,
    set_problems,
    sites,
    solomon,
    sppcc,
    vrplib,
)
from orbound.formats.source import Source
from orbound.formats.tabular.workbook import Workbook, open_text_or_workbook
from orbound.support.errors import InputError
from orbound.support.spelling import option


class _Format(NamedTuple):
    read: Callable[..., Any]
    recognises: Callable[[Source], bool]
    suffix: str | None
    options: tuple[str, ...]
    rounding: Callable[[Source], str] = lambda _: "none"


_TOUR = ("round", "max_stops", "max_length", "max_vehicles", "cover_distance")
_ROUTING = (
    "round",
    "max_stops",
    "max_length",
    "min_length",
    "max_vehicles",
    "customers",
    "longest_route",
)
_SITES = (
    *("demand", "distances", "depot", "sheet", "demand_sheet", "column", "where", "decimal"),
    *("skip_bad_rows", "unit", "cover_share", "depot_covers"),
)
_FORMATS = {
    "mps": _Format(mps.read, mps.recognises, ".mps", ()),
    "sites": _Format(sites.read, sites.recognises, ".csv", (*_TOUR, *_SITES)),
    "sppcc": _Format(sppcc.read, sppcc.recognises, ".sppcc", ()),
    "vrplib": _Format(vrplib.read, vrplib.recognises, ".vrp", _ROUTING, vrplib.rounding),
    "solomon": _Format(
        solomon.read, solomon.recognises, None, _ROUTING, lambda _: solomon.ROUNDING
    ),
    "li-lim": _Format(li_lim.read, li_lim.recognises, None, _ROUTING),
    "ctp": _Format(ctp.read, ctp.recognises, ".ctp", _TOUR, lambda _: "as listed"),
    "spa": _Format(set_problems.read_spa, set_problems.recognises_spa, ".spa", ()),
    "scp": _Format(set_problems.read_scp, set_problems.recognises_scp, ".scp", ()),
}
_TABLE_SUFFIXES = (".csv", ".tsv")


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    depot: str | None = None,
    demand: str | os.PathLike[str] | None = None,
    distances: str | os.PathLike[str] | None = None,
    column: sites.Pairs | None = None,
    where: sites.Pairs | None = None,
    sheet: str | None = None,
    demand_sheet: str | None = None,
    skip_bad_rows: bool = False,
    unit: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    max_stops: float | None = None,
    max_length: float | None = None,
    min_length: float | None = None,
    max_vehicles: float | None = None,
    cover_distance: float | str | None = None,
    cover_share: float | None = None,
    depot_covers: bool = False,
    customers: int | None = None,
    longest_route: bool = False,
    round: str | None = None,
) -> Any:
    """Reads a `CoveringTour`, a `Routing`, a `PathProblem`, a set problem or a decomposed model.

    A limit given here overrides the file's, and `math.inf` lifts it.

    Args:
        path: The file.
        format: "sites", "ctp", "vrplib", "solomon", "li-lim", "sppcc", "scp", "spa" or "mps". By
            default it is recognised.
        depot: The name of the depot in a sites table, which then needs no roles. Without them every
            place is a demand point, and all but the depot are possible stops.
        demand: A second table, of the demand points. The first then has the possible stops.
        distances: A table of road distances or times between the places of a sites table.
        column: The headers of columns that are not recognised, as in `{"name": "Village"}`.
        where: Reads only the rows with these values, as in `{"District": ["Tain", "Banda"]}`.
        sheet: The sheet of a workbook that has the sites table.
        demand_sheet: The sheet that has the demand points, in `demand` or else in the same file.
        skip_bad_rows: Leaves faulty rows of a sites table out, with a note.
        unit: Of a sites table's distances, for reports. By default as its headers say.
        encoding: Of text files with no byte-order mark. By default UTF-8, or else Windows-1252.
        decimal: "point" or "comma", for a table whose numbers do not show their decimal mark.
        max_stops: The most sites on a route, not counting the depot.
        max_length: The greatest length of a route.
        min_length: The least length of a route.
        max_vehicles: The most routes.
        cover_distance: A number fixes it, and "free" makes it the second objective.
        cover_share: The cover distance need hold for only this share of the people, from 0 to 1.
        depot_covers: People may walk to the depot too.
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
    return InstanceFile(path, format, distances, encoding, demand).problem(
        depot=depot,
        column=column,
        where=where,
        sheet=sheet,
        demand_sheet=demand_sheet,
        skip_bad_rows=skip_bad_rows or None,
        unit=unit,
        cover_share=cover_share,
        depot_covers=depot_covers or None,
        decimal=decimal,
        max_stops=max_stops,
        max_length=max_length,
        min_length=min_length,
        max_vehicles=max_vehicles,
        cover_distance=cover_distance,
        customers=customers,
        longest_route=longest_route or None,
        round=round,
    )


class InstanceFile:
    """A file that is read once, and gives its problem under any options."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        format: str | None,
        distances: str | os.PathLike[str] | None,
        encoding: str | None,
        demand: str | os.PathLike[str] | None = None,
    ) -> None:
        self._source = source = open_text_or_workbook(Path(path), encoding)
        self._is_guessed = format is None
        self._format = _recognised(source) if format is None else format
        check_choice("format", self._format, FORMATS)
        if isinstance(source, Workbook) and self._format != "sites":
            raise source.error(f"a workbook can hold a sites table, but not a {format} file")
        self._distances, self._demand = (
            None if other is None else open_text_or_workbook(Path(other), encoding)
            for other in (distances, demand)
        )
        self._told: set[str] = set()

    @property
    def rounding(self) -> str:
        """How distances are rounded unless the option `round` is given."""
        return _FORMATS[self._format].rounding(self._source)

    def takes(self, name: str) -> bool:
        """Whether this option applies to the file's format."""
        return name in _FORMATS[self._format].options

    def problem(self, **options: Any) -> Any:
        """An option that is None is not given."""
        options |= {"distances": self._distances, "demand": self._demand}
        given = {name: value for name, value in options.items() if value is not None}
        try:
            problem = _FORMATS[self._format].read(
                self._source, **{name: given[name] for name in given if self.takes(name)}
            )
        except InputError as error:
            raise self._explained(error) from error.__cause__
        for name in (name for name in given if not self.takes(name)):
            raise self._source.error(f"{option(name)} does not apply to a {self._format} file")
        # A solve logs its problem's notes, but only a covering tour takes those of its file.
        self._told.update(getattr(problem, "notes", ()))
        for note in (note for note in self._source.notes if note not in self._told):
            logging.getLogger("orbound").warning("%s", note)
            self._told.add(note)
        return problem

    def _explained(self, error: InputError) -> InputError:
        """A reader's complaint about one line misleads if the file is of another format."""
        source = self._source
        others = (self._distances, "a distance table"), (self._demand, "a table of places")
        for each, wanted in ((source, "an instance"), *others):
            if each and (refusal := foreign.text_refusal(each.text, wanted)):
                return each.error(refusal)
        if not self._is_guessed or _is_sure(source, self._format):
            return error
        return source.error(
            f"this is in a format that orbound does not read, or it is a damaged {self._format} "
            f"file ({error}). orbound reads {', '.join(FORMATS)}"
        )


def _is_sure(source: Source, format: str) -> bool:
    """Any text is tried as a sites table, and any list of numbers as a set problem."""
    suffix = Path(source.name).suffix.lower()
    if format == "sites":
        return sites.recognises(source) or suffix in _TABLE_SUFFIXES or sites.has_header(source)
    return format not in ("scp", "spa") or suffix == _FORMATS[format].suffix


def _recognised(source: Source) -> str:
    """By content; failing that by the name, so that a damaged file gets its own format's errors."""
    suffix = Path(source.name).suffix.lower()
    by_content = (name for name, format in _FORMATS.items() if format.recognises(source))
    by_name = (name for name, format in _FORMATS.items() if format.suffix == suffix)
    return next(by_content, None) or next(by_name, "sites")
