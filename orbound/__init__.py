"""Column generation for OR-Tools, with one objective or two."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from orbound.analysis.check import check
    from orbound.analysis.compare import compare
    from orbound.analysis.routing_bound import routing_assignment, routing_bound
    from orbound.compact.front import pareto_front
    from orbound.core.blocks import Block
    from orbound.core.columns import Column
    from orbound.core.pricer import Duals, Priced, Pricer
    from orbound.core.result import Result, Solution, Status
    from orbound.core.rows import Arcs, Row, SubsetRow, Touches, Uses, Visits
    from orbound.experiments.running import experiment
    from orbound.formats.instances.reading import read
    from orbound.formats.solutions.stored import load
    from orbound.formats.solutions.writing import write_plans
    from orbound.plotting.figure import plot
    from orbound.plotting.report import report
    from orbound.pricing.cp_sat.pricer import CpSatPricer
    from orbound.pricing.paths.choices import Labeling
    from orbound.pricing.paths.pricer import PathPricer
    from orbound.pricing.paths.problem import PathProblem
    from orbound.pricing.paths.resources import Resource
    from orbound.problems.covering_tour.problem import CoveringTour
    from orbound.problems.decomposition.decomposition import Decomposition
    from orbound.problems.reformulation.decompose import decompose
    from orbound.problems.routing.problem import Routing
    from orbound.problems.routing.vehicles import Group, VehicleType
    from orbound.problems.set_problems import SetCovering, SetPartitioning
    from orbound.search.run import Progress
    from orbound.solver.solve import solve
    from orbound.support.errors import InputError, SolverError
    from orbound.tree.node import Node, Tree

__all__ = [
    "Arcs",
    "Block",
    "Column",
    "CoveringTour",
    "CpSatPricer",
    "Decomposition",
    "Duals",
    "Group",
    "InputError",
    "Labeling",
    "Node",
    "PathPricer",
    "PathProblem",
    "Priced",
    "Pricer",
    "Progress",
    "Resource",
    "Result",
    "Routing",
    "Row",
    "SetCovering",
    "SetPartitioning",
    "Solution",
    "SolverError",
    "Status",
    "SubsetRow",
    "Touches",
    "Tree",
    "Uses",
    "VehicleType",
    "Visits",
    "check",
    "compare",
    "decompose",
    "experiment",
    "load",
    "pareto_front",
    "plot",
    "read",
    "report",
    "routing_assignment",
    "routing_bound",
    "solve",
    "write_plans",
]

# Numba and OR-Tools take most of a second to import, so each name is loaded when first used.
_MODULES = {
    "analysis.check": ["check"],
    "core.columns": ["Column"],
    "compact.front": ["pareto_front"],
    "analysis.compare": ["compare"],
    "support.errors": ["InputError", "SolverError"],
    "experiments.running": ["experiment"],
    "formats.instances.reading": ["read"],
    "formats.solutions.stored": ["load"],
    "formats.solutions.writing": ["write_plans"],
    "core.blocks": ["Block"],
    "plotting.figure": ["plot"],
    "plotting.report": ["report"],
    "core.pricer": ["Duals", "Priced", "Pricer"],
    "pricing.paths.choices": ["Labeling"],
    "pricing.cp_sat.pricer": ["CpSatPricer"],
    "pricing.paths.pricer": ["PathPricer"],
    "pricing.paths.problem": ["PathProblem"],
    "pricing.paths.resources": ["Resource"],
    "problems.covering_tour.problem": ["CoveringTour"],
    "problems.decomposition.decomposition": ["Decomposition"],
    "problems.routing.problem": ["Routing"],
    "problems.routing.vehicles": ["Group", "VehicleType"],
    "problems.reformulation.decompose": ["decompose"],
    "problems.set_problems": ["SetCovering", "SetPartitioning"],
    "core.result": ["Result", "Solution", "Status"],
    "analysis.routing_bound": ["routing_assignment", "routing_bound"],
    "core.rows": ["Arcs", "Row", "SubsetRow", "Touches", "Uses", "Visits"],
    "search.run": ["Progress"],
    "solver.solve": ["solve"],
    "tree.node": ["Node", "Tree"],
}


def __getattr__(name: str) -> object:
    for module, names in _MODULES.items():
        if name in names:
            value = globals()[name] = getattr(import_module(f"orbound.{module}"), name)
            return value
    raise AttributeError(f"module 'orbound' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
