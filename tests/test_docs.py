"""The code in the docs prints what they say, and brute force or HiGHS gives those values.

What a block of Python prints stands in the block of text below it, or else in comments after its
calls of `print`. "..." stands for any text.
"""

import doctest
import re
import shlex
import shutil
from itertools import combinations, product

import numpy as np
import pytest

import orbound
from orbound.cli import main
from tests import data, oracles, route_oracles

ROOT = data.EXAMPLES.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PYTHON = re.compile(r"```python\n(.*?)```(?:\n\n```text\n(.*?)```)?", re.DOTALL)


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    shutil.copytree(data.EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def pages_with(language):
    pages = [page for page in PAGES if f"```{language}\n" in page.read_text()]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.stem)


def readme(given):
    sizes = given["sizes"]
    bins = [each for each in product((0, 1), repeat=len(sizes)) if np.dot(each, sizes) <= 100]
    fewest = oracles.optimum(np.ones(len(bins)), np.transpose(bins), [1] * len(sizes), integer=True)
    routes = route_oracles.shortest_routes(given["travel"], [0] + [1] * 12, 4)
    best = route_oracles.covering_lp_and_optimum(routes, 13, vehicles=4)[1]
    return [f"optimal {fewest:.0f}\n", f"optimum {best:.0f}\n"]


def tutorial(given):
    costs, hours, jobs = np.array(given["costs"]), np.array(given["hours"]), np.arange(9)
    plans = np.array([*product(range(3), repeat=9)])
    cost = costs[plans, jobs].sum(axis=1)
    finish = np.max([(plans == m) @ hours[m] for m in range(3)], axis=0)
    front = oracles.nondominated(np.column_stack([cost, finish])[finish <= 30].tolist())
    (best,) = plans[(cost == front[0][0]) & (finish <= 30)]

    subsets = np.array([*product((0, 1), repeat=9)])
    columns = [(m, each) for m in range(3) for each in subsets[subsets @ hours[m] <= 30]]
    entries = np.transpose([[*each, *np.eye(3)[m]] for m, each in columns])
    master = oracles.optimum([costs[m] @ each for m, each in columns], entries, [1] * 12, 1)
    rows = np.vstack([np.tile(np.eye(9), 3), np.kron(np.eye(3), np.ones(9)) * hours.ravel()])
    compact = oracles.optimum(costs.ravel(), rows, [1] * 9 + [0] * 3, [1] * 9 + [30] * 3)
    return [
        "".join(f"machine {m}: {jobs[best == m].tolist()}\n" for m in range(3)),
        f"gives {master:.2f} where the compact LP gave {compact:.2f}",
        "optimal\n" + "".join(f"{(float(x), float(y))}\n" for x, y in front) + "```",
    ]


def extending(given):
    routes = route_oracles.shortest_routes(given["travel"], given["tonnes"], 10)

    def solved(allows):
        kept = {stops: cost for stops, cost in routes.items() if allows(stops)}
        return route_oracles.covering_lp_and_optimum(kept, 9)

    lp, with_pallets = solved(lambda stops: given["pallets"].use[0, list(stops)].sum() <= 6)
    optima = solved(bool)[1], with_pallets, solved(lambda stops: not {1, 2} <= stops)[1]
    return [f"LP {lp:g}, optimum {with_pallets:g}", *(f"```text\n{x:.1f}\n" for x in optima)]


def your_own_problem(given):
    patterns = np.transpose(given["patterns"])
    lp, best = (
        oracles.optimum(np.ones(patterns.shape[1]), patterns, given["quantities"], integer=integer)
        for integer in (False, True)
    )
    return [f"# {lp:g} {best:g}\n"]


def compact_models(_):
    profit, risk = np.array([[9, 8, 6, 5, 3, 1], [0.9, 0.5, 0.6, 0.2, 0.3, 0.1]])
    choices = map(list, combinations(range(6), 3))
    front = oracles.nondominated((-profit[k].sum(), round(risk[k].sum(), 9)) for k in choices)
    return [f"({-x:g}, {y:g}) [" for x, y in front]


def experiments(_):
    return [f"5 optimal {route_oracles.clinics_front()[0][0]:.2f}"]


def results(_):
    return [f"# optimal {len(route_oracles.clinics_front())}\n"]


RIGHT_VALUES = {
    each.__name__: each
    for each in (
        readme,
        tutorial,
        extending,
        your_own_problem,
        compact_models,
        experiments,
        results,
    )
}
"""By page: from the variables of its code, passages that it must have."""


@pages_with("python")
def test_the_python_on_a_page_prints_its_right_values(page, capsys):
    text, given = page.read_text(), {}
    for code, shown in PYTHON.findall(text):
        exec(code, given)
        shown = shown or "".join(re.findall(r"^ *print\(.*\)  # (.*\n)", code, re.MULTILINE))
        printed = capsys.readouterr().out
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
    right = RIGHT_VALUES.get(page.stem.lower().replace("-", "_"), lambda _: [])
    assert [passage for passage in right(given) if passage not in text] == []


@pages_with("sh")
def test_the_commands_on_a_page_succeed_and_write_their_files(page, tmp_path):
    blocks = re.findall(r"```sh\n(.*?)```", page.read_text(), re.DOTALL)
    for line in "".join(blocks).replace("\\\n", "").splitlines():
        program, *words = shlex.split(line, comments=True)
        if program == "orbound":
            assert main(words) == 0
            files = [word for word in words if re.search(r"\.(csv|html|json|png)$", word)]
            assert all((tmp_path / file).stat().st_size for file in files)


def test_the_overview_has_every_public_name():
    text = (ROOT / "docs/api.md").read_text()
    assert [name for name in orbound.__all__ if not re.search(f"`{name}[`(]", text)] == []
