"""The two bound sets, with the gap between them."""

from matplotlib.axes import Axes

from orbound.bounds import LowerSet, Point
from orbound.plotting import colours
from orbound.result import Result, Solution


def plot_bound_sets(ax: Axes, result: Result, chosen: Solution | None = None) -> None:
    """For two objectives. The chosen solution gets a ring."""
    upper = LowerSet.staircase(result.upper.points)
    xs, ys = zip(*result.lower.chain, *upper.chain, strict=True)
    (left, right), (bottom, top) = _padded(xs), _padded(ys)
    below = _outline(result.lower, right, top)
    above = _outline(upper, right, top) if upper.chain else [(right, top)]

    ax.plot(*zip(*below, strict=True), color=colours.LOWER, lw=1.6, label="lower bound set")
    if upper.chain:
        ax.plot(*zip(*above, strict=True), color=colours.UPPER, lw=0.7)
        ax.plot(*zip(*upper.points, strict=True), "o", color=colours.UPPER, ms=4, label="plans")
    gap = zip(*below, *above[::-1], strict=True)
    ax.fill(*gap, color=colours.GAP, alpha=0.35, lw=0, label="gap: a better plan may lie here")
    if chosen is not None:
        ax.plot(*chosen.objectives, "o", ms=12, mfc="none", mec="black", label="plan on the map")
    first, second = (name.replace("_", " ") for name in result.objectives)
    ax.set(xlim=(left, right), ylim=(bottom, top), xlabel=first, ylabel=second)
    ax.legend(frameon=False, loc="upper right")


def plot_bound(ax: Axes, result: Result) -> None:
    """For one objective: the bound and the plan on a line."""
    bound = result.lower.at()
    values = [bound, *(solution.objectives[0] for solution in result.solutions)]
    left, right = _padded(values)
    ax.axvline(bound, color=colours.LOWER, lw=1.6, label=f"lower bound {bound:.6g}")
    for value in values[1:]:
        ax.plot(value, 0, "o", color=colours.UPPER, label=f"plan {value:.6g}")
    end = values[-1] if result.solutions else right
    ax.axvspan(bound, end, color=colours.GAP, alpha=0.35, lw=0, label="gap")
    ax.set(xlim=(left, right), xlabel=result.objectives[0], yticks=[])
    ax.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))


def _outline(region: LowerSet, right: float, top: float) -> list[Point]:
    return [(region.chain[0][0], top), *region.chain, (right, region.chain[-1][1])]


def _padded(values: tuple[float, ...] | list[float]) -> tuple[float, float]:
    margin = 0.05 * (max(values) - min(values) or abs(max(values)) or 1)
    return min(values) - margin, max(values) + margin
