"""The examples, the docstrings and the code in the docs all run."""

import doctest
import importlib
import pkgutil
import re
import runpy
import shutil

import pytest

import orbound
from tests import data

ROOT = data.EXAMPLES.parent
PAGES = [
    p for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))] if "```python" in p.read_text()
]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(data.EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("file", sorted(data.EXAMPLES.glob("*.py")), ids=lambda file: file.stem)
def test_an_example_runs_and_reports(file, capsys):
    runpy.run_path(str(file), run_name="__main__")
    assert re.search(r"\d", capsys.readouterr().out)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_on_a_page_runs(page):
    names = {}
    for code in re.findall(r"```python\n(.*?)```", page.read_text(), re.DOTALL):
        exec(code, names)
    assert "orbound" in names


def test_the_docstring_examples_are_true():
    found = pkgutil.walk_packages(orbound.__path__, "orbound.")
    modules = [importlib.import_module(m.name) for m in found if m.name != "orbound.__main__"]
    outcomes = [doctest.testmod(module) for module in modules]
    assert sum(each.attempted for each in outcomes) and not sum(each.failed for each in outcomes)


def test_every_public_name_loads():
    assert all(getattr(orbound, name).__name__ == name for name in orbound.__all__)
