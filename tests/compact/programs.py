"""Small integer programs, written for either solver, and their fronts by enumeration."""

from dataclasses import dataclass
from itertools import product
from operator import le, mul

from hypothesis import strategies as st
from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from tests import data

KINDS = ["cp-sat", "pywraplp"]
WHOLE = ["epsilon-constraint", "two-phase", "partitioning", "sylva-crema"]


def dot(coefficients, values):
    return sum(map(mul, coefficients, values))


@dataclass
class Program:
    domains: list
    rows: list  # (coefficients, least)
    objectives: list  # (coefficients, offset)
    maximize: list

    def build(self, kind):
        """The model, its variables and its objectives."""
        if kind == "cp-sat":
            model = cp_model.CpModel()
            new, add = model.new_int_var, model.add
        else:
            model = pywraplp.Solver.CreateSolver("SCIP")
            new, add = model.IntVar, model.Add
        xs = [new(low, high, f"x{i}") for i, (low, high) in enumerate(self.domains)]
        for coefficients, least in self.rows:
            add(dot(coefficients, xs) >= least)
        return model, xs, list(self.point(xs))

    def point(self, values):
        return tuple(dot(costs, values) + offset for costs, offset in self.objectives)

    def admits(self, values):
        inside = all(low <= v <= high for v, (low, high) in zip(values, self.domains, strict=True))
        return inside and all(dot(row, values) >= least for row, least in self.rows)

    def flipped(self, point):
        """From the user's senses to minimization, or back."""
        return tuple(-v if up else v for v, up in zip(point, self.maximize, strict=True))

    def front(self):
        """As minimized, and sorted."""
        grid = product(*(range(low, high + 1) for low, high in self.domains))
        front = []
        for point in sorted({self.flipped(self.point(x)) for x in grid if self.admits(x)}):
            if not any(all(map(le, other, point)) for other in front):
                front.append(point)
        return front


@st.composite
def programs(draw, objectives=2):
    """Small coefficients make ties. Most rows leave half of the box, so few leave nothing."""
    random = draw(st.randoms(use_true_random=True))
    size, largest = random.randint(2, 4), random.choice([1, 3, 9, 1000])
    domains = [(low, low + random.randint(1, 2)) for low in random.choices(range(-2, 2), k=size)]
    rows = []
    for _ in range(random.randint(0, 2)):
        row = random.choices(range(-4, 5), k=size)
        rows.append((row, dot(row, map(sum, domains)) // 2 + random.choice([-1, 0, 0, 0, 6])))
    costs = [
        (random.choices(range(-largest, largest + 1), k=size), random.randint(-50, 50))
        for _ in range(objectives)
    ]
    return Program(domains, rows, costs, random.choices([False, True], k=objectives))


def set_cover(name):
    numbers = map(int, (data.ROOT / "set-cover" / name).read_text().split())

    def take(count):
        return [next(numbers) for _ in range(count)]

    height, width = take(2)
    costs = [(take(width), 0), (take(width), 0)]
    covers = [set(take(next(numbers))) for _ in range(height)]
    rows = [([int(j + 1 in cover) for j in range(width)], 1) for cover in covers]
    return Program([(0, 1)] * width, rows, costs, [False, False])
