"""The flags that say where results go, and writing them."""

import argparse
import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from orbound.errors import InputError
from orbound.formats import output

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIGURE_FORMATS = ("png", "pdf", "svg")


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
