"""Release de6d784's interface still holds, and the files that it wrote still open."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from pytest import approx

import orbound
from tests.released import interface

RELEASE = Path(__file__).with_name("de6d784")
RECORD = json.loads((RELEASE / "interface.json").read_text())

CORRECTED = {
    "second_scale": "A default of 1 merged different points of a front in small units.",
    "block": "A Row counted only the first block by default, so a cut could lose the optimum.",
}
"""The parameters whose default gave wrong results."""


@pytest.fixture(autouse=True)
def its_files(tmp_path, monkeypatch):
    shutil.copytree(RELEASE, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def test_every_call_that_worked_still_works():
    today = interface.python_interface()
    for name, old in RECORD.items():
        if name.startswith("orbound."):
            assert name in today
            new = today[name] or []
            positional = [each[0] for each in old or () if "POSITIONAL" in each[1]]
            assert [each[0] for each in new[: len(positional)]] == positional, name
            by_name = {each[0]: each for each in new}
            for parameter, kind, default in old or ():
                _, new_kind, new_default = by_name.pop(parameter)
                assert new_kind == kind, (name, parameter)
                assert default in (None, new_default) or parameter in CORRECTED, (name, parameter)
            added = by_name.values() if old is not None else ()
            assert all(default or "VAR" in kind for _, kind, default in added), name


def test_every_flag_is_still_there_with_its_choices():
    today = interface.command_line()
    flags = {name: choices for name, choices in RECORD.items() if " -" in name}
    assert flags and all(set(choices) <= set(today[name]) for name, choices in flags.items())


def test_its_result_opens_whole():
    stored, again = (
        json.loads(Path("result.json").read_text()),
        orbound.load("result.json").to_dict(),
    )
    gaps = stored.pop("gap")
    assert {key: again[key] for key in stored} == stored
    assert gaps.items() <= again["gap"].items()


def test_its_checkpoint_gives_its_front_at_once():
    problem = orbound.read("sites.csv", max_stops=3)
    result = orbound.solve(problem, time_limit=0, checkpoint="checkpoint.jsonl")
    assert (result.status, result.statistics["iterations"]) == ("optimal", 0)
    for point, stored in zip(
        result.upper.points, orbound.load("result.json").upper.points, strict=True
    ):
        assert point == approx(stored)


def test_its_experiment_goes_on_and_keeps_every_cell():
    def rows():
        return {
            row["case"]: row
            for row in csv.DictReader(Path("experiment.csv").read_text("utf-8-sig").splitlines())
        }

    before = rows()
    orbound.experiment(["sites.csv"], vary={"max_stops": [2, 3, 4]}, table="experiment.csv")
    after = rows()
    assert (len(before), len(after)) == (2, 3)
    assert all(row.items() <= after[case].items() for case, row in before.items())
