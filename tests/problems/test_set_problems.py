import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import orbound
from orbound.bounds import UpperSet, mu1, mu2
from tests import data, instances, oracles

FILE = data.ROOT / "set-cover/reference.json"
REFERENCE = json.loads(FILE.read_text()) if FILE.exists() else {}
TABLE_3_1 = {"11A": (2.9, 2.5), "11C": (13.7, 34.1), "41A": (1.5, 1.3), "41C": (2.6, 4.5)}


@given(instances.seeds, st.booleans(), st.sampled_from(["epsilon", "weighted-sum"]))
def test_both_sets_enclose_the_front_and_plans_are_feasible(seed, exactly, scalarization):
    costs, matrix = instances.sets(seed)
    problem = (orbound.SetPartitioning if exactly else orbound.SetCovering)(costs, matrix)
    result = orbound.solve(problem, scalarization=scalarization)
    front = oracles.subset_front(costs, matrix, exactly)
    oracles.encloses(result, front)
    for solution in result.solutions:
        chosen = [column.data for column, _ in solution.columns]
        counts = matrix[:, chosen].sum(axis=1)
        assert counts.min() >= 1 and (counts.max() == 1 or not exactly)
        assert solution.objectives == approx(costs[:, chosen].sum(axis=1))


@pytest.mark.parametrize("name", REFERENCE)
def test_the_convex_set_is_the_published_one(name):
    problem = orbound.read(data.ROOT / "set-cover" / name)
    lower, known = orbound.solve(problem, lower_only=True).lower, REFERENCE[name]
    sums = np.array(lower.points) @ np.transpose([(1, 0), (3, 1), (1, 1), (1, 3), (0, 1)])
    assert sums.min(axis=0) == approx(known["weighted"], abs=1e-6, rel=0)
    assert len(lower.points) == known["extreme_points"] or "62" in name
    if name[4:7] in TABLE_3_1:
        gaps = [100 * gap(lower, UpperSet(known["front"])) for gap in (mu1, mu2)]
        assert gaps == approx(TABLE_3_1[name[4:7]], abs=0.5)


@pytest.mark.parametrize(
    ("costs", "matrix", "cause"),
    [
        ([1, -1], [[1, 1]], "at least 0"),
        ([1, 1], [[1, 2]], "only 0 and 1"),
        ([1, 1], [[1, 1, 1]], "rows × 2 columns"),
        ([[1], [1], [1]], [[1]], "one per objective"),
    ],
)
def test_bad_arrays_are_refused(costs, matrix, cause):
    with pytest.raises(orbound.InputError, match=cause):
        orbound.SetCovering(costs, matrix)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("2 3\r1 1 3\r3 3 1\r2\r1 3\r2\r2 3\r", "covering"),
        ("2 3\n1 3 1 1\n1 3 1 2\n3 1 2 1 2\n", "partitioning"),
    ],
)
def test_both_files_are_recognised_and_a_cut_one_is_refused(tmp_path, text, kind):
    file = tmp_path / "sets.txt"
    file.write_text(text)
    problem = orbound.read(file)
    assert problem.kind == f"set-{kind}"
    assert problem.costs.tolist() == [[1, 1, 3], [3, 3, 1]]
    assert problem.matrix.tolist() == [[1, 0, 1], [0, 1, 1]]
    file.write_text(text[:-3])
    with pytest.raises(orbound.InputError, match="file ends before"):
        orbound.read(file)
