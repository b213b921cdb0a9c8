import csv
import os
import shutil
import signal
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import pytest

import orbound
from orbound.experiments import outcomes
from orbound.support import workers

# The depot is at 0 and the sites at 3 and -4, so one route or two cost 14 alike.
LINE = "name,x,y,role\nd,0,0,depot\na,3,0,mandatory\nb,-4,0,mandatory\nw,3,1,demand\n"
# One route costs 3 + 4 + 5, and two cost 6 + 10.
TRIANGLE = "name,x,y,role\nd,0,0,depot\na,3,0,mandatory\nb,3,4,mandatory\nw,3,1,demand\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("shape-1.csv").write_text(LINE)
    Path("shape-2.csv").write_text(TRIANGLE)


@pytest.fixture
def solved(monkeypatch):
    """The files of the cases that are solved in this process."""
    files = []

    def read(path, **options):
        files.append(path.name)
        return orbound.read(path, **options)

    monkeypatch.setattr(outcomes, "read", read)
    return files


def study(files=("shape-1.csv", "shape-2.csv"), stops=(1, 2), **options):
    return orbound.experiment(files, vary={"max_stops": stops}, table="table.csv", **options)


def stored():
    with open("table.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@dataclass(frozen=True)
class Signal:
    """As a pricer, it signals its process in the middle of a solve."""

    number: int

    def solvers(self):
        os.kill(os.getpid(), self.number)
        return orbound.Labeling().solvers()


def test_each_case_has_a_row_and_each_class_a_summary():
    experiment = study()
    assert [(row["file"], row["max_stops"], float(row["best"])) for row in stored()] == [
        ("shape-1.csv", "1", 14),
        ("shape-1.csv", "2", 14),
        ("shape-2.csv", "1", 16),
        ("shape-2.csv", "2", 12),
    ]
    names = ("class", "max_stops", "cases", "optimal", "failed")
    summary = [[row[name] for name in names] for row in experiment.summary()]
    assert summary == [["shape", 1, 2, 2, 0], ["shape", 2, 2, 2, 0]]


def test_only_new_cases_are_solved(solved):
    first = study()
    solved.clear()
    assert study(stops=(1.0, 2.0), strategy="auto").summary() == first.summary()
    assert solved == []
    Path("shape-1.csv").write_text(TRIANGLE)
    assert [row["best"] for row in study(stops=(2, 3)).rows] == [12] * 4
    assert solved == ["shape-1.csv", "shape-1.csv", "shape-2.csv"]
    assert len(stored()) == 7


def test_a_changed_distance_table_makes_a_new_case():
    for length in (5, 7):
        Path("places.csv").write_text("name,role\nd,depot\na,mandatory\nw,demand\n")
        Path("roads.csv").write_text(f"from,to,distance\nd,a,{length}\na,d,{length}\na,w,1\n")
        assert study(["places.csv"], [1], distances="roads.csv").rows[0]["best"] == 2 * length


def test_a_table_of_the_first_format_is_resumed(solved):
    shutil.copy(Path(__file__).with_name("format-1.csv"), "table.csv")
    assert [row["best"] for row in study().rows] == [14, 14, 16, 12]
    assert solved == []


def test_a_table_without_the_newer_gaps_keeps_its_cells_and_gains_the_columns(solved):
    shutil.copy(Path(__file__).with_name("format-1.csv"), "table.csv")
    before = stored()
    assert "epsilon_gap" not in before[0]
    study(stops=[1, 2, 3])
    after = {row["case"]: row for row in stored()}
    for row in before:
        assert after.pop(row["case"]) == row | {"epsilon_gap": "", "largest_gap": ""}
    assert len(solved) == 2
    assert [(row["epsilon_gap"], row["largest_gap"]) for row in after.values()] == [
        ("0.0", "0.0")
    ] * 2


def test_a_failure_is_recorded_until_its_file_is_mended():
    Path("shape-1.csv").write_text(LINE.replace("mandatory", "mandatry"))
    study(["shape-1.csv", "shape-2.csv", "shape-3.csv"], [1])
    assert [row["status"] for row in stored()] == ["failed", "optimal", "failed"]
    assert "shape-1.csv, line 3" in stored()[0]["error"]
    for name in ("shape-1.csv", "shape-3.csv"):
        Path(name).write_text(LINE)
    study(["shape-1.csv", "shape-2.csv", "shape-3.csv"], [1])
    assert [row["status"] for row in stored()] == ["optimal"] * 3


def test_a_name_like_a_formula_stays_text_and_is_known_again(solved):
    Path("=1+é.csv").write_text(LINE)
    for files in (["=1+é.csv"], ["shape-1.csv"], ["=1+é.csv"]):
        study(files, [1])
    assert [row["file"] for row in stored()] == ["shape-1.csv", "'=1+é.csv"]
    assert solved == ["=1+é.csv", "shape-1.csv"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: LINE, "not an experiment's table"),
        (lambda text: text.replace(",1\n", ",2\n"), "a newer one may read it"),
        (lambda text: text[:-9], "line 5"),
        (lambda text: text.replace("bound,", "limit,"), "column bound is missing"),
    ],
)
def test_a_foreign_table_is_left_alone(damage, message):
    text = damage(Path(__file__).with_name("format-1.csv").read_text())
    Path("table.csv").write_text(text)
    with pytest.raises(orbound.InputError, match=message):
        study()
    assert Path("table.csv").read_text() == text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_stops": 3}, "both varied and fixed"),
        ({"time_limt": 3}, "time_limt"),
        ({"stops": "12"}, "give a list"),
        ({"classes": "e-1"}, "shape-2.csv: this has no class"),
        ({"pricer": object()}, "holds an address"),
    ],
)
def test_nonsense_is_refused_before_any_work(options, message):
    with pytest.raises(orbound.InputError, match=message):
        study(**options)
    assert not Path("table.csv").exists()


