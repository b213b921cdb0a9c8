"""The flags that say which problem to read, and how to search it."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from orbound.core.options import PRICERS, SCALARIZATIONS, STABILIZATIONS, STRATEGIES
from orbound.formats.choices import DECIMAL_MARKS, FORMATS, ROUNDINGS
from orbound.support.spelling import as_flag

if TYPE_CHECKING:
    from orbound.formats.instances.reading import InstanceFile

AddParser = Callable[..., argparse.ArgumentParser]


def _number(wanted: str, accepts: Callable[[float], bool]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            if accepts(value := float(text)):
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}")

    return parse


_count = _number("a whole number above 0, or inf", lambda x: x > 0 and not x % 1 > 0)
_positive = _number("a number above 0, or inf", lambda x: x > 0)
amount = _number("a number of 0 or more", lambda x: x >= 0)
_share = _number("a share from 0 to 1, such as 0.95", lambda x: 0 <= x <= 1)
_distance = _number("a number of 0 or more, or 'free'", lambda x: 0 <= x < float("inf"))

_TABLE_FLAGS: dict[str, dict[str, Any]] = {
    "depot": {
        "metavar": "NAME",
        "help": "where routes start; in a table with no roles, every place is then a demand point, "
        "and every other a possible stop",
    },
    "demand": {"metavar": "FILE", "help": "a second table, of the demand points"},
    "distances": {
        "metavar": "FILE",
        "help": "road distances or times: square, or from,to,distance rows",
    },
    "column": {
        "action": "append",
        "metavar": "WHAT=HEADER",
        "help": "picks the column of the name, role, lat, lon, x, y or population; may be repeated",
    },
    "where": {
        "action": "append",
        "metavar": "HEADER=VALUE",
        "help": "reads only such rows, as of one district; may be repeated",
    },
    "sheet": {"metavar": "NAME", "help": "of a workbook (default: the one with such a table)"},
    "demand_sheet": {"metavar": "NAME", "help": "the sheet of the demand points"},
    "skip_bad_rows": {"action": "store_true", "help": "leave faulty rows out, with a note"},
    "unit": {"metavar": "NAME", "help": "of distances, for the report (default: as headers say)"},
    "encoding": {"metavar": "NAME", "help": "of text files, such as cp1250 (default: recognised)"},
    "decimal": {
        "choices": tuple(DECIMAL_MARKS),
        "help": "the decimal mark of a table in which 1,234 or 1.234 could mean either",
    },
}

_PROBLEM_FLAGS: dict[str, dict[str, Any]] = {
    "format": {"choices": FORMATS, "help": "default: recognised from the file"},
    "max_stops": {"type": _count, "metavar": "P", "help": "sites per route, without the depot"},
    "max_length": {"type": _positive, "metavar": "Q", "help": "the longest that a route may be"},
    "min_length": {"type": amount, "metavar": "L", "help": "the shortest that a route may be"},
    "max_vehicles": {"type": _count, "metavar": "K", "help": "the most routes"},
    "customers": {"type": _count, "metavar": "N", "help": "only the first N of a routing file"},
    "cover_distance": {
        "type": lambda text: text if text == "free" else _distance(text),
        "metavar": "R|free",
        "help": "a number fixes it; free, the default for a sites table, makes it an objective",
    },
    "cover_share": {
        "type": _share,
        "metavar": "S",
        "help": "the cover distance need hold for only this share of the people, from 0 to 1",
    },
    "depot_covers": {"action": "store_true", "help": "people may walk to the depot too"},
    "longest_route": {"action": "store_true", "help": "routing: make it a second objective"},
    "round": {
        "choices": ROUNDINGS,
        "help": "of distances; tenths truncates (default: the format's convention)",
    },
}

_SEARCH_FLAGS: dict[str, dict[str, Any]] = {
    "pricer": {
        "choices": PRICERS,
        "default": "auto",
        "help": "auto: labeling, or a decision diagram for an MPS model; then CP-SAT if need be",
    },
    "strategy": {"choices": STRATEGIES, "default": "auto", "help": "auto: the widest gap first"},
    "scalarization": {"choices": SCALARIZATIONS, "help": "default: weighted-sum for two sums"},
    "formulation": {"type": int, "choices": (1, 2), "help": "of a covering tour; default 2"},
    "exact": {"action": "store_true", "help": "branch until the optimum or the front is proven"},
    "plain_lp": {"action": "store_true", "help": "the LP relaxation as it stands"},
    "lower_only": {"action": "store_true", "help": "look for no plans"},
    "stabilization": {"choices": STABILIZATIONS, "help": "default: what suits the problem"},
    "time_limit": {"type": amount, "metavar": "S", "help": "in seconds"},
    "gap_limit": {"type": amount, "metavar": "G", "help": "stop at this gap: 0.01 is 1%%"},
}

_OPENING = ("format", "demand", "distances", "encoding")

SETTINGS = _PROBLEM_FLAGS | _TABLE_FLAGS | _SEARCH_FLAGS
"""What argparse is told of each flag, by its keyword in `read` or `solve`."""


def add_problem_flags(parser: argparse.ArgumentParser, **file: Any) -> argparse.Action:
    """`file` overrides the settings of the argument FILE, which is returned."""
    action = parser.add_argument(
        "file",
        **{"metavar": "FILE", "help": "a sites table, a benchmark file or an MPS model", **file},
    )
    group = parser.add_argument_group("problem", "Limits override the file's, and inf lifts one.")
    _add(group, _PROBLEM_FLAGS)
    _add(parser.add_argument_group("tables of places"), _TABLE_FLAGS)
    return action


def add_search_flags(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    """Returns their group, to which a command may add its own."""
    group = parser.add_argument_group("search")
    _add(group, _SEARCH_FLAGS)
    return group


def read_problem(arguments: argparse.Namespace) -> Any:
    return problem_in(open_instance(arguments), arguments)


def open_instance(arguments: argparse.Namespace) -> "InstanceFile":
    from orbound.formats.instances.reading import InstanceFile

    return InstanceFile(arguments.file, **{name: vars(arguments)[name] for name in _OPENING})


def problem_in(file: "InstanceFile", arguments: argparse.Namespace, **overrides: Any) -> Any:
    """Under the problem flags, of which `overrides` replaces some."""
    values = vars(arguments) | overrides
    names = [name for name in _PROBLEM_FLAGS | _TABLE_FLAGS if name not in _OPENING]
    return file.problem(**{name: values[name] for name in names if values[name] is not False})


def search_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """The keywords for `solve`."""
    return {name: vars(arguments)[name] for name in _SEARCH_FLAGS}


def _add(group: argparse._ArgumentGroup, flags: dict[str, dict[str, Any]]) -> None:
    for name, settings in flags.items():
        group.add_argument(as_flag(name, None), **settings)
