"""Files that could be taken for something that they are not."""

import gzip
import io
import math
import zipfile

import pytest
from openpyxl.worksheet.formula import ArrayFormula

import orbound
from tests.formats import test_ctp
from tests.formats.tables import assert_same, workbook
from tests.formats.test_routing_files import SPPCC, VRP

SITES = [["name", "x", "y", "role"], ["d", 0, 0, "depot"], ["a", 3, 4, "mandatory"]]
ROADS = """TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EXPLICIT
EDGE_WEIGHT_FORMAT : LOWER_ROW
EDGE_WEIGHT_SECTION
3 4 {}
DEMAND_SECTION
1 0
2 1
3 1
EOF
"""


@pytest.fixture
def read(tmp_path):
    def call(content, distances=None, **options):
        for name, each in (("file", content), ("roads", distances or "")):
            (tmp_path / name).write_bytes(each if isinstance(each, bytes) else each.encode())
        return orbound.read(
            tmp_path / "file", distances=distances and tmp_path / "roads", **options
        )

    return call


def archive(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as file:
        for name, part in parts.items():
            file.writestr(name, part)
    return content.getvalue()


def saved(content, value, settings):
    """The workbook with `value` stored for each formula, and these calculation settings."""
    with zipfile.ZipFile(io.BytesIO(content)) as file:
        parts = {name: file.read(name).decode() for name in file.namelist()}
    for name, part in parts.items():
        for empty in ("<v />", "<v/>", "<v></v>"):
            part = part.replace(empty, f"<v>{value}</v>")
        parts[name] = part.replace('fullCalcOnLoad="1"', settings)
    return archive(parts)


@pytest.mark.parametrize("settings", ['fullCalcOnLoad="1"', 'calcMode="manual" calcOnSave="0"'])
def test_a_zero_that_stands_in_for_a_formulas_value_is_refused(read, settings):
    content = workbook(Sites=[*SITES, ["b", "=2*3", 1, "optional"]])
    with pytest.raises(orbound.InputError, match=r"line 4: x '=2\*3' .* never calculated"):
        read(saved(content, 0, settings))


def test_a_formula_that_was_calculated_as_zero_is_read(read):
    content = workbook(Sites=[*SITES, ["b", "=3-3", 1, "optional"]])
    assert read(saved(content, 0, "")).positions[2].tolist() == [0, 1]


@pytest.mark.parametrize("filler", [0, None])
def test_an_array_formula_that_starts_on_the_unread_diagonal_is_refused(read, filler):
    def fill(book):
        book["Roads"]["B2"] = ArrayFormula("B2:C3", "=E2:F3*2")

    roads = workbook(fill, Roads=[[None, "d", "a"], ["d", filler, filler], ["a", filler, filler]])
    with pytest.raises(orbound.InputError, match="never calculated"):
        read(workbook(Sites=SITES), saved(roads, 0, 'fullCalcOnLoad="1"'))


@pytest.mark.parametrize(
    ("header", "places", "warns"),
    [
        ("x,y", ["5.32,60.39", "5.73,58.97"], True),
        ("x,y", ["-122.4,37.8", "-74.0,40.7"], True),
        ("x,y", ["-33.9,151.2", "-34.4,150.9"], True),
        ("x (deg),y (deg)", ["0.1,0.2", "-0.5,1"], True),
        ("x (km),y (km)", ["5.32,60.39", "5.73,58.97"], False),
        ("x,y", ["3.5,91.25", "77.1,12.9"], False),
        ("x,y", ["0.1,0.2", "0.9,0.7"], False),
        ("x,y", ["50,50", "52,55"], False),
        ("x,y", ["297000.5,6700000.5", "298000.5,6701000.5"], False),
        ("lon,lat", ["5.32,60.39", "5.73,58.97"], False),
    ],
)
def test_degrees_under_x_and_y_get_a_note(read, header, places, warns):
    problem = read("name,{},role\nd,{},depot\na,{},mandatory\n".format(header, *places))
    assert any("look like degrees" in note for note in problem.notes) == warns


@pytest.mark.parametrize("end", ["", "\n"])
@pytest.mark.parametrize(
    ("text", "field"),
    [(VRP, "travel"), (ROADS.format(5), "travel"), (SPPCC, "costs"), (test_ctp.TINY, "travel")],
    ids=["vrplib", "vrplib without depots", "sppcc", "ctp"],
)
def test_eof_is_optional(read, text, field, end):
    assert_same(read(text.partition("\nEOF")[0] + end), read(text), [field])


@pytest.mark.parametrize("rounding", ["none", "nearest", "tenths"])
def test_a_huge_distance_is_read_exactly(read, rounding):
    for huge in (10**9, *range(2**44, 2**44 + 20), 10**15 - 1):
        assert read(ROADS.format(huge), round=rounding).travel[1, 2] == huge


@pytest.mark.parametrize("huge", [2**63 - 1, 1e300])
def test_a_distance_too_large_to_add_is_a_missing_road_and_that_is_said(read, caplog, huge):
    assert read(ROADS.format(huge), round="tenths").travel[1].tolist() == [3, math.inf, math.inf]
    assert "line 6: distances above 1e+15 are read as missing roads" in caplog.text
    tour = read("name,role\nd,depot\na,optional\n", f"from,to,km\nd,a,{huge}\n")
    assert (tour.travel[0, 1], tour.travel[1, 0]) == (math.inf, math.inf)
    assert "read as missing roads" in tour.notes[0]


def test_unix_milliseconds_are_read_exactly_and_nanoseconds_refused(read):
    def windows(start):
        lines = "".join(f"{node} {start + node} {start + 99}\n" for node in (1, 2, 3))
        return read(VRP.replace("EOF", f"TIME_WINDOW_SECTION\n{lines}EOF")).time_windows

    start = 1_760_000_000_000
    assert windows(start)[2].tolist() == [start + 3, start + 99]
    with pytest.raises(orbound.InputError, match=r"line 18: TIME_WINDOW_SECTION .* larger than"):
        windows(start * 10**6)


FOREIGN = {
    ".xls": b"\xd0\xcf\x11\xe0" + bytes(99),
    ".ods": archive({"mimetype": "", "content.xml": ""}),
    ".xlsb": archive({"[Content_Types].xml": "", "xl/workbook.bin": ""}),
    "a zip archive": archive({"sites.csv": ""}),
    "gzip": gzip.compress(VRP.encode(), mtime=0),
    "JSON": '[{"name": "d", "x": 0, "y": 0, "role": "depot"}]',
    "XML": '<?xml version="1.0"?>\n<instance/>',
    "LP format": "Minimize\n obj: x\nSubject To\n c: x >= 1\nEnd\n",
    ".sol": "Route #1: 1 2\nCost 9\n",
    "damaged scp": "3\n10\n4\n5\n6\n",
    "damaged sites": "Dear all,\nthe clinics are attached.\n",
}


@pytest.mark.parametrize("name", FOREIGN)
def test_a_format_that_is_not_read_is_called_that(read, name):
    with pytest.raises(orbound.InputError, match="format that orbound does not read") as caught:
        read(FOREIGN[name])
    assert name in str(caught.value)


def test_so_is_that_of_a_distance_table(read):
    with pytest.raises(orbound.InputError, match=r"roads: this is JSON, .* as a distance table"):
        read("name,role\nd,depot\n", '{"durations": [[0]]}')


@pytest.mark.parametrize("kind", ["SOP", "HCP", "TOUR"])
def test_another_tsplib_type_is_named(read, kind):
    with pytest.raises(orbound.InputError, match=f"does not model TYPE {kind}"):
        read(f"NAME : a\nTYPE : {kind}\nDIMENSION : 2\nTOUR_SECTION\n1\n2\n-1\n")


def test_a_table_whose_title_looks_like_another_format_is_read(read):
    assert read("<draft>\nname,x,y,role\nd,0,0,depot\n").names == ("d",)
