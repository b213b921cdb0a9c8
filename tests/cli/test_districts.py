"""A district's own tables, from the command line to the files."""

import csv
import json
import warnings
from itertools import pairwise
from pathlib import Path

from pytest import approx

DATE_LINE = """village,lat,lon,pop
Harbour,-16.8,179.9,10
東村,-16.6,-179.9,20
ሰፈር,-16.9,179.8,30
"""


def test_the_terminal_shows_a_dozen_plans_from_end_to_end_and_pads_no_line(run):
    stops = "".join(f"stop {k}{'x' * 80 * (k == 1)},{k},0,optional\n" for k in range(1, 41))
    Path("a.csv").write_text(f"name,x (km),y,role\nd,0,0,depot\nw,41,0,demand\n{stops}")
    lines = run("solve", "a.csv")[1].splitlines()
    plans = [int(line.split()[0]) for line in lines if "stop " in line]
    assert (len(plans), plans[0], plans[-1]) == (12, 1, 40)
    assert max(b - a for a, b in pairwise(plans)) <= 5
    assert "length (km)" in lines[0] and "12 of 40 plans" in lines[14]
    assert sum(len(line) > 80 for line in lines) == 1
    assert run("solve", "a.csv", "--all-plans")[1].count("stop ") == 40


def test_routes_are_cut_at_the_date_line_and_any_script_is_drawn_without_warnings(run):
    Path("a.csv").write_text(DATE_LINE, encoding="utf-8")
    flags = ["--depot", "Harbour", "--depot-covers", "--cover-distance", 1, "--max-stops", 1]
    files = ["--plans", "a.geojson", "--plans", "b.csv", "--plot", "a.png", "--json", "a.json"]
    with warnings.catch_warnings(action="error"):
        code, _, err = run("solve", "a.csv", *flags, *files)
    assert (code, err) == (0, "")
    features = json.loads(Path("a.geojson").read_text())["features"]
    (cut,) = (f["geometry"] for f in features if f["geometry"]["type"] == "MultiLineString")
    assert [[lon for lon, _ in line] for line in cut["coordinates"]] == [
        [179.9, 180],
        [-180, -179.9, -180],
        [180, 179.9],
    ]
    assert cut["coordinates"][0][1][1] == approx(-16.7)
    rows = csv.DictReader(Path("b.csv").read_text(encoding="utf-8-sig").splitlines())
    assert {row["name"]: float(row["people_served"]) for row in rows} == {"東村": 20, "ሰፈር": 30}
    (plan,) = json.loads(Path("a.json").read_text())["solutions"]
    assert plan["details"]["served"] == {"Harbour": 10, "東村": 20, "ሰፈር": 30}


def test_a_result_of_two_files_is_checked_and_drawn_again(run):
    Path("a.csv").write_text("Facility,x,y\nBase,0,0\nPost,3,4\nHut,0,90\n")
    Path("b.csv").write_text("Village,x,y,Folk\nBig,3,5,95\nSmall,0,91,5\n")
    flags = ["--demand", "b.csv", "--depot", "Base", "--column", "population=Folk"]
    assert run("solve", "a.csv", *flags, "--cover-share", 0.95, "--json", "a.json")[0] == 0
    plans = json.loads(Path("a.json").read_text())["solutions"]
    assert [plan["objectives"] for plan in plans] == [[10, 1]]
    assert run("check", "a.csv", "a.json", *flags, "--cover-share", 0.95)[0] == 0
    assert run("check", "a.csv", "a.json", *flags, "--cover-share", 0.96)[0] == 3
    assert run("plot", "a.json", "a.csv", *flags, "--cover-share", 0.95, "--plot", "a.svg")[0] == 0
    assert "overwrite the input" in run("solve", "a.csv", *flags, "--plans", "b.csv")[2]
