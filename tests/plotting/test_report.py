"""The report in headless Chromium."""

import csv
import math
import shutil
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import orbound
from orbound import Solution, Status
from orbound.bounds import LowerSet

BROWSER = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(BROWSER is None, reason="Chromium is not installed")

MARKUP = '</script><!-- <b id="markup">$data &amp; Zoë</b>'
TRAVEL = [[abs(a - b) for b in (0, 2, 5, 9)] for a in (0, 2, 5, 9)]
LINE = [(0, 0), (2, 0), (5, 0), (9, 0)]


def tour(**options):
    """Its front is (4, 8), (10, 5) and (18, 1): one stop, ever farther along a line."""
    places = {"positions": LINE, "demand_positions": [(10, 0)], "demand_names": [MARKUP]}
    names = ["depot", "near", "middle", MARKUP]
    options = {"max_stops": 1, "names": names, **places, **options}
    return orbound.CoveringTour(TRAVEL, [[10], [8], [5], [1]], **options)


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    flags = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=BROWSER, args=flags)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report, and afterwards requires that it asked for nothing and logged no error."""
    page = browser.new_page(offline=True, viewport={"width": 1200, "height": 900})
    file, requests, errors = tmp_path / "front.html", set(), []
    page.on("request", lambda request: requests.add(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("console", lambda message: errors.append(message.text))

    def opened(problem, result=None, title=None):
        text = orbound.report(problem, result or orbound.solve(problem), title)
        file.write_text(text, encoding="ascii")
        page.goto(file.as_uri())
        return page

    yield opened
    page.close()
    assert (requests, errors) == ({file.as_uri()}, [])


def shown(page):
    """The chosen plan, according to the numbers, the table and the map."""
    stop = page.inner_text("#tables tbody td:nth-child(2)")
    assert page.locator("#map .stop title").all_text_contents() == [stop]
    return *map(float, page.locator("#values dd").all_inner_texts()), stop


def test_the_mouse_chooses_a_plan(show):
    page = show(tour())
    assert page.locator("#chart .lower, #chart .upper, #map .farthest").count() == 3
    page.get_by_role("radio").first.click()
    assert shown(page) == (4, 8, "near")
    assert "has a greater length: at least 10.00" in page.inner_text("#claims")
    page.click("#next")
    assert shown(page) == (10, 5, "middle")
    page.select_option("#list", index=2)
    assert shown(page) == (18, 1, MARKUP)
    assert "No plan at all has a smaller cover distance" in page.inner_text("#claims")


def test_the_keyboard_chooses_a_plan_also_after_a_resize(show):
    page = show(tour())
    page.keyboard.press("Tab")
    page.set_viewport_size({"width": 500, "height": 900})
    page.wait_for_function("() => document.querySelector(':focus').cx.baseVal.value < 300")
    for key, length in [("ArrowLeft", 4), ("ArrowLeft", 4), ("End", 18), ("ArrowUp", 10)]:
        page.keyboard.press(key)
        assert shown(page)[0] == length
        assert f"length {length}" in page.locator(":focus[aria-checked=true]").text_content()


def test_names_stay_text_and_fit_a_narrow_screen(show):
    problem = tour()
    page = show(problem, replace(orbound.solve(problem), notes=(MARKUP,)), title=MARKUP)
    page.click("#next")
    assert page.title() == page.inner_text("h1") == shown(page)[2] == MARKUP
    assert MARKUP in page.inner_text("#notes") and MARKUP in page.inner_text("#farthest")
    assert page.locator("#markup").count() == 0
    page.set_viewport_size({"width": 320, "height": 600})
    assert page.evaluate("document.documentElement.scrollWidth") == 320


@pytest.mark.parametrize(
    ("problem", "options", "words", "has_map"),
    [
        (tour(cover_distance=5), {}, "This plan is proven to be the best possible", True),
        (tour(positions=None), {}, "middle", False),
        (tour(demand_positions=None), {}, "one of these 3", True),
        (tour(geographic=True), {}, "one of these 3", True),
        (tour(), {"lower_only": True}, "none has a length below 4.00", False),
        (tour(max_length=1), {}, "proven that no plan exists", False),
        (orbound.Routing(TRAVEL, [0, 1, 2, 3], positions=LINE), {}, "length 18.00, load 6", True),
        (orbound.SetCovering([[1, 3], [3, 1]], [[1, 1]]), {}, "Times used", False),
    ],
)
def test_other_problems_and_endings_have_a_report(show, problem, options, words, has_map):
    page = show(problem, orbound.solve(problem, **options))
    assert words in page.inner_text("body") and page.is_visible("#map") == has_map


def test_a_stopped_run_without_a_bound_claims_nothing(show):
    nothing = LowerSet.staircase([(-math.inf, -math.inf)])
    result = replace(orbound.solve(tour()), status=Status.STOPPED, lower=nothing)
    page = show(None, result)
    assert page.inner_text("#verdict").endswith("with 3 plans. Better ones may exist.")
    assert "Nothing is proven" in page.inner_text("#claims") and page.is_visible("#chart .gap")


def test_a_link_opens_its_plan(show):
    page = show(tour())
    page.click("#next")
    assert page.url.endswith("#plan=3") and page.get_attribute("#link", "href") == "#plan=3"
    page.evaluate("location.hash = 'plan=1'")
    page.reload()
    assert shown(page) == (4, 8, "near")


def test_a_plan_says_who_goes_where_on_the_page_and_in_its_file(show):
    villages = ["=1+1", 'a "b", c', "東村"]
    problem = orbound.CoveringTour(
        TRAVEL,
        [[1, 9, 9], [9, 9, 9], [9, 2, 7], [9, 9, 9]],
        max_length=12,
        cover_distance=2,
        cover_share=0.8,
        population=[500, 1200, 300],
        depot_covers=True,
        names=["depot", "near", "@middle", "far"],
        demand_names=villages,
        unit="min",
    )
    page = show(problem)
    for words in ("No route longer than 12 min", "within 2 min of 80% of the 2,000 people"):
        assert words in page.inner_text("#limits")
    assert "2.00 min, the cover distance\t1,700\t85%" in page.inner_text("#within")
    page.click("text=1,500 people in 2 places")
    assert "東村 (7.00 min, 300 people)" in page.inner_text("#tables")
    with page.expect_download() as download:
        page.click("#download")
    assert list(csv.reader(download.value.path().read_text("utf-8-sig").splitlines())) == [
        ["route", "stop", "stop name", "demand point", "distance (min)", "people"],
        ["", "", "depot", "'=1+1", "1", "500"],
        ["1", "1", "'@middle", villages[1], "2", "1200"],
        ["1", "1", "'@middle", villages[2], "7", "300"],
    ]


def test_the_scale_bar_is_true_across_the_date_line(show):
    places = [(179.9, 60), (-179.9, 60), (179.9, 60.1), (179.9, 60.05)]
    page = show(tour(positions=places, demand_positions=None, geographic=True))
    depot, east = (box["x"] + box["width"] / 2 for box in boxes(page, "#map .site")[:2])
    length, unit = page.text_content("#scale text").split()
    pixels = page.eval_on_selector("#scale .bar", "bar => bar.getBBox().width")
    assert ((east - depot) * float(length) / pixels, unit) == (pytest.approx(11.12, 0.01), "km")


def boxes(page, selector):
    return page.eval_on_selector_all(selector, "all => all.map(e => e.getBoundingClientRect())")


def from_centre(mark, box):
    x, y = mark["x"] + mark["width"] / 2, mark["y"] + mark["height"] / 2
    across = max(box["left"] - x, 0, x - box["right"])
    return math.hypot(across, max(box["top"] - y, 0, y - box["bottom"]))


@pytest.mark.parametrize("width", [390, 1280])
def test_a_district_fits_a_few_screens_and_each_name_is_beside_its_stop(show, width):
    places = np.random.default_rng(1).normal(size=(200, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    names = [f"Village {k}" for k in range(200)]
    problem = orbound.CoveringTour(
        distances, distances, names=names, positions=places, demand_positions=places
    )
    routes = [names[k : k + 8] for k in range(1, 60, 8)]
    plan = Solution(orbound.check(problem, routes).objectives, routes)
    lower = LowerSet.staircase([(0, 0)])
    page = show(
        problem, orbound.Result(problem.kind, Status.BOUNDED, problem.objectives, lower, (plan,))
    )
    page.set_viewport_size({"width": width, "height": 800})
    page.reload()
    assert page.evaluate("document.documentElement.scrollHeight") < 3.5 * 800

    numbers = page.locator("#map .number text").all_text_contents()
    stops = page.locator("#map .number title").all_text_contents()
    assert stops == [f"Village {number}" for number in numbers] == names[1:65]
    assert page.locator("#tables td:first-child").all_text_contents()[9] == "9"
    marks = boxes(page, "#map .depot, #map .disc")
    assert all(from_centre(a, b) > 3 for a, b in combinations(marks, 2))
    labels = page.locator("#map .name").all_text_contents()
    assert len(labels) >= 3
    for name, box in zip(labels, boxes(page, "#map .name"), strict=True):
        assert names[np.argmin([from_centre(mark, box) for mark in marks])] == name
