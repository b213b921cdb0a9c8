"""The two bound sets, with the gap between them."""

import math

from matplotlib.axes import Axes

from orbound.core.result import Result, Solution, Status
from orbound.plotting import colours, wording
from orbound.plotting.frame import Frame

_MANY = 60
"""Beyond so many plans, their marks are small."""


def plot_bound_sets(
    ax: Axes, result: Result, frame: Frame, chosen: Solution | None = None, unit: str | None = None
) -> None:
    """For two objectives. The chosen solution gets a ring."""
    ax.plot(*zip(*frame.lower, strict=True), color=colours.LOWER, lw=1.6, label="lower bound set")
    if plans := result.upper.points:
        size = 4 if len(plans) <= _MANY else 2.5
        ax.plot(*zip(*frame.upper, strict=True), color=colours.UPPER, lw=0.7)
        ax.plot(*zip(*plans, strict=True), "o", color=colours.UPPER, ms=size, label="plans")
    _plot_gap(
        ax, result, frame, "gap: a better plan may lie here" if plans else "where plans may lie"
    )
    if chosen is not None:
        ax.plot(*chosen.objectives, "o", ms=12, mfc="none", mec="black", label="plan on the map")
    first, second = wording.with_unit(wording.objectives(result), unit)
    ax.set_xlabel(first, parse_math=False)
    ax.set_ylabel(second, parse_math=False)
    ax.legend(loc="upper right", edgecolor="none")


def plot_bound(ax: Axes, result: Result, frame: Frame) -> None:
    """For one objective: the bound and the plans on a line."""
    values = [plan.objectives[0] for plan in result.solutions]
    is_proven = result.status == Status.OPTIMAL
    bound = wording.number(result.bound) if is_proven else wording.bound(result, result.bound)
    label = f"{'upper' if result.maximizes else 'lower'} bound {bound}"
    width = 1.6 if math.isfinite(result.bound) else 0
    ax.plot(*zip(*frame.lower, strict=True), color=colours.LOWER, lw=width, label=label)
    if values:
        label = f"plan {wording.number(values[0])}"
        ax.plot(values, [0] * len(values), "o", color=colours.UPPER, label=label)
    _plot_gap(ax, result, frame, "gap")
    ax.set_xlabel(wording.objectives(result)[0], parse_math=False)
    ax.set_yticks([])
    ax.legend(
        frameon=False, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=3.2, ncols=3
    )


def _plot_gap(ax: Axes, result: Result, frame: Frame, label: str) -> None:
    if result.status != Status.OPTIMAL:
        corners = zip(*frame.lower, *frame.upper[::-1], strict=True)
        ax.fill(*corners, color=colours.GAP, alpha=0.35, lw=0, label=label)
    ax.set(xlim=frame.xs, ylim=frame.ys)
