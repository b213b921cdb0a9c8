"""A plan on the map."""

import math
from itertools import count, cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from orbound.core.result import Solution, numbered_routes
from orbound.plotting import colours
from orbound.plotting.fonts import family_for
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing
from orbound.support.arrays import NONE, Floats

_MOST_LABELS = 30


def plot_coverage(ax: Axes, problem: CoveringTour, solution: Solution) -> None:
    """The sites and demand points, with a line from each point to its nearest stop."""
    if problem.positions is None:
        return
    sites = on_map(problem, problem.positions)
    if problem.demand_positions is not None and len(problem.demand_positions):
        points = on_map(problem, problem.demand_positions)
        nearest = problem.coverage(numbered_routes(solution, problem.names)).nearest
        walks = np.stack([points, sites[nearest]], axis=1)[nearest != NONE]
        ax.add_collection(LineCollection(list(walks), colors=colours.QUIET, lw=0.5, alpha=0.5))
        ax.plot(*points.T, ".", color=colours.QUIET, ms=4, label="demand point")
    ax.plot(*sites[1:].T, "o", mfc="white", mec=colours.QUIET, ms=5, label="site")
    if problem.mandatory:
        mandatory = sites[list(problem.mandatory)]
        ax.plot(*mandatory.T, "D", mfc="none", mec="black", ms=8, label="mandatory")
    if problem.geographic:
        ax.set(xlabel="longitude", ylabel="latitude")
        ax.xaxis.set_major_formatter(lambda east, _: f"{round(180 - (180 - east) % 360, 6):.9g}")
        ax.set_aspect(1 / max(math.cos(math.radians(sites[:, 1].mean())), 0.01), "datalim")


def on_map(problem: CoveringTour, positions: Floats) -> Floats:
    """Longitudes go on past the date line, on the depot's side of it."""
    if not problem.geographic or problem.positions is None:
        return positions
    turns = np.round((positions[:, 0] - problem.positions[0, 0]) / 360)
    return positions - np.outer(turns, [360, 0])


def paths_of(problem: CoveringTour | Routing, solution: Solution) -> list[list[int]]:
    """The routes as positions, with their depots."""
    if isinstance(problem, Routing):
        return problem.paths_in(solution)
    return [[0, *route, 0] for route in numbered_routes(solution, problem.names)]


def plot_routes(
    ax: Axes, positions: Floats, problem: CoveringTour | Routing, solution: Solution
) -> None:
    """The routes, the depots, and the customers that are left out.

    A stop whose name no installed font can show has its number, as in the report.
    """
    names, depots = problem.names, problem.depots if isinstance(problem, Routing) else 1
    routes = numbered_routes(solution, names)
    labelled, numbers = sum(map(len, routes)) <= _MOST_LABELS, count(1)
    for stops, path, colour in zip(routes, paths_of(problem, solution), cycle(colours.ROUTES)):
        ax.plot(*positions[path].T, "o-", color=colour, lw=1.6, ms=5)
        for stop, number in zip(stops if labelled else (), numbers, strict=False):
            family = family_for(name := str(names[stop]))
            label = ax.annotate(
                name if family else f"stop {number}",
                positions[stop],
                (5, 5),
                textcoords="offset points",
                size=8,
                parse_math=False,
            )
            if family:
                label.set_fontfamily(family)
    dropped = sorted(set(range(depots, len(names))).difference(*routes))
    if dropped and isinstance(problem, Routing):
        ax.plot(*positions[dropped].T, "x", color=colours.QUIET, ms=5, label="not visited")
    ax.plot(*positions[:depots].T, "s", color="black", ms=8, label="depot")
    if ax.get_aspect() == "auto":
        ax.set_aspect("equal", "datalim")
    ax.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=4)
