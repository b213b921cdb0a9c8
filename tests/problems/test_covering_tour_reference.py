"""Against staircases found by listing every route, and against published optima."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import orbound
from tests import data, oracles

pytestmark = data.needed

REFERENCES = data.files("covering-tour/*.json")
SMALLEST = sorted(REFERENCES, key=lambda file: file.with_suffix(".csv").stat().st_size)[:3]


def load(file):
    reference = json.loads(file.read_text())
    flags = zip(reference["flags"][::2], reference["flags"][1::2], strict=True)
    keywords = {f[2:].replace("-", "_"): v if f == "--round" else float(v) for f, v in flags}
    return orbound.read(file.with_suffix(".csv"), **keywords), reference


def check(problem, solution):
    routes = [[problem.names.index(name) for name in route] for route in solution.routes]
    limits = problem.mandatory, problem.max_stops, problem.max_length
    oracles.check_tour(replace(solution, routes=routes), problem.travel, problem.cover, *limits)


@pytest.mark.parametrize("file", REFERENCES, ids=lambda file: file.stem)
def test_the_lower_set_is_the_reference_and_plans_are_within_two_percent(file):
    problem, reference = load(file)
    result = orbound.solve(problem, plain_lp=True)
    assert np.array(result.lower.points) == approx(np.array(reference["lower"]), abs=1e-4)
    for solution in result.solutions:
        check(problem, solution)
    for length, radius in reference["front"]:
        best = min(x for x, y in result.upper.points if y <= radius + 1e-6)
        assert length - 1e-4 <= best <= 1.02 * length


@pytest.mark.parametrize("file", SMALLEST, ids=lambda file: file.stem)
def test_cp_sat_gives_the_reference_lower_set(file):
    problem, reference = load(file)
    result = orbound.solve(problem, plain_lp=True, lower_only=True, pricer="cp-sat")
    assert set(result.statistics["pricing_calls"]) == {"cp-sat"}
    assert np.array(result.lower.points) == approx(np.array(reference["lower"]), abs=1e-4)


@pytest.mark.parametrize("row", data.rows("mctp/optima.csv"), ids=lambda row: row["file"])
def test_published_optima_lie_between_bound_and_plan(row):
    file = data.ROOT / "mctp" / row["file"]
    limits = {
        "no_length_limit": math.inf,
        "limit_in_file": None,
        "limit_in_file_plus_250": orbound.read(file).max_length + 250,
    }
    for column, limit in limits.items():
        problem = orbound.read(file, max_length=limit)
        result = orbound.solve(problem)
        assert result.lower.at() <= int(row[column]) <= result.solutions[0].objectives[0]
        check(problem, result.solutions[0])
