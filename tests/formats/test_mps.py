import json

import pytest

import orbound
from orbound.cli import main
from tests import data

MODEL = """NAME two bags
OBJSENSE
    MAXIMIZE
ROWS
 N worth
 L bag1
 L bag2
 L a
 L b
COLUMNS
 m 'MARKER' 'INTORG'
 a1 worth 5 bag1 4
 a1 a 1
 b1 worth 4.5 bag1 3
 b1 b 1
 a2 worth 3 bag2 4
 a2 a 1
 b2 worth 1 bag2 3
 b2 b 1
 m 'MARKER' 'INTEND'
RHS
 rhs bag1 6 bag2 5
 rhs a 1 b 1
 rhs worth -10
ENDATA
"""
DEC = "\\ a comment\nPRESOLVED\n0\nNBLOCKS\n2\nBLOCK 1\nbag1\nBLOCK 2\nbag2\nMASTERCONSS\na\nb\n"


def written(folder, model=MODEL, dec=DEC):
    (folder / "bags.dec").write_text(dec)
    (folder / "bags.mps").write_text(model)
    return folder / "bags.mps"


def test_the_command_line_solves_and_compares_a_model(tmp_path, capsys):
    path, out = str(written(tmp_path)), tmp_path / "out.json"
    assert main(["solve", path, "--exact", "--json", str(out)]) == 0
    assert "b1=1, a2=1" in capsys.readouterr().out
    assert json.loads(out.read_text())["solutions"][0]["objectives"] == [10 + 4.5 + 3]
    assert orbound.load(out).solutions[0].value("a2") == 1
    assert main(["compare", path, "--plot", str(tmp_path / "calls.png")]) == 0
    assert "as long as the diagram" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA", "", "cut short"),
        (" a1 a 1", " a1 c 1", "line 13: 'c' is not one of the ROWS"),
        (" a1 a 1", " a1 a one", "line 13"),
        (" a1 a 1", " a1 bag1 1", "two entries"),
        ("bag2\nMASTER", "bag3\nMASTER", "bags.dec, line 9: the model has no row 'bag3'"),
        ("NBLOCKS\n2", "NBLOCKS\n3", "lists 2 blocks"),
    ],
)
def test_a_damaged_file_is_refused_with_its_line(old, new, message, tmp_path):
    with pytest.raises(orbound.InputError, match=message):
        orbound.read(written(tmp_path, MODEL.replace(old, new), DEC.replace(old, new)))


@data.needed
@pytest.mark.parametrize("name", ["N1C2W2_O", "TEST0059", "gap4_2", "p2050-1", "strong_d_45_15_12"])
def test_published_optima_are_proven(name):
    optima = {row["file"]: row["optimum"] for row in data.rows("mps/optima.csv")}
    result = orbound.solve(orbound.read(data.ROOT / f"mps/{name}.mps"), exact=True)
    assert (result.status, result.bound) == ("optimal", float(optima[f"{name}.mps"]))


@data.needed
def test_noswot_gets_valid_bounds():
    result = orbound.solve(orbound.read(data.ROOT / "mps/noswot.mps"), time_limit=2)
    assert result.bound <= -41 + 1e-6
    assert all(each.objectives[0] >= -41 - 1e-6 for each in result.solutions)
