"""The flags that say which problem to read, and those that say where results go."""

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orbound
from orbound.errors import InputError
from orbound.formats import output
from orbound.formats.choices import FORMATS, ROUNDINGS

if TYPE_CHECKING:
    from matplotlib.figure import Figure

AddParser = Callable[..., argparse.ArgumentParser]

_FIGURE_FORMATS = ("png", "pdf", "svg")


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
_distance = _number("a number of 0 or more, or 'free'", lambda x: 0 <= x < float("inf"))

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
    "longest_route": {"action": "store_true", "help": "routing: make it a second objective"},
    "round": {
        "choices": ROUNDINGS,
        "help": "of distances; tenths truncates (default: the format's convention)",
    },
}


def add_problem_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a sites table or a benchmark file")
    group = parser.add_argument_group("problem", "Limits override the file's, and inf lifts one.")
    for name, settings in _PROBLEM_FLAGS.items():
        group.add_argument("--" + name.replace("_", "-"), **settings)


def read_problem(arguments: argparse.Namespace) -> Any:
    return orbound.read(arguments.file, **{name: vars(arguments)[name] for name in _PROBLEM_FLAGS})


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--json", metavar="FILE", help="'-' writes only JSON to standard output")
    group.add_argument("--plot", metavar="FILE", help="a figure: " + ", ".join(_FIGURE_FORMATS))


def check_outputs(arguments: argparse.Namespace) -> None:
    """Refuses, before any work is done, what could not be written after it."""
    if arguments.plot is not None and _suffix(arguments.plot) not in _FIGURE_FORMATS:
        endings = ", ".join("." + each for each in _FIGURE_FORMATS)
        raise InputError(f"{arguments.plot}: a figure's name must end in one of {endings}")
    taken = {Path(arguments.file).resolve()}
    for name in (arguments.json, arguments.plot):
        if name not in (None, "-"):
            output.check_writable(Path(name))
            if Path(name).resolve() in taken:
                raise InputError(f"{name}: this would overwrite the input or another output")
            taken.add(Path(name).resolve())


def write_outputs(
    arguments: argparse.Namespace, content: dict[str, Any], figure: Callable[[], "Figure"]
) -> None:
    text = json.dumps(content, allow_nan=False) + "\n"
    if arguments.json not in (None, "-"):
        with output.replacing(Path(arguments.json)) as file:
            file.write(text.encode())
    if arguments.plot is not None:
        with output.replacing(Path(arguments.plot)) as file:
            figure().savefig(file, format=_suffix(arguments.plot), dpi=130)
    if arguments.json == "-":
        print(text, end="")


def _suffix(name: str) -> str:
    return Path(name).suffix.lower().removeprefix(".")
