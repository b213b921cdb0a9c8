"""The time of each pricing call in a comparison."""

from itertools import accumulate

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from orbound.analysis.compare import Comparison
from orbound.plotting import colours


def comparison_figure(comparison: Comparison) -> Figure:
    figure = Figure(figsize=(11, 4.2), layout="constrained")
    each, total = figure.subplots(1, 2, sharex=True)
    plot_call_times(each, comparison)
    plot_total_times(total, comparison)
    return figure


def plot_call_times(ax: Axes, comparison: Comparison) -> None:
    """A cross marks a call that ended without a proof."""
    for (name, attempts), colour in zip(
        comparison.attempts().items(), colours.ROUTES, strict=False
    ):
        for proved, marker, label in ((True, ".", name), (False, "x", f"{name}, cut short")):
            points = [(k, a.seconds) for k, a in enumerate(attempts, 1) if a.proved == proved]
            if points:
                ax.plot(*zip(*points, strict=True), marker, color=colour, label=label)
    _label(ax, "Each call")


def plot_total_times(ax: Axes, comparison: Comparison) -> None:
    for (name, attempts), colour in zip(
        comparison.attempts().items(), colours.ROUTES, strict=False
    ):
        totals = list(accumulate(attempt.seconds for attempt in attempts))
        ax.plot(range(1, len(totals) + 1), totals, ".-", color=colour, label=name)
    _label(ax, "All calls so far")


def _label(ax: Axes, title: str) -> None:
    ax.set(xlabel="pricing call", ylabel="seconds", yscale="log")
    ax.set_title(title, loc="left")
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    if ax.lines:
        ax.legend(frameon=False)
