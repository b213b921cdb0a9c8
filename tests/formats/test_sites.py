import math

import numpy as np
import pytest
from pytest import approx

import orbound

HEADER = "name,x,y,role\n"
CLEAN = HEADER + "a,3,4,mandatory\nbase,0,0,depot\n007,0.26,0,optional\nZoë,3,8,demand\n"


def read(tmp_path, content, **keywords):
    file = tmp_path / "sites.csv"
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return orbound.read(file, **keywords)


def test_the_depot_comes_first_and_covers_nothing(tmp_path):
    problem = read(tmp_path, CLEAN)
    assert (problem.names, problem.demand_names) == (("base", "a", "007"), ("Zoë",))
    assert problem.mandatory == (1,)
    assert problem.travel[0, 1] == 5
    assert problem.cover[:2, 0].tolist() == [math.inf, 4]


@pytest.mark.parametrize(
    ("rounding", "distance"), [("none", 0.26), ("nearest", 0), ("tenths", 0.2)]
)
def test_distances_are_rounded_as_asked(tmp_path, rounding, distance):
    assert read(tmp_path, CLEAN, round=rounding).travel[0, 2] == approx(distance)


def test_latitude_and_longitude_give_great_circle_kilometres(tmp_path):
    problem = read(tmp_path, "name,lat,lon,role\nd,0,0,depot\np,90,0,optional\ne,0,-180,optional")
    assert problem.travel[0, 1:] == approx(np.array([0.5, 1]) * math.pi * 6371.0088)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", "\n,,,\n\n"),
        CLEAN.replace(",", " , ").replace("role", "ROLE").replace("depot", "Depot"),
    ],
)
def test_other_spellings_give_the_same_problem(tmp_path, content):
    clean, other = read(tmp_path, CLEAN), read(tmp_path, content)
    assert (other.names, other.demand_names) == (clean.names, clean.demand_names)
    assert np.array_equal(other.travel, clean.travel) and np.array_equal(other.cover, clean.cover)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("name,x,role\n", "line 1: column 'y' is missing"),
        ("name,x,x,y,role\n", "line 1: column 'x' is there twice"),
        (HEADER + "a,1,1,optional", "no line has the role 'depot'"),
        (CLEAN + "b,1,1,depot", "line 6: a second depot; the first is on line 3"),
        (CLEAN + "a,1,1,demand", "line 6: the name 'a' is already used on line 2"),
        (CLEAN + "b,1,one,demand", "line 6: y 'one' is not a number"),
        (CLEAN + "b,nan,1,demand", "line 6: x 'nan' is not a number"),
        (CLEAN + "b,1e999,1,demand", "line 6: x 1e999 is larger"),
        (CLEAN + "b,1,1,optinal", "line 6: role 'optinal' is not one of"),
        (CLEAN + "b,1,1", "line 6: column 'role' is empty"),
        (CLEAN + "b,1,5,2,demand", "line 6: 5 values"),
        ("name,lat,lon,role\nd,91,0,depot", "line 2: lat 91 is not between"),
        (CLEAN.encode("cp1252"), "line 5: .* UTF-8"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, content, message):
    with pytest.raises(orbound.InputError, match=message):
        read(tmp_path, content)
