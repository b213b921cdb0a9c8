"""`orbound generate`."""

import argparse
from pathlib import Path

from orbound.cli.exit_codes import ExitCode
from orbound.cli.flags import AddParser
from orbound.support import files


def add_to(add_parser: AddParser) -> None:
    summary = "write a random covering tour instance, as the thesis makes them"
    parser = add_parser("generate", help=summary, description=summary.capitalize() + ".")
    parser.add_argument("file", nargs="?", metavar="FILE", help="default: standard output")
    for flag, letter, default, meaning in (
        ("--mandatory", "T", 1, "mandatory sites, with the depot"),
        ("--sites", "V", 30, "all sites, with the depot"),
        ("--demands", "W", 60, "demand points"),
        ("--seed", "S", 1, "the same seed gives the same points"),
    ):
        text = f"{meaning} (default: {default})"
        parser.add_argument(flag, type=int, metavar=letter, default=default, help=text)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> ExitCode:
    from orbound.formats.instances import sites
    from orbound.problems.covering_tour.instances import thesis_instance

    lines = thesis_instance(arguments.mandatory, arguments.sites, arguments.demands, arguments.seed)
    if arguments.file in (None, "-"):
        print(sites.as_text(lines), end="")
    else:
        with files.replacing(Path(arguments.file)) as file:
            file.write(sites.as_text(lines).encode())
    return ExitCode.RESULT
