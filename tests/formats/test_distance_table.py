import json
import re
from math import inf

import pytest

import orbound
from orbound.cli import main
from tests import data
from tests.formats.tables import assert_same, workbook

SITES = "name,role\nd,depot\na,mandatory\n007,optional\nZoë,demand\n"
SQUARE = ",d,a,007,Zoë\nd,0,1.5,2,9\na,3,0,4,7\n007,5,6,0,8\nZoë,9,2.5,1,0\n"
GRID = [line.split(",") for line in SQUARE.splitlines()]
PAIRS = [(row[0], *each) for row in GRID[1:] for each in zip(GRID[0][1:], row[1:], strict=True)]
LISTED = "from,to,distance\n" + "".join(",".join(pair) + "\n" for pair in PAIRS)
STORED = [GRID[0], *([row[0], *map(float, row[1:])] for row in GRID[1:])]


def read(tmp_path, table, sites=SITES, **keywords):
    for name, content in (("sites.csv", sites), ("roads.csv", table)):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return orbound.read(tmp_path / "sites.csv", distances=tmp_path / "roads.csv", **keywords)


def as_text(rows):
    return "".join(",".join(row) + "\n" for row in rows)


def test_travel_is_from_row_to_column_and_cover_from_the_demand_point(tmp_path):
    problem = read(tmp_path, SQUARE)
    assert problem.travel.tolist() == [[inf, 1.5, 2], [3, inf, 4], [5, 6, inf]]
    assert problem.cover.tolist() == [[inf], [2.5], [1]]
    assert (problem.positions, problem.notes) == (None, ())
    assert read(tmp_path, SQUARE, round="nearest").travel[0, 1] == 2


FORMS = {
    "listed": LISTED,
    "listed twice": LISTED + "d,a,1.50\n",
    "synonyms": as_text([("Minutes", "by", "Destination", "Origin")])
    + as_text((distance, "bus", end, start) for start, end, distance in PAIRS),
    "title and corner": "Roads\n\nfrom\\to" + SQUARE,
    "decimal commas": SQUARE.replace(",", ";").replace(".", ",").encode("utf-16"),
    "other order": as_text([row[0], *row[:0:-1]] for row in [GRID[0], *GRID[:0:-1]]),
    "remarks": SQUARE.replace("Zoë\n", "Zoë,Remarks\n").replace(",7\n", ",7,ferry\n"),
    "letter case": SQUARE.upper(),
    "crossed diagonal": SQUARE.replace(",0,", ",x,"),
    "only sites as columns": as_text(row[:-1] for row in GRID),
    "workbook": workbook(Roads=[[None, *row] for row in STORED]),
}


@pytest.mark.parametrize("form", FORMS)
def test_other_forms_give_the_same_problem(tmp_path, form):
    other = read(tmp_path, FORMS[form])
    assert_same(other, read(tmp_path, SQUARE))
    assert not other.notes


def test_one_workbook_can_hold_both_tables(tmp_path):
    file = tmp_path / "both.xlsx"
    file.write_bytes(workbook(Roads=STORED, Sites=[line.split(",") for line in SITES.split()]))
    assert_same(orbound.read(file, distances=file), read(tmp_path, SQUARE))


@pytest.mark.parametrize(
    "table",
    [
        SQUARE.replace("3,0,4", "3,0,").replace("5,6", "5,inf").replace("2.5", "n/a"),
        LISTED.replace("a,007,4\n", "").replace("007,a,6", "007,a,").replace("Zoë,a,2.5\n", ""),
    ],
)
def test_missing_pairs_are_not_used_and_are_counted(tmp_path, table):
    problem = read(tmp_path, table)
    assert (problem.travel[1, 2], problem.travel[2, 1], problem.cover[1, 0]) == (inf, inf, inf)
    result = orbound.solve(problem, exact=True)
    assert [solution.objectives for solution in result.solutions] == [(1.5 + 3 + 2 + 5, 1)]
    assert "not travelled: 2, such as from 'a' to '007'" in result.notes[0]
    assert "not covered: 1, such as from 'Zoë' to 'a'" in result.notes[1]


