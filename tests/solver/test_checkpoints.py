import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import orbound
from tests import data, instances, oracles

CLINICS = data.EXAMPLES / "clinics.csv"
STORED = Path(__file__).with_name("checkpoint-format-1.jsonl")


def case(seed):
    if seed % 3 == 0:
        sets = instances.sets(seed)
        return orbound.SetCovering(*sets), oracles.subset_front(*sets, exactly=False)
    tour = instances.fractional_tour(seed)
    return orbound.CoveringTour(**tour), oracles.tour_front(**tour)


@given(instances.seeds, st.integers(1, 25))
def test_a_solve_in_pieces_loses_nothing_and_proves_the_front(tmp_path_factory, seed, iterations):
    problem, front = case(seed)
    options = {"exact": True, "checkpoint": tmp_path_factory.mktemp("solve") / "state"}
    first = orbound.solve(problem, callback=lambda p: p.iterations >= iterations, **options)
    second = orbound.solve(problem, time_limit=0, **options)
    for x, y in first.lower.points:
        assert (
            second.lower.at(y)
            >= min(x, second.upper.points[-1][0] if second.solutions else x) - 1e-7
        )
    assert all(second.upper.dominates((x + 1e-7, y)) for x, y in first.upper.points)
    oracles.encloses(second, front)
    last = orbound.solve(problem, **options)
    assert last.status == ("optimal" if front else "infeasible")
    oracles.encloses(last, front)


def test_finished_levels_are_not_solved_again_unless_the_relaxation_differs(tmp_path):
    problem, file = orbound.read(CLINICS, max_stops=5), tmp_path / "state"
    first, again = (orbound.solve(problem, checkpoint=file) for _ in range(2))
    assert (again.lower, again.solutions) == (first.lower, first.solutions)
    assert again.statistics["iterations"] == 0
    plain = orbound.solve(problem, plain_lp=True, checkpoint=file)
    for x, y in orbound.solve(problem, plain_lp=True).lower.points:
        assert plain.lower.at(y) == approx(x)


def test_a_checkpoint_of_format_1_opens(tmp_path):
    problem = orbound.Routing(
        [[0, 4, 4, 5], [4, 0, 1, 6], [4, 1, 0, 7], [5, 6, 7, 0]], [0, 3, 3, 3], 6
    )
    result = orbound.solve(problem, time_limit=0, checkpoint=shutil.copy(STORED, tmp_path))
    assert (result.status, result.bound) == ("optimal", 19)


@pytest.mark.parametrize(
    ("change", "stops", "cause"),
    [
        (lambda text: text, 4, "another instance"),
        (lambda text: text[:-9], 5, "damaged"),
        (lambda text: text.replace(b'"checkpoint": 1', b'"checkpoint": 2'), 5, "format 2"),
        (lambda text: b"name,x,y,role", 5, "not a checkpoint"),
    ],
)
def test_a_wrong_file_is_refused_and_left_alone(tmp_path, change, stops, cause):
    file = tmp_path / "state"
    orbound.solve(orbound.read(CLINICS, max_stops=5), time_limit=0, checkpoint=file)
    file.write_bytes(before := change(file.read_bytes()))
    with pytest.raises(orbound.InputError, match=cause):
        orbound.solve(orbound.read(CLINICS, max_stops=stops), checkpoint=file)
    assert file.read_bytes() == before


SAVING_ALL_THE_TIME = """
import sys, orbound, orbound.solver.checkpoints as module
module._EVERY_SECONDS, module._TIME_SHARE = 0, 1e9
orbound.solve(orbound.read(sys.argv[1], max_stops=5), checkpoint=sys.argv[2])
"""


@pytest.mark.parametrize("seed", range(4))
def test_a_kill_at_any_moment_leaves_a_checkpoint_that_opens(tmp_path, seed):
    file = tmp_path / "state"
    with subprocess.Popen([sys.executable, "-c", SAVING_ALL_THE_TIME, CLINICS, file]) as process:
        while not file.exists() and process.poll() is None:
            time.sleep(0.01)
        time.sleep(random.Random(seed).uniform(0, 0.8))
        process.kill()
    assert file.exists()
    problem = orbound.read(CLINICS, max_stops=5)
    resumed = orbound.solve(problem, exact=True, checkpoint=file)
    assert resumed.upper == orbound.solve(problem, exact=True).upper
