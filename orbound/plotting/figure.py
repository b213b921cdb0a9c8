"""`plot`: a result as one figure."""

import io
import textwrap

from matplotlib.figure import Figure

from orbound.core.result import Result, Solution, stated_gaps
from orbound.plotting import wording
from orbound.plotting.bound_sets import plot_bound, plot_bound_sets
from orbound.plotting.fonts import family_for
from orbound.plotting.frame import frame
from orbound.plotting.plan_map import on_map, plot_coverage, plot_routes
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing.problem import Routing


class _NotebookFigure(Figure):
    """A plain figure shows in a notebook only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        self.savefig(file, format="png")
        return file.getvalue()


def plot(problem: object, result: Result, solution: Solution | None = None) -> Figure:
    """Both bound sets with the gap shaded and, if the problem has positions, a map of a plan.

    By default the map shows the plan in the middle of the front. The problem may be None.
    """
    if solution is None and result.solutions:
        solution = result.solutions[len(result.solutions) // 2]
    mapped = solution is not None and getattr(problem, "positions", None) is not None
    view, unit = frame(result), getattr(problem, "unit", None)
    unit = unit if unit and family_for(unit) == family_for("") else None
    two = len(result.objectives) == 2 and view is not None
    if two:
        figure = _NotebookFigure(figsize=(11.5 if mapped else 6.5, 5.2), layout="constrained")
        axes = figure.subplots(1, 1 + mapped, squeeze=False)[0]
    else:
        figure = _NotebookFigure(figsize=(7.5, 8.6 if mapped else 1.9), layout="constrained")
        ratios = [1, 9][: 1 + mapped]
        axes = figure.subplots(1 + mapped, height_ratios=ratios, squeeze=False)[:, 0]

    gaps = stated_gaps(result)[:2]  # A title has no room for μ1 and μ2.
    axes[0].set_title(", ".join([result.status.capitalize(), *gaps]), loc="left")
    if view is None:
        axes[0].set_axis_off()
        axes[0].text(0, 0.8, textwrap.fill(wording.verdict(result), 95), va="top", parse_math=False)
    elif two:
        plot_bound_sets(axes[0], result, view, solution if mapped else None, unit)
    else:
        plot_bound(axes[0], result, view)

    if isinstance(problem, CoveringTour | Routing) and solution and problem.positions is not None:
        positions = problem.positions
        if isinstance(problem, CoveringTour):
            plot_coverage(axes[1], problem, solution)
            positions = on_map(problem, positions)
        plot_routes(axes[1], positions, problem, solution)
        values = zip(wording.objectives(result), solution.objectives, strict=True)
        title = ", ".join(f"{name} {wording.measured(value, unit)}" for name, value in values)
        axes[1].set_title(f"The plan with {title}", loc="left", parse_math=False)
    return figure
