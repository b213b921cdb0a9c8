import json
from dataclasses import replace
from pathlib import Path

import pytest

from orbound.pricing.cp_sat.paths import CpSat
from tests.formats.test_routing_files import SOLOMON, SPPCC, VRP
from tests.formats.test_sites import CLEAN


@pytest.mark.parametrize(
    "text", [CLEAN, VRP, SOLOMON, SPPCC], ids=["tour", "vrp", "windows", "path"]
)
def test_both_pricers_prove_every_call_and_agree(run, text):
    Path("instance").write_text(text, encoding="utf-8")
    code, out, _ = run("compare", "instance", "--json", "a.json", "--plot", "a.png")
    report = json.loads(Path("a.json").read_text())
    assert code == 0 and "disagreed in 0" in out and Path("a.png").stat().st_size
    assert report["agrees"] and report["calls"]
    assert {total["proved"] for total in report["totals"].values()} == {len(report["calls"])}
    alone = json.loads(run("solve", "instance", "--plain-lp", "--json", "-")[1])
    assert report["result"]["lower"]["points"][0] == pytest.approx(alone["lower"]["points"][0])


def test_a_pricer_that_is_wrong_is_noticed(run, monkeypatch):
    honest = CpSat.solve
    monkeypatch.setattr(CpSat, "solve", lambda *given: replace(honest(*given), bound=0.0))
    Path("instance").write_text(SPPCC)
    code, _, err = run("compare", "instance")
    assert code == 1 and "disagree" in err


@pytest.mark.parametrize("text", [VRP, SPPCC], ids=["vrp", "path"])
def test_solve_prints_and_draws_the_other_problems(run, text):
    Path("instance").write_text(text)
    code, out, _ = run("solve", "instance", "--plot", "a.svg")
    assert code == 0 and "optimal" in out and "<svg" in Path("a.svg").read_text(encoding="utf-8")
