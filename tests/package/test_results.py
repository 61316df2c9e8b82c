"""Results against the command line's files, and against other libraries."""

import copy
import json
import pickle
import re
import shutil
import tarfile
from pathlib import Path

import koopnet
import numpy as np
import pandas as pd
import pytest
from scipy.io import mmread

ROOT = Path(__file__).resolve().parents[2]


def read(path, **options):
    return pd.read_csv(path, float_precision="round_trip", keep_default_na=False, **options)


def test_the_command_line_gives_the_same_data_and_edges(command, generated, result):
    Path("c.toml").write_text("seed = 3\ngenerate = { system = 'kuramoto', nodes = 8 }")
    command("generate c.toml --out d")
    pd.testing.assert_frame_equal(generated.data, read("d/data.csv"), check_exact=True)
    command("infer d/data.csv --truth d/truth.tsv --out o")
    edges = read("o/edges.tsv", sep="\t")
    edges["term"] = edges.term.str.removeprefix("'")
    for other in [result, koopnet.load("o"), koopnet.infer(Path("d/data.csv"), threads=1)]:
        pd.testing.assert_frame_equal(
            other.edges.astype({"linked": int}), edges, check_dtype=False, check_exact=True
        )
        assert other.equations == Path("o/equations.txt").read_text().splitlines()
        assert (other.adjacency.toarray() == mmread("o/adjacency.mtx").toarray()).all()
    assert koopnet.score("o/edges.tsv", "d/truth.tsv") == json.loads(
        command("score o/edges.tsv --truth d/truth.tsv").stdout
    )


def test_a_saved_result_is_a_run_directory(command, result):
    result.save("o")
    command("threshold o --top 3")
    pd.testing.assert_frame_equal(koopnet.load("o").edges, result.threshold(top=3).edges)
    assert result.threshold(top=3).threshold(0.0).edges.linked.sum() > 3
    with pytest.raises(ValueError, match="changes the fit"):
        result.threshold(seed=4)


def test_saving_spares_other_files(tmp_path, result):
    (tmp_path / "edges.tsv").write_text("mine")
    with pytest.raises(ValueError, match="not koopnet's"):
        result.save(tmp_path)
    assert (tmp_path / "edges.tsv").read_text() == "mine"


def test_a_run_opens_without_its_state(tmp_path, result):
    result.save(tmp_path)
    shutil.rmtree(tmp_path / "state")
    loaded = pickle.loads(pickle.dumps(koopnet.load(tmp_path)))
    pd.testing.assert_frame_equal(copy.deepcopy(loaded).edges, result.edges)
    with pytest.raises(ValueError, match="lacks the state folder"):
        loaded.threshold(top=1)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_runs_of_earlier_formats_open(tmp_path, version):
    with tarfile.open(ROOT / f"tests/fixtures/format{version}.tar.gz") as archive:
        archive.extractall(tmp_path)
    finished = [path.parent for path in tmp_path.rglob("edges.tsv")]
    assert finished
    for folder in finished:
        loaded = koopnet.load(folder)
        assert loaded.edges.score.tolist() == read(folder / "edges.tsv", sep="\t").score.tolist()
        assert "Network" in repr(loaded)
        assert pickle.loads(pickle.dumps(loaded.threshold(top=2))).adjacency.nnz == 2


def test_results_pickle(result):
    again = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(again.edges, result.edges, check_exact=True)
    pd.testing.assert_frame_equal(again.coefficients, result.coefficients, check_exact=True)
    assert again.metrics == result.metrics
    assert again.threshold(top=2).adjacency.nnz == 2


def test_the_graph_has_the_links(generated, result):
    graph = result.to_networkx()
    assert list(graph) == result.nodes
    assert set(graph.edges) == set(zip(generated.truth.source, generated.truth.target, strict=True))


def test_prediction_follows_the_closed_form():
    def solution(a, b, time):
        return np.column_stack([a * np.exp(-time), a * np.exp(-time) + (b - a) * np.exp(-2 * time)])

    time = np.linspace(0, 1, 6)
    starts = np.random.default_rng(1).normal(size=(20, 2))
    result = koopnet.infer([solution(a, b, time) for a, b in starts], times=time, names=["a", "b"])
    for start in [{"b": 2.0, "a": 1.0}, [1.0, 2.0], pd.Series({"a": 1.0, "b": 2.0})]:
        predicted = result.predict(start, until=1.0, step=0.2)
        np.testing.assert_allclose(predicted[["a", "b"]], solution(1, 2, time), atol=2e-3)
    without_a = result.predict([1.0, 2.0], until=1.0, step=0.2, knockout="a")
    np.testing.assert_allclose(without_a[["a", "b"]], solution(0, 2, time), atol=2e-3)


def test_a_record_goes_on_ahead_within_its_bands():
    noise = np.random.default_rng(3).normal(size=(2000, 2))
    values = noise.copy()
    for row in range(1, len(values)):
        values[row] += 0.7 * values[row - 1]
    result = koopnet.infer(values, names=["a", "b"], dynamics="map")
    np.testing.assert_allclose(result.coefficients["standard_error"], np.sqrt(0.51 / 2000), rtol=0.15)
    forecast = result.predict(values, ahead=3, bands=True)
    assert list(forecast["time"]) == [1999, 2000, 2001, 2002]
    assert forecast["a_high"][1] - forecast["a_low"][1] == pytest.approx(2 * 1.645, rel=0.2)


def test_doubts_are_warnings_and_names_stay_text():
    values = np.random.default_rng(2).normal(size=(200, 2))
    frame = pd.DataFrame({"<b>a</b>": values[:, 0], "b": 2 * values[:, 0], "c": values[:, 1]})
    with pytest.warns(koopnet.DoubtWarning) as caught:
        result = koopnet.infer(frame)
    assert [str(warning.message) for warning in caught] == [doubt.message for doubt in result.doubts]
    assert caught[0].filename == __file__
    page = result._repr_html_()
    assert "&lt;b&gt;a" in page and "<b>" not in page and "image/svg+xml" in page


def test_the_manual_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for page in ["docs/python.md", "README.md"]:
        examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
        assert examples
        exec("\n".join(examples), {})


def test_a_column_of_scores_is_named_or_refused():
    truth = [("a", "b")]
    edges = pd.DataFrame({"source": list("abc"), "target": list("bca"), "lag": [1, 2, 3], "cost": [0, 1, 2]})
    with pytest.raises(ValueError, match="lag"):
        koopnet.score(edges, truth)
    assert koopnet.score(edges, truth, column="cost", ascending=True)["auroc"] == 1
