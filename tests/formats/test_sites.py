import math
import unicodedata

import numpy as np
import pytest
from pytest import approx

import orbound
from tests.formats.tables import assert_same

HEADER = "name,x,y,role\n"
CLEAN = HEADER + "a,3,4,mandatory\nbase,0,0,depot\n007,0.26,0,optional\nZoë,3,8,demand\n"
SEMICOLONS = CLEAN.replace(",", ";")
GLOBE = "name,lat,lon,role\nd,58.296,8.361,depot\na,-58.878,108.181,optional\n"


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


def each_row(change):
    return "".join(",".join(change(line.split(","))) + "\n" for line in CLEAN.splitlines())


FORMS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")},
    "separate accents": unicodedata.normalize("NFD", CLEAN),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "spaces and case": CLEAN.replace(",", " , ").replace("role", "ROLE").replace("depot", "Depot"),
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": CLEAN.replace("0.26", '"0,26"'),
    "all quoted": each_row(lambda cells: [f'"{cell}"' for cell in cells]),
    "title": "Clinics, by name, and role\nType;draft\n\n" + SEMICOLONS,
    "columns reversed": each_row(reversed),
    "depot last": CLEAN.replace("base,0,0,depot\n", "") + "base,0,0,depot",
    "extra columns": each_row(lambda cells: ["", "id", *cells, '"Main St; 4,\nOslo"', ""]),
    "synonyms": CLEAN.replace(HEADER, "Site_ID,X (km),Y [km],Type\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_other_forms_give_the_same_problem(tmp_path, form):
    other = read(tmp_path, FORMS[form])
    assert_same(other, read(tmp_path, CLEAN))
    assert not other.notes


@pytest.mark.parametrize("header", ["ID;Latitude;Longitude;role", "name;lat;lng;role"])
def test_degrees_have_no_thousands(tmp_path, header):
    rows = GLOBE.partition("\n")[2].replace(",", ";").replace(".", ",")
    assert_same(read(tmp_path, f"{header}\n{rows}"), read(tmp_path, GLOBE))


def test_an_assumed_code_page_is_a_note_of_the_result(tmp_path):
    problem = read(tmp_path, CLEAN.encode("cp1252"))
    assert_same(problem, read(tmp_path, CLEAN))
    (note,) = orbound.solve(problem).notes
    assert "Windows-1252, as in 'Zoë'" in note and 'encoding="cp1250"' in note


def test_a_given_encoding_yields_only_to_a_byte_order_mark(tmp_path):
    for encoding in ("cp1251", "utf-16"):
        problem = read(tmp_path, CLEAN.replace("Zoë", "Зоя").encode(encoding), encoding="cp1251")
        assert (problem.demand_names, problem.notes) == (("Зоя",), ())
    with pytest.raises(orbound.InputError, match="encoding 'klingon' is unknown"):
        read(tmp_path, CLEAN, encoding="klingon")


@pytest.mark.parametrize(
    ("x", "y", "decimal", "position", "noted"),
    [
        ("1,234", "0,5", None, [1.234, 0.5], False),
        ("1.234", "0.5", None, [1.234, 0.5], False),
        ("1,234", "0.5", None, [1234, 0.5], True),
        ("1.234", "0,5", None, [1234, 0.5], True),
        ("1.234,5", "−2 000,5", None, [1234.5, -2000.5], False),
        ("1,234,567", "1'000.5", None, [1234567, 1000.5], False),
        ("1,234", "5", "comma", [1.234, 5], False),
        ("1,234", "5", "point", [1234, 5], True),
    ],
)
def test_the_other_numbers_tell_thousands_from_decimals(tmp_path, x, y, decimal, position, noted):
    problem = read(tmp_path, f"name;x;y;role\nd;{x};{y};depot", decimal=decimal)
    assert (problem.positions.tolist(), bool(problem.notes)) == ([position], noted)


def test_a_point_is_decimal_where_commas_separate_the_cells(tmp_path):
    assert read(tmp_path, HEADER + "d,1.234,5,depot").positions.tolist() == [[1.234, 5]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("name,x,role\n", "line 1: column 'y' is missing"),
        ("name,x,x,y,role\n", "line 1: column 'x' is there twice"),
        (HEADER + "a,1,1,optional", "no line has the role 'depot'"),
        (CLEAN + "b,1,1,depot", "line 6: a second depot; the first is on line 3"),
        (CLEAN + "b,1,one,demand", "line 6: y 'one' is not a number"),
        (CLEAN + "b,nan,1,demand", "line 6: x 'nan' is not a number"),
        (CLEAN + "b,1e999,1,demand", "line 6: x 1e999 is larger"),
        (CLEAN + "b,1,1,optinal", "line 6: role 'optinal' is not one of"),
        (CLEAN + "b,1,1", "line 6: column 'role' is empty"),
        (CLEAN + "b,1,5,2,demand", "line 6: 5 values"),
        ("name,lat,lon,role\nd,91,0,depot", "line 2: lat 91 is not between"),
        (CLEAN.encode() + b"Andr\xe9,1,1,demand", "line 6: byte 0xe9 is not utf-8"),
        (CLEAN + "b\x1b,1,1,demand", "line 6: .* control character"),
        ("id,site,x,y,role\n", "line 1: column 'name' is there twice, as 'id' and 'site'"),
        ("name,role\nd,depot", "column 'x' is missing.* with distances="),
        ("name;x;y;role\nd;1.234;5;depot", "line 2: x '1.234' can mean 1.234 or 1234"),
        (HEADER + 'd,"1,234",5,depot', "line 2: x '1,234' can mean 1.234 or 1234"),
        (SEMICOLONS + "b;1,5;1;demand", "line 6: .* another decimal mark than '0.26' on line 4"),
        (SEMICOLONS + "b;12,34,5;1;demand", "line 6: x '12,34,5' is not a number"),
        ('name,x,y,role,z\nd,0,0,depot,"open\na,1,1,demand,', "line 2: .* close its quote"),
        ('name,x,y,role,z\nd,0,0,depot,"\na,1,1,demand,"\n', "line 2: .* close its quote"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, content, message):
    with pytest.raises(orbound.InputError, match=message):
        read(tmp_path, content)
