"""Where the plans of a routing problem come from: PyVRP, or else our own local search."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from orbound.core.model import Heuristics
from orbound.core.options import Options
from orbound.pricing.paths.problem import PathProblem
from orbound.problems import routes

if TYPE_CHECKING:
    from orbound.problems.routing.master import RoutingMaster

_FIRST_MOVES_PER_CUSTOMER = 50
_MOVES_PER_PAIR, _MOST_MOVES = 20, 200_000

_FEW = 12
"""Up to so many customers, our own search is done before PyVRP is imported."""


def heuristics_of(
    master: "RoutingMaster", paths: Sequence[PathProblem], options: Options
) -> Heuristics:
    """`paths` are the routes of each fleet at this level of the second objective."""
    routing = master.routing
    start = [*([vertex] for vertex in range(1, master.size)), *routing.initial_routes]
    seeds = [column for each in master.column_makers for column in each.known_feasible(start)]
    given = None if routing.initial_plan is None else master.plan(routing.initial_plan)
    known = [] if given is None else [given]
    if routing.constraints or master.size == 1:
        return Heuristics(seeds, known)

    ours = _annealing(master, paths[0]) if _is_plain(master) else None
    if ours is not None and (routing.longest_route or master.size <= _FEW):
        return Heuristics(seeds, known, ours.construct, ours.improve)
    if routing.longest_route:
        return Heuristics(seeds, known)

    from orbound.problems.routing.pyvrp_search import PyvrpSearch

    search = PyvrpSearch(master, patient=options.plain_lp and not options.exact)
    if search.is_faithful:
        return Heuristics(seeds, known, search.construct, search.improve)
    if ours is not None:
        return Heuristics(seeds, known, ours.construct, ours.improve)
    return Heuristics(seeds, known, search.construct)


def _is_plain(master: "RoutingMaster") -> bool:
    """Whether our local search knows all of the problem: one fleet that visits every customer."""
    fleet, routing = master.fleets[0], master.routing
    alone = all(len(each.vertices) == each.count for each in routing.requirements)
    return (
        len(master.fleets) == 1
        and alone
        and len(master.mandatory) == master.size - 1
        and bool(fleet.vehicles)
        and not (len(routing.pairs) or fleet.idle_cost or fleet.paths.span)
    )


def _annealing(master: "RoutingMaster", paths: PathProblem) -> Heuristics:
    routing, customers = master.routing, master.size - 1
    most = min(routing.max_vehicles, len(master.fleets[0].vehicles))
    first = _FIRST_MOVES_PER_CUSTOMER * customers
    later = first if routing.longest_route else min(_MOVES_PER_PAIR * customers**2, _MOST_MOVES)
    construct, improve = (
        routes.local_search(paths, master.column_makers[0], moves, most) for moves in (first, later)
    )
    return Heuristics(construct=construct, improve=improve)
