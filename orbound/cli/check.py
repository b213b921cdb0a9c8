"""`orbound check`."""

import argparse
import math
from pathlib import Path

import orbound
from orbound import tolerances
from orbound.cli import flags
from orbound.cli.exit_codes import ExitCode


def add_to(add_parser: flags.AddParser) -> None:
    summary = "verify a plan, and tell how far from optimal it is"
    parser = add_parser("check", help=summary, description=summary.capitalize() + ".")
    flags.add_problem_flags(parser)
    parser.add_argument("plan", metavar="PLAN", help="a .sol file, or a result in JSON")
    parser.add_argument("--time-limit", type=flags.amount, metavar="S", help="for the bound")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> ExitCode:
    from orbound.cli import display
    from orbound.formats.plans import read_plans

    problem = flags.read_problem(arguments)
    solutions, faults = [], []
    plans = read_plans(Path(arguments.plan), problem.names)
    for number, plan in enumerate(plans, start=1):
        verdict = orbound.check(problem, plan.routes)
        wrong = [
            f"it states the value {claimed:.10g}, but has {true:.10g}"
            for claimed, true in zip(plan.claimed, verdict.objectives, strict=False)
            if not math.isclose(claimed, true, rel_tol=tolerances.OBJECTIVE, abs_tol=plan.precision)
        ]
        faults += [f"plan {number}: {fault}" for fault in (*verdict.faults, *wrong)]
        solutions.append(orbound.Solution(verdict.objectives, tuple(map(tuple, plan.routes))))
    out = display.console()
    if faults:
        out.print("not valid", *faults, sep="\n")
        return ExitCode.INFEASIBLE

    out.print(
        "The plan is feasible." if len(plans) == 1 else f"All {len(plans)} plans are feasible."
    )
    with display.live_progress() as callback:
        bound = orbound.solve(
            problem, lower_only=True, time_limit=arguments.time_limit, callback=callback
        )
    display.print_result(bound.with_solutions(solutions), told=getattr(problem, "notes", ()))
    return display.exit_code(bound)
