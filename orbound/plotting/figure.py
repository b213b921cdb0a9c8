"""`plot`: a result as one figure."""

from matplotlib.figure import Figure

from orbound.plotting.bound_sets import plot_bound, plot_bound_sets
from orbound.plotting.plan_map import plot_coverage, plot_routes
from orbound.problems.covering_tour.problem import CoveringTour
from orbound.problems.routing import Routing
from orbound.result import Result, Solution


def plot(problem: object, result: Result, solution: Solution | None = None) -> Figure:
    """Both bound sets with the gap shaded and, if the problem has positions, a map of a plan.

    By default the map shows the plan in the middle of the front.
    """
    if solution is None and result.solutions:
        solution = result.solutions[len(result.solutions) // 2]
    mapped = solution is not None and getattr(problem, "positions", None) is not None
    two = len(result.objectives) == 2
    if two:
        figure = Figure(figsize=(11.5 if mapped else 6, 5.2), layout="constrained")
        axes = figure.subplots(1, 1 + mapped, squeeze=False)[0]
    else:
        figure = Figure(figsize=(8, 8 if mapped else 1.8), layout="constrained")
        ratios = [1, 7][: 1 + mapped]
        axes = figure.subplots(1 + mapped, height_ratios=ratios, squeeze=False)[:, 0]

    gaps = [f"{name} gap {gap:.2%}" for name, gap in result.gap.items() if gap is not None]
    axes[0].set_title(", ".join([result.status.capitalize(), *gaps]), loc="left")
    if not result.lower.points:
        axes[0].set_axis_off()
    elif two:
        plot_bound_sets(axes[0], result, solution if mapped else None)
    else:
        plot_bound(axes[0], result)

    if isinstance(problem, CoveringTour | Routing) and solution and problem.positions is not None:
        if isinstance(problem, CoveringTour):
            plot_coverage(axes[1], problem, solution)
        plot_routes(axes[1], problem.positions, problem.names, solution)
        values = zip(result.objectives, solution.objectives, strict=True)
        title = ", ".join(f"{name.replace('_', ' ')} {value:.5g}" for name, value in values)
        axes[1].set_title(f"The plan with {title}", loc="left")
    return figure
