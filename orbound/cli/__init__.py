"""The command line. Each command parses, calls the Python interface, and prints.

Commands import the solver only when they run, so that `--help` answers at once.
"""

import argparse
import sys
from collections.abc import Sequence

from orbound.cli import check, compare, experiment, generate, plot, solve, streams
from orbound.cli.exit_codes import ExitCode
from orbound.support import interrupts
from orbound.support.breakdowns import is_out_of_memory
from orbound.support.errors import InputError, SolverError
from orbound.support.files import WriteError
from orbound.support.spelling import as_flag, spelled


def main(argv: Sequence[str] | None = None) -> int:
    with streams.guarded() as output, interrupts.raising():
        try:
            code = _run(argv)
        except KeyboardInterrupt:
            code = ExitCode.INTERRUPTED
        output.flush()
        # A broken pipe means that the reader, such as `head`, has seen enough.
        if output.error is not None and not isinstance(output.error, BrokenPipeError):
            return _failed(f"cannot write to standard output: {output.error.strerror}")
        return code


def _run(argv: Sequence[str] | None) -> int:
    parser = argparse.ArgumentParser(
        prog="orbound", description="Column generation for OR-Tools, with one objective or two."
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (solve, check, plot, compare, experiment, generate):
        command.add_to(commands.add_parser)
    arguments = parser.parse_args(argv)
    try:
        with spelled(as_flag):
            return int(arguments.run(arguments))
    except (SolverError, WriteError) as error:
        return _failed(str(error))
    except InputError as error:
        return _failed(str(error), ExitCode.BAD_INPUT)
    except Exception as error:
        if not is_out_of_memory(error):
            raise
        return _failed("out of memory")


def _failed(message: str, code: ExitCode = ExitCode.FAILED) -> ExitCode:
    print(f"orbound: {message}", file=sys.stderr)
    return code
