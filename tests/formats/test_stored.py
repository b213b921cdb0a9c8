"""The files in stored/ must open in every later release. Add to them, and never edit one."""

import copy
import json
import math
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import orbound
from orbound import Column, InputError, Solution, Status
from orbound.bounds import LowerSet

STORED = Path(__file__).with_name("stored")
FRONT, COLUMNS = (STORED / f"format-1-{name}.json" for name in ("front", "columns"))


def test_a_front_in_format_1_opens():
    result = orbound.load(FRONT)
    assert (result.status, result.reason, result.notes) == ("stopped", "time limit", ("A note.",))
    assert [result.lower.at(y) for y in (9, 6, 1, 0)] == [-math.inf, 10, 18.5, math.inf]
    assert result.solutions == (
        Solution((10, 5), (("Zoë", "007"),)),
        Solution((20, 1), (("Zoë",), (7,))),
    )


def test_columns_in_format_1_open():
    result = orbound.load(COLUMNS)
    (plan,) = result.solutions
    assert result.maximizes and result.bound == 12.5
    assert plan == Solution((12,), (), ((Column(4, {"wood": 2}), 3),), {"spare": 1})
    assert plan.columns[0][0].data == [45, 45]


@pytest.mark.parametrize(
    "problem",
    [
        orbound.CoveringTour([[0, 2, 5], [2, 0, 4], [5, 4, 0]], [[9], [6], [1]]),
        orbound.Routing([[0, 4, 4], [4, 0, 1], [4, 1, 0]], names=["d", "07", 7]),
        orbound.SetCovering([[1, 1, 3], [3, 3, 1]], [[1, 0, 1], [0, 1, 1]]),
        orbound.SetCovering([[1], [1]], [[0]]),
    ],
    ids=["tour", "routing", "polyline", "infeasible"],
)
def test_a_result_comes_back_whole(problem):
    result = orbound.solve(problem, plain_lp=True)
    assert orbound.load(json.loads(json.dumps(result.to_dict()))) == result


def test_an_unknown_upper_bound_comes_back_unknown():
    result = replace(orbound.load(COLUMNS), lower=LowerSet(((math.inf, 0),), 1))
    assert orbound.load(json.loads(json.dumps(result.to_dict(), allow_nan=False))) == result


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "format 2 is unknown .* a newer one"),
        ('"format"', '"type"', "not a result of orbound"),
        ('"gap"', "gap", "line 13: this is not JSON"),
        ('"lower"', '"lover"', "damaged: 'lower' is missing"),
        ("stopped", "good", "damaged: 'good' is not"),
        ("stopped", "infeasible", "does not go with its bound sets"),
        ("staircase", "circle", "not one of staircase, polyline"),
        ("[20.0, 1.0]", "[20.0]", "not a point with 2"),
        ("[20.0, 1.0]", "[NaN, 1.0]", "not a point with 2 finite"),
        ("[20.0, 1.0]", "[18.0, 1.0]", "better than its bound"),
        ("[7]", '"7"', "expected list"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused_with_the_cause(tmp_path, old, new, message):
    (tmp_path / "a.json").write_text(FRONT.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"a.json.*{message}"):
        orbound.load(tmp_path / "a.json")


def places(value):
    keys = value if isinstance(value, dict) else range(len(value) if type(value) is list else 0)
    for key in keys:
        yield value, key
        yield from places(value[key])


ODD = [None, True, -1, 10**400, math.nan, "", "optimal", [], [[]], [1.5], {}, {"a": []}]


@given(st.sampled_from([FRONT, COLUMNS]), st.randoms(use_true_random=True))
def test_any_damage_gives_a_result_or_our_own_error(file, random):
    for odd in ODD:
        content = json.loads(file.read_text())
        parent, key = random.choice(list(places(content)))
        parent[key] = copy.deepcopy(odd)
        try:
            result = orbound.load(content)
        except InputError:
            continue
        assert result.status in set(Status) and "</html>" in orbound.report(None, result)


def test_a_notebook_shows_a_table_with_names_as_text():
    result = replace(orbound.load(FRONT), solutions=(Solution((20, 1), (("<b>", "c"), ("d",))),))
    assert "<td>20</td><td>1</td><td>18.5</td><td>&lt;b&gt;, c | d</td>" in result._repr_html_()
    assert repr(result) == "<Result: covering-tour, stopped (time limit), 1 solution>"
    assert orbound.plot(None, result)._repr_png_().startswith(b"\x89PNG")
