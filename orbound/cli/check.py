"""`orbound check`."""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import orbound
from orbound.cli import flags, outputs
from orbound.cli.exit_codes import ExitCode
from orbound.formats.choices import ROUNDINGS
from orbound.support.errors import InputError

if TYPE_CHECKING:
    from orbound.formats.instances.reading import InstanceFile
    from orbound.formats.solutions.plans import Plan


def add_to(add_parser: flags.AddParser) -> None:
    summary = "verify a plan, and tell how far from optimal it is"
    parser = add_parser("check", help=summary, description=summary.capitalize() + ".")
    flags.add_problem_flags(parser)
    parser.add_argument(
        "plan", metavar="PLAN", help="a .sol file, a TSPLIB tour, or a result in JSON"
    )
    parser.add_argument("--time-limit", type=flags.amount, metavar="S", help="for the bound")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> ExitCode:
    from orbound.cli import display
    from orbound.formats.solutions.plans import read_plans

    file = flags.open_instance(arguments)
    problem = flags.problem_in(file, arguments)
    if not hasattr(problem, "names"):
        raise InputError(f"{arguments.file}: check takes plans of routes, and this has no routes")
    plans = read_plans(Path(arguments.plan), problem.names)
    solutions, faults = _judged(problem, plans)
    rounding = "Rounding of distances: " + (
        arguments.round or f"{file.rounding} (the default for this file)"
    )
    out = display.console()
    if faults:
        out.print("not valid", *faults, f"{rounding}.", sep="\n")
        if cures := " or ".join(_roundings_that_hold(file, arguments, plans)):
            out.print(f"{'It is' if len(plans) == 1 else 'They are all'} valid with {cures}.")
        return ExitCode.INFEASIBLE

    out.print(
        "The plan is feasible." if len(plans) == 1 else f"All {len(plans)} plans are feasible."
    )
    out.print(f"{rounding}.")
    if (factor := _unit(plans[0], solutions[0].objectives)) != 1:
        out.print(f"Its file states the cost in another unit: {factor:g} times the instance's.")
    with display.live_progress() as callback:
        bound = orbound.solve(
            problem, lower_only=True, time_limit=arguments.time_limit, callback=callback
        )
    told, unit = getattr(problem, "notes", ()), getattr(problem, "unit", None)
    display.print_result(bound.with_solutions(solutions), told, unit, all_plans=True)
    return outputs.exit_code(bound)


def _judged(problem: Any, plans: "list[Plan]") -> "tuple[list[orbound.Solution], list[str]]":
    """The plans with their true values, and all that is wrong with them."""
    from orbound.core.result import rounding_error

    solutions, faults = [], []
    for number, plan in enumerate(plans, start=1):
        vehicles = plan.vehicles if len(getattr(problem, "vehicles", ())) > 1 else []
        verdict = orbound.check(problem, plan.routes, vehicles)
        wrong = [
            f"it states the value {claimed:.15g}, but has {true:.15g}"
            for claimed, true in zip(plan.claimed, verdict.objectives, strict=False)
            if not abs(claimed - true) <= plan.precision + rounding_error(claimed)
            and _unit(plan, verdict.objectives) == 1
        ]
        faults += [f"plan {number}: {fault}" for fault in (*verdict.faults, *wrong)]
        routes = tuple(tuple(route) for route in plan.routes if route)
        used = tuple(k for k, route in zip(vehicles, plan.routes, strict=False) if route)
        solutions.append(orbound.Solution(verdict.objectives, routes, vehicles=used))
    return solutions, faults


def _unit(plan: "Plan", objectives: tuple[float, ...]) -> float:
    """The power of ten by which a `.sol` file states its cost, if it is not 1.

    Programs that count in whole numbers scale the instance, and round each arc.
    """
    arcs = sum(len(route) + 1 for route in plan.routes if route)
    has_cents = plan.precision <= 0.005
    for factor in (1, 10, 100, 1000, 0.01)[: 4 + has_cents] if plan.precision else ():
        slack = plan.precision + arcs / 2 * (factor == 1000)
        if abs(plan.claimed[0] - factor * objectives[0]) <= slack:
            return factor
    return 1


def _roundings_that_hold(
    file: "InstanceFile", arguments: argparse.Namespace, plans: "list[Plan]"
) -> Iterator[str]:
    """Published plans differ in how they round distances, and their files seldom say how."""
    if not file.takes("round"):
        return
    flagged: dict[str | None, str] = {name: f"--round {name}" for name in ROUNDINGS}
    if arguments.round is not None and file.rounding not in ROUNDINGS:
        flagged[None] = "no --round"
    for name, words in flagged.items():
        if not _judged(flags.problem_in(file, arguments, round=name), plans)[1]:
            yield words
