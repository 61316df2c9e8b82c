"""Plots on matplotlib axes, and the example notebook."""

from pathlib import Path

import koopnet
import matplotlib
import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from nbclient import NotebookClient

matplotlib.use("agg")
ROOT = Path(__file__).resolve().parents[2]
SOURCE, TARGET = "$a_{$", "b"


@pytest.fixture(autouse=True)
def drawable():
    yield
    for number in pyplot.get_fignums():
        pyplot.figure(number).canvas.draw()
    pyplot.close("all")


@pytest.fixture(scope="module")
def record():
    """The target is 0.4 of itself, plus half the square of the source two days before."""
    random = np.random.default_rng(1)
    values = random.normal(size=(600, 3)) * [1, 0.1, 1]
    for day in range(2, len(values)):
        values[day, 0] += 0.5 * values[day - 1, 0]
        values[day, 1] += 0.4 * values[day - 1, 1] + 0.5 * values[day - 2, 0] ** 2
    frame = pd.DataFrame(values, columns=[SOURCE, TARGET, "c"])
    frame.insert(0, "date", pd.date_range("2021-03-01", periods=len(frame)))
    return frame


@pytest.fixture(scope="module")
def dated(record):
    return koopnet.infer(record, wild_values="keep")


def test_the_network_has_an_arrow_for_each_link_and_a_name_for_each_node(result):
    ax = result.plot()
    assert len(ax.patches) == result.adjacency.nnz
    assert [text.get_text() for text in ax.texts] == result.nodes
    links = result.edges[result.edges.linked]
    widths = [patch.get_linewidth() for patch in ax.patches]
    assert np.corrcoef(widths, links.strength.clip(upper=1))[0, 1] == pytest.approx(1)

    node = links.source.iloc[0]
    given = pyplot.subplots()[1]
    assert result.plot(given, around=node) is given
    near = links[(links.source == node) | (links.target == node)]
    assert {text.get_text() for text in given.texts} == {*near.source, *near.target}


def test_a_link_shows_the_true_curve_among_the_data(dated):
    ax = dated.plot_link(SOURCE, TARGET)
    dots, curve = ax.lines
    x, y = curve.get_data()
    assert ax.get_xlabel() == f"{SOURCE}[k-1]" and ax.get_ylabel() == "next value of b"
    assert np.polyfit(x, y, 2)[:2] == pytest.approx([0.5, 0], abs=0.02)
    assert np.std(dots.get_ydata() - y) == pytest.approx(0.1, rel=0.25)
    assert dated.plot_link("c", TARGET).get_ylabel() == "unexplained part of b"
    assert len(dated.plot().patches) == 1


def test_a_forecast_runs_freely_on_the_records_own_dates(dated, record):
    measured, forecast = dated.plot_forecast(TARGET).lines
    assert list(measured.get_xdata()) == list(record.date)
    assert measured.get_ydata() == pytest.approx(record[TARGET].to_numpy())
    assert forecast.get_ydata() == pytest.approx(dated.predict(record)[TARGET].to_numpy())

    ahead = dated.predict(record, ahead=5 * 86400, bands=True)
    ax = dated.plot_forecast(TARGET, ahead)
    assert list(ax.lines[1].get_xdata()) == list(ahead.date) and len(ax.collections) == 1


def test_unknown_names_are_refused(result):
    for plot in [
        lambda: result.plot(around="nobody"),
        lambda: result.plot_link("nobody", "x1"),
        lambda: result.plot_forecast("nobody"),
        lambda: result.plot_forecast("x1", trajectory="nobody"),
    ]:
        with pytest.raises(ValueError, match="nobody"):
            plot()


def test_the_notebook_runs_in_a_kernel(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "study.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    assert any("AUROC" in output.get("text", "") for output in outputs)
