"""Draws bound-sets.png, the picture in concepts.md."""

from itertools import pairwise
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

EDGE = 10
SOLUTIONS = [(2, 8), (4.4, 5.5), (6, 3.6), (8.4, 1.5)]
STAIRCASE = [(2, 8), (3.2, 5.5), (4.8, 2.8), (7.4, 1.5)]
POLYLINE = [(1.5, 8), (2.6, 4.6), (4.6, 2.4), (8, 1.2)]

Points = list[tuple[float, float]]


def steps(points: Points) -> Points:
    return [points[0], *(p for (_, y), after in pairwise(points) for p in [(after[0], y), after])]


def to_the_edges(points: Points) -> Points:
    return [(points[0][0], EDGE), *points, (EDGE, points[-1][1])]


def draw(ax: Axes, boundary: Points, title: str) -> None:
    lower, upper = to_the_edges(boundary), to_the_edges(steps(SOLUTIONS))
    ax.fill(*zip(*lower, (EDGE, EDGE), strict=True), color="#fbe3b8", label="open region")
    ax.fill(*zip(*upper, (EDGE, EDGE), strict=True), color="#e4e4e4")
    ax.plot(*zip(*lower, strict=True), color="#0b63a8", linewidth=2, label="lower bound set")
    ax.plot(*zip(*SOLUTIONS, strict=True), "o", color="#b8430b", label="upper bound set")
    ax.text(7.6, 7.4, "dominated by\na solution", ha="center")
    ax.text(2.2, 1.2, "no solution\nlies here", ha="center")
    ax.set(xlim=(0, EDGE), ylim=(0, EDGE), xticks=[], yticks=[], title=title)
    ax.set(xlabel="first objective, f₁", ylabel="second objective, f₂")


if __name__ == "__main__":
    figure = Figure(figsize=(8, 3.9), layout="constrained")
    left, right = figure.subplots(1, 2)
    draw(left, steps(STAIRCASE), "From ε-constraints")
    draw(right, POLYLINE, "From weighted sums")
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    figure.savefig(Path(__file__).with_name("bound-sets.png"), dpi=110)
