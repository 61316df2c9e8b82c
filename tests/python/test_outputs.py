"""Reports in a real browser, and exports in their real consumers. Needs a release build and Chromium."""

import csv
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[2]
KOOPNET = os.environ.get("KOOPNET", ROOT / "target" / "release" / "koopnet")
QUICKSTART = ROOT / "configs" / "quickstart.toml"
NAMES = [
    "<script>alert(1)</script>",
    "</svg><img src=x onerror=alert(1)>",
    "=1+1",
    'a "b", c & d',
    "基因",
    "NA1",
]


def koopnet(*arguments):
    subprocess.run([KOOPNET, *map(str, arguments), "--quiet"], check=True)


@pytest.fixture(scope="module")
def awkward_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("awkward")
    with (folder / "links.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(zip(NAMES, NAMES[1:], strict=False))
    (folder / "c.toml").write_text('generate = { system = "polynomial", edge_list = "links.csv" }')
    koopnet("run", folder / "c.toml", "--out", folder / "run")
    return folder / "run"


@pytest.fixture
def visit():
    chromium = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    assert chromium, "Chromium is not on PATH"
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"]).new_page()
        trouble = []
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))

        def open_report(run):
            page.goto((run / "report.html").as_uri())
            for figure in page.locator("figure svg").all():
                assert figure.bounding_box()["height"] > 150
                assert figure.locator("polyline, circle, rect").count() > 5
            return page

        yield open_report
        assert trouble == []


def test_a_run_report_draws_searches_and_keeps_names_as_text(visit, awkward_run):
    page = visit(awkward_run)
    assert page.locator("figure svg").count() == 6 and page.locator("#network").count() == 0
    assert page.locator("img").count() == 0 and page.locator("script").count() == 3
    rows = page.locator("#listing tbody tr:visible")
    assert rows.count() == 30
    page.fill("#search", "<script> 基因")
    ends = {tuple(row.locator("td").all_inner_texts()[:2]) for row in rows.all()}
    assert (NAMES[0], NAMES[4]) in ends and len(ends) < 6
    page.fill("#search", "no such node")
    assert rows.count() == 0 and page.inner_text("#count") == "0 of 30 rows"


def choose(page, name):
    page.fill("#find", name)
    page.press("#find", "Enter")


def test_the_first_screen_is_in_plain_sentences(visit, awkward_run):
    page = visit(awkward_run)
    summary = page.inner_text("#summary")
    assert "5 links among 6 nodes" in summary and "differential equations" in summary
    assert "continuous measurements" in summary and "No check raised a doubt" in summary
    assert "nats" not in summary and "<- chosen" in page.inner_text("body")


def test_a_node_shows_its_sources_equation_and_forecast(visit, awkward_run):
    page = visit(awkward_run)
    assert sorted(page.locator("#graph .node text").all_text_contents()) == sorted(NAMES)
    page.locator("#graph .node", has_text="=1+1").locator("circle").click()
    names = page.locator("#equation mi").all_text_contents()
    assert names[:4] == ["d", "=1+1", "d", "t"] and NAMES[1] in names
    assert "±" in page.locator("#equation").text_content()
    assert page.locator("#sources tbody td").first.inner_text() == NAMES[1]
    measured, fitted = (page.locator(f"#series .{kind}").bounding_box() for kind in ("measured", "fitted"))
    assert measured["height"] > 100 and fitted["height"] == pytest.approx(measured["height"], rel=0.15)
    choose(page, "<SCRIPT")
    assert page.inner_text("#panel h3") == NAMES[0] and page.locator("#sources").count() == 0
    choose(page, "no such node")
    assert page.inner_text("#find-note") == "No such node."


