"""Optima and fronts of seeded small models, against CP-SAT and SCIP on the model as it stands."""

import math

import pytest
from hypothesis import settings

import orbound
from tests.problems.reformulation import models

_MORE = settings().max_examples / 25  # The counts below are for the default of 25 examples.


def seeds(first, count):
    return range(first * 10**5, first * 10**5 + math.ceil(count * _MORE))


def decomposed(drawn, seed, **more):
    """With the blocks that it finds itself for one seed in three."""
    return orbound.decompose(drawn.model, blocks=drawn.blocks if seed % 3 else None, **more)


@pytest.mark.parametrize(
    ("setting", "chosen"),
    [
        ("as shipped", seeds(0, 20)),
        ("rival alone", seeds(11, 50)),
        ("no rival", seeds(1, 100)),
        ("branching alone", seeds(2, 100)),
        ("lazy counters", seeds(3, 30)),
        ("no diagrams", seeds(4, 20)),
    ],
    indirect=["setting"],
)
def test_the_optimum_is_that_of_cp_sat(setting, chosen):
    for seed in chosen:
        drawn = models.cp_sat_model(seed)
        before, optimum = str(drawn.model.proto), models.cp_sat_optimum(drawn)
        result = orbound.solve(decomposed(drawn, seed), exact=True)
        assert str(drawn.model.proto) == before
        assert result.status == ("infeasible" if optimum is None else "optimal"), seed
        if optimum is not None:
            value = result.solutions[0].value(drawn.objectives[0])
            assert [result.bound, value] == pytest.approx([optimum] * 2), seed


@pytest.mark.parametrize(
    ("setting", "chosen"),
    [("rival alone", seeds(5, 15)), ("no rival", seeds(6, 25)), ("branching alone", seeds(7, 10))],
    indirect=["setting"],
)
def test_the_front_is_that_of_cp_sat(setting, chosen):
    for seed in chosen:
        drawn = models.cp_sat_model(seed)
        front = models.cp_sat_front(drawn)
        result = orbound.solve(decomposed(drawn, seed, objectives=drawn.objectives), exact=True)
        assert result.status == ("optimal" if front else "infeasible"), seed
        found = [tuple(map(each.value, drawn.objectives)) for each in result.solutions]
        assert found == [pytest.approx(point) for point in front], seed


@pytest.mark.parametrize("setting", ["as shipped", "branching alone"], indirect=True)
def test_a_stopped_run_encloses_the_front(setting):
    for seed in seeds(8, 25):
        drawn = models.cp_sat_model(seed)
        front = models.cp_sat_front(drawn)
        result = orbound.solve(
            decomposed(drawn, seed, objectives=drawn.objectives),
            exact=True,
            callback=lambda progress, most=seed % 25 * 3: progress.iterations > most,
        )
        assert all(result.lower.admits((a + 1e-9, b + 1e-9)) for a, b in front), seed
        for first, second in (each.objectives for each in result.solutions):
            assert any(a <= first + 1e-9 and b <= second for a, b in front), seed


def test_a_stopped_run_encloses_the_optimum(no_rival):
    for seed in seeds(9, 60):
        drawn = models.cp_sat_model(seed)
        if (optimum := models.cp_sat_optimum(drawn)) is not None:
            result = orbound.solve(
                decomposed(drawn, seed),
                exact=True,
                callback=lambda progress, most=seed % 12: progress.iterations > most,
            )
            sign = -1 if result.maximizes else 1
            assert sign * (optimum - result.bound) >= -1e-9, seed
            assert all(sign * (s.objectives[0] - optimum) >= -1e-9 for s in result.solutions), seed


@pytest.mark.parametrize("setting", ["as shipped", "no rival"], indirect=True)
def test_with_continuous_variables_the_optimum_is_that_of_scip(setting):
    for seed in seeds(10, 8):
        drawn = models.mixed_model(seed)
        result = orbound.solve(decomposed(drawn, seed), exact=True)
        assert result.status == "optimal", seed
        assert result.bound == pytest.approx(models.scip_optimum(drawn.model)), seed