@pytest.mark.parametrize(
    "table",
    [
        ",d,a,007,Zoë\nd,0\na,3,0\n007,5,6,0\nZoë,9,7,8,0",
        ",d,a,007,Zoë\nd,0,3,5,9\na,,0,6,7\n007,,,0,8",
    ],
)
def test_a_triangle_is_used_both_ways_with_a_note(tmp_path, table):
    problem = read(tmp_path, table)
    assert_same(problem, read(tmp_path, ",d,a,007\nd,0,3,5\na,3,0,6\n007,5,6,0\nZoë,9,7,8"))
    assert "used both ways" in problem.notes[0]


def test_a_one_way_ring_stays_one_way(tmp_path):
    problem = read(tmp_path, "from,to,km\nd,a,1\na,007,2\n007,d,3\nZoë,a,1")
    assert problem.travel.tolist() == [[inf, 1, inf], [inf, inf, 2], [3, inf, inf]]
    assert "every road is one-way" in problem.notes[0]


@pytest.mark.parametrize(
    ("table", "sites", "note"),
    [
        (LISTED + "d,Oslo,4\n", SITES, "line 18: names that .* left out: 1, such as 'Oslo'"),
        (LISTED.replace("distance", "distance,time"), SITES, "'distance' is used, and not 'time'"),
        (SQUARE.replace("1.5", "0"), SITES, "at distance 0.*: 1, such as from 'd' to 'a'"),
        (as_text(GRID[:-1]), SITES, "from sites to demand points are used for the way back"),
        (SQUARE, "name,role,x,y\nd,depot,0,0" + SITES[17:], "line 3: there are no coordinates"),
    ],
)
def test_an_assumption_is_noted(tmp_path, table, sites, note):
    assert re.search(note, " ".join(read(tmp_path, table, sites).notes))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (LISTED + "d,a,2\n", "roads.csv, line 18: a second, different distance from 'd' to 'a'"),
        (LISTED.replace("Zoë,a", "Zoe,a"), r"line 15: 'Zoe' is not in .* \(which has 'Zoë'\)"),
        (SQUARE.replace("007", "7"), r"line 1: '7' is not in .* \(which has '007'\)"),
        (LISTED.replace("1.5", "1,5"), "line 3: 4 values, but the header has 3"),
        (LISTED.replace("1.5", "-1"), "line 3: distance -1 is less than 0"),
        (LISTED.replace("1.5", "far"), "line 3: distance 'far' is not a number"),
        (LISTED.replace("distance", "km,minutes"), "line 1: .* name it 'distance'"),
        ("from,to,distance", "line 1: there is nothing below the header"),
        (LISTED + "d,a", "line 18: the line ends before its distance"),
        (LISTED + ",a,3", "line 18: a name is missing"),
        (LISTED.partition("\n")[2], "found no header"),
        (SQUARE + "a,1,1,1,1", "line 6: 'a' already has line 3"),
        (SQUARE.replace("Zoë\n", "a\n"), "line 1: 'a' heads two columns"),
        (SQUARE.replace("d,0,1.5", "d,0"), "line 2: 4 values, but the header has 5"),
        ("to\\from" + SQUARE, "line 1: .* rows are destinations"),
        ("0,1,2\n1,0,3\n2,3,0", "found no header"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, table, message):
    with pytest.raises(orbound.InputError, match=message):
        read(tmp_path, table)


def test_the_command_line_reports_the_missing_pairs_of_the_example(capsys):
    files = [str(data.EXAMPLES / name) for name in ("villages.csv", "village_roads.csv")]
    assert main(["solve", files[0], "--distances", files[1], "--json", "-"]) == 0
    assert "not travelled: 2," in json.loads(capsys.readouterr().out)["notes"][0]
