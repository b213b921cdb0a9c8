"""A plan on the map."""

import math
from collections.abc import Hashable, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from orbound.core.result import Solution, numbered_routes
from orbound.plotting import colours
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.support.arrays import Floats

_MOST_LABELS = 30


def plot_coverage(ax: Axes, problem: CoveringTour, solution: Solution) -> None:
    """The sites and demand points, with a line from each point to its nearest stop."""
    sites, points = problem.positions, problem.demand_positions
    if sites is None:
        return
    stops = [stop for route in numbered_routes(solution, problem.names) for stop in route]
    if points is not None and stops and len(points):
        nearest = np.array(stops)[problem.cover[stops].argmin(axis=0)]
        walks = np.stack([points, sites[nearest]], axis=1)
        ax.add_collection(LineCollection(list(walks), colors=colours.QUIET, lw=0.5, alpha=0.5))
        ax.plot(*points.T, ".", color=colours.QUIET, ms=4, label="demand point")
    ax.plot(*sites[1:].T, "o", mfc="white", mec=colours.QUIET, ms=5, label="site")
    if problem.mandatory:
        mandatory = sites[list(problem.mandatory)]
        ax.plot(*mandatory.T, "D", mfc="none", mec="black", ms=8, label="mandatory")
    if problem.geographic:
        ax.set(xlabel="longitude", ylabel="latitude")
        ax.set_aspect(1 / max(math.cos(math.radians(sites[:, 1].mean())), 0.01), "datalim")


def plot_routes(ax: Axes, positions: Floats, names: Sequence[Hashable], solution: Solution) -> None:
    """The routes from the depot, which is the first position."""
    labelled = sum(map(len, solution.routes)) <= _MOST_LABELS
    for stops, colour in zip(numbered_routes(solution, names), cycle(colours.ROUTES)):
        ax.plot(*positions[[0, *stops, 0]].T, "o-", color=colour, lw=1.6, ms=5)
        for stop in stops if labelled else ():
            at = positions[stop]
            ax.annotate(
                str(names[stop]), at, (5, 5), textcoords="offset points", size=8, parse_math=False
            )
    ax.plot(*positions[0], "s", color="black", ms=8, label="depot")
    if ax.get_aspect() == "auto":
        ax.set_aspect("equal", "datalim")
    ax.legend(frameon=False, loc="upper center", bbox_to_anchor=(0.5, -0.1), ncols=4)
