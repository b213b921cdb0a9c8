"""The command line. Each command parses, calls the Python interface, and prints.

Commands import the solver only when they run, so that `--help` answers at once.
"""

import argparse
import os
import sys
from collections.abc import Sequence

from orbound.cli import check, compare, experiment, generate, plot, solve
from orbound.cli.exit_codes import ExitCode
from orbound.errors import InputError, SolverError


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="orbound", description="Column generation for OR-Tools, with one objective or two."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (solve, check, plot, compare, experiment, generate):
        command.add_to(commands.add_parser)
    arguments = parser.parse_args(argv)
    try:
        return int(arguments.run(arguments))
    except (InputError, SolverError) as error:
        print(f"orbound: {error}", file=sys.stderr)
        return ExitCode.BAD_INPUT if isinstance(error, InputError) else ExitCode.FAILED
    except KeyboardInterrupt:
        return ExitCode.INTERRUPTED
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ExitCode.RESULT