def test_a_link_shows_its_response_and_evidence(visit, awkward_run):
    page = visit(awkward_run)
    box = page.locator("#graph .arrow .line").last.bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    best = pd.read_csv(awkward_run / "edges.tsv", sep="\t").iloc[0]
    assert page.locator("#panel h3 button").all_inner_texts() == [name.lstrip("'") for name in best[:2]]
    assert "very strongly for" in page.inner_text("#evidence")
    # The link is a product with a node that averages zero, so its mean response is flat.
    assert "changes sign over the data" in page.inner_text("#evidence")
    line, frame = (page.locator(part).bounding_box() for part in ("#response .fitted", "#response"))
    assert line["width"] > frame["width"] / 2
    assert line["height"] < frame["height"] / 4


def test_the_picture_zooms_and_the_slider_moves_the_threshold(visit, awkward_run):
    page = visit(awkward_run)
    line = page.locator("#graph .arrow .line").last
    whole = line.evaluate("path => path.getTotalLength()")
    page.click("#zoom-in")
    assert line.evaluate("path => path.getTotalLength()") > 1.5 * whole
    page.click("#zoom-all")
    assert line.evaluate("path => path.getTotalLength()") == pytest.approx(whole, abs=0.5)

    assert page.locator("#graph .arrow").count() == 5
    assert page.inner_text("#threshold-note").endswith("0.0 are expected to be false.")
    page.locator("#threshold").fill("15")
    assert page.locator("#graph .arrow").count() == 15
    note = page.inner_text("#threshold-note")
    assert note.startswith("15 links") and float(note.split("; ")[1].split()[0]) > 9
    page.check("#by-truth")
    colours = page.locator("#graph .arrow").evaluate_all("all => all.map(one => one.getAttribute('color'))")
    assert sorted(pd.Series(colours).value_counts()) == [5, 10] and "missed" in page.inner_text("#legend")


def test_dates_unknown_directions_and_a_narrow_screen(visit, tmp_path):
    values = np.random.default_rng(1).normal(size=(1000, 4))
    values[:, 1] += values[:, 0]
    days = pd.date_range("2021-03-01", periods=len(values), name="date")
    pd.DataFrame(values, days, list("abcd")).to_csv(tmp_path / "data.csv")
    koopnet("infer", tmp_path / "data.csv", "--out", tmp_path / "run")
    page = visit(tmp_path / "run")
    page.set_viewport_size({"width": 360, "height": 700})
    choose(page, "a")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert page.locator("#graph .undirected-end").count() == page.locator("#graph .arrow").count() == 1
    assert "direction unknown" in page.inner_text("#legend")
    ticks = page.locator("#series .x-tick").all_text_contents()
    assert ticks and all(tick.startswith("2021-") for tick in ticks)


def test_a_report_of_1000_nodes_stays_small_and_finds_any(visit, tmp_path):
    settings = ["generate.system=kuramoto", "generate.nodes=1000", "generate.links_per_node=10"]
    settings += ["generate.coupling=300", "library.harmonics=1", "field.method=difference"]
    koopnet("run", QUICKSTART, "--out", tmp_path, *(word for key in settings for word in ("--set", key)))
    assert (tmp_path / "report.html").stat().st_size < 5e6
    page = visit(tmp_path)
    edges = pd.read_csv(tmp_path / "edges.tsv", sep="\t").query("linked == 1")
    target = edges.target.iloc[-1]
    choose(page, target)
    sources = list(edges.source[edges.target == target])
    assert page.locator("#sources button").all_inner_texts() == sources
    drawn = page.locator("#graph .node text").all_text_contents()
    assert {target, *sources} <= set(drawn) and len(drawn) < 100


def test_a_bench_report_sets_methods_side_by_side(visit, tmp_path):
    koopnet("bench", ROOT / "configs" / "paper" / "field_error_van_der_pol.toml", "--out", tmp_path)
    text = visit(tmp_path).locator("#field_nrmse svg").text_content()
    assert all(word in text for word in ["main", "central", "generate.time_step"])


def test_exports_load_in_their_consumers(awkward_run):
    subprocess.run([sys.executable, ROOT / "scripts" / "check_exports.py", awkward_run], check=True)
