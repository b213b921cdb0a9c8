"""`orbound compare`."""

import argparse
import sys
from typing import TYPE_CHECKING

import orbound
from orbound.cli import flags, outputs
from orbound.cli.exit_codes import ExitCode

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def add_to(add_parser: flags.AddParser) -> None:
    summary = "time labeling, or a block's diagram, against CP-SAT on the same pricing problems"
    parser = add_parser("compare", help=summary, description=f"T{summary[1:]}.")
    flags.add_problem_flags(parser)
    group = parser.add_argument_group("limits, in seconds")
    group.add_argument("--time-limit", type=flags.amount, metavar="S", help="for the whole run")
    group.add_argument(
        "--call-limit", type=flags.amount, metavar="S", help="for each pricer's call"
    )
    outputs.add_output_flags(parser, "json", "plot")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> ExitCode:
    from orbound.cli import display

    outputs.check_outputs(arguments)
    problem = flags.read_problem(arguments)
    with display.live_progress() as callback:
        comparison = orbound.compare(
            problem,
            time_limit=arguments.time_limit,
            call_limit=arguments.call_limit,
            callback=callback,
        )

    def figure() -> "Figure":
        from orbound.plotting.call_times import comparison_figure

        return comparison_figure(comparison)

    outputs.write_all(
        [
            *outputs.json_and_plot(arguments, comparison.to_dict, figure),
            *outputs.table(arguments, lambda: display.print_comparison(comparison)),
        ]
    )
    if not comparison.agrees:
        print("orbound: the pricers disagree, so one of them is wrong", file=sys.stderr)
        return ExitCode.FAILED
    return outputs.exit_code(comparison.result)
