"""The flags that say where results go, and writing them."""

import argparse
import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orbound
from orbound import files
from orbound.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FLAGS = {
    "json": "the result; '-' writes only JSON to standard output",
    "plot": "a figure: .png, .pdf or .svg",
    "report": "a page on which to choose among the plans, in any browser: .html",
    "plans": "the plans: .csv, .geojson for lat and lon, .sol for routing; may be repeated",
}
_ENDINGS = {"plot": (".png", ".pdf", ".svg"), "report": (".html", ".htm")}
_INPUTS = ("file", "distances", "result")


def add_output_flags(parser: argparse.ArgumentParser, *names: str) -> None:
    """Those that are named, or else all."""
    group = parser.add_argument_group("output")
    for name in names or _FLAGS:
        action = "append" if name == "plans" else "store"
        group.add_argument(f"--{name}", action=action, metavar="FILE", help=_FLAGS[name])
    parser.set_defaults(json=None, plot=None, report=None, plans=[])


def check_outputs(arguments: argparse.Namespace) -> None:
    """Refuses, before any work is done, what could not be written after it."""
    for flag, endings in _ENDINGS.items():
        name = vars(arguments)[flag]
        if name is not None and Path(name).suffix.lower() not in endings:
            raise InputError(f"{name}: the name must end in one of {', '.join(endings)}")
    if arguments.plans and vars(arguments).get("lower_only"):
        raise InputError("--lower-only looks for no plans, so it does not go with --plans")
    taken = {os.path.realpath(name) for name in map(vars(arguments).get, _INPUTS) if name}
    checkpoint = vars(arguments).get("checkpoint")
    for name in (checkpoint, arguments.json, arguments.plot, arguments.report, *arguments.plans):
        if name not in (None, "-"):
            files.check_writable(Path(name))
            if os.path.realpath(name) in taken:
                raise InputError(f"{name}: this would overwrite the input or another output")
            taken.add(os.path.realpath(name))


def check_plans(arguments: argparse.Namespace, problem: object) -> None:
    """Refuses a format that does not fit the problem."""
    from orbound.formats.writing import writer

    for name in arguments.plans:
        writer(Path(name), problem)


def write_result(arguments: argparse.Namespace, problem: object, result: "orbound.Result") -> None:
    write_outputs(arguments, result.to_dict(), lambda: orbound.plot(problem, result))
    for name in arguments.plans:
        orbound.write_plans(problem, result, name)
    if arguments.report is not None:
        title = Path(arguments.file or arguments.result).stem
        with files.replacing(Path(arguments.report)) as file:
            file.write(orbound.report(problem, result, title).encode())


def write_outputs(
    arguments: argparse.Namespace, content: dict[str, Any], figure: Callable[[], "Figure"]
) -> None:
    text = json.dumps(content, allow_nan=False) + "\n"
    if arguments.json not in (None, "-"):
        with files.replacing(Path(arguments.json)) as file:
            file.write(text.encode())
    if arguments.plot is not None:
        with files.replacing(Path(arguments.plot)) as file:
            figure().savefig(file, format=Path(arguments.plot).suffix[1:].lower(), dpi=130)
    if arguments.json == "-":
        print(text, end="")