def test_a_case_cut_short_by_ctrl_c_is_not_recorded():
    vary = {"pricer": ["auto", Signal(signal.SIGINT), "labeling"]}
    with pytest.raises(KeyboardInterrupt):
        orbound.experiment(["shape-2.csv"], vary=vary, table="table.csv")
    assert [row["pricer"] for row in stored()] == ["auto"]


def test_a_process_that_dies_fails_only_its_own_case():
    vary = {"pricer": [Signal(signal.SIGKILL), "auto"]}
    rows = orbound.experiment(["shape-1.csv", "shape-2.csv"], vary=vary, jobs=1).rows
    assert [row["best"] for row in rows] == [None, 14, None, 12]
    assert "died" in rows[0]["error"]


def test_an_executor_that_breaks_down_blames_no_case():
    vary = {"pricer": ["auto", Signal(signal.SIGKILL), "labeling"]}
    with workers.processes(1) as pool, pytest.raises(orbound.SolverError, match="2 cases to go"):
        orbound.experiment(["shape-2.csv"], vary=vary, table="table.csv", executor=pool)
    assert [row["pricer"] for row in stored()] == ["auto"]


def test_a_case_that_an_executor_fails_gets_a_second_try():
    class Unlucky(ThreadPoolExecutor):
        submitted = 0

        def submit(self, *task):
            self.submitted += 1
            if self.submitted not in (2, 3, 6):
                return super().submit(*task)
            future = Future()
            future.set_exception(OSError("the worker was killed"))
            return future

    with Unlucky(1) as pool:
        study(executor=pool)
    assert sorted(row["error"] for row in stored()) == [
        "",
        "",
        "",
        "OSError: the worker was killed",
    ]


def test_workers_need_not_have_the_files():
    def remove_files(*_):
        for file in Path().glob("shape-*"):
            file.unlink()

    with ThreadPoolExecutor(2) as pool:
        rows = study(executor=pool, callback=remove_files).rows
    assert [row["best"] for row in rows] == [14, 14, 16, 12]
