"""A bench's baselines and comparisons, against NumPy, SciPy and scikit-learn. Needs a release build."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import average_precision_score, roc_auc_score

KOOPNET = os.environ.get("KOOPNET", Path(__file__).resolve().parents[2] / "target" / "release" / "koopnet")
NODES = 8


def granger(values, depth):
    """The AICc for each row, and source by target the relative rise in squares without the source."""

    def left(sources):
        past = [values[depth - lag : -lag, sources] for lag in range(1, depth + 1)]
        design = np.column_stack([*past, np.ones(len(values) - depth)])
        return np.linalg.lstsq(design, values[depth:])[1]

    everything = np.arange(NODES)
    rises = np.array([left(np.delete(everything, source)) / left(everything) for source in everything])
    size = NODES * depth + 1
    return np.log(left(everything)).sum() + 2 * NODES * size / (len(values) - depth - size), rises


def test_each_baseline_scores_as_its_definition_does(tmp_path):
    random = np.random.default_rng(1)
    is_open = ~np.eye(NODES, dtype=bool)
    truth = (random.random((NODES, NODES)) < 0.25) & is_open
    values = random.normal(size=(150, NODES))
    for row in range(2, len(values)):
        values[row] += 0.4 * values[row - 1] + 0.12 * values[row - 2] @ truth
    pd.DataFrame(values).add_prefix("n").to_csv(tmp_path / "one.csv", index_label="time")
    (tmp_path / "one_truth.tsv").write_text("".join(f"n{i}\tn{j}\n" for i, j in np.argwhere(truth)))
    subprocess.run(
        [KOOPNET, "bench", tmp_path, "--baselines", "--out", tmp_path / "o", "--quiet"], check=True
    )
    found = pd.read_csv(tmp_path / "o" / "results.csv", index_col="method")

    def aupr(scores):
        return average_precision_score(truth[is_open], scores[is_open])

    # Those of the samples that start a pair.
    correlations = np.corrcoef(values[:-1].T)
    precision = np.linalg.inv(correlations)
    partial = precision / np.sqrt(np.outer(precision.diagonal(), precision.diagonal()))
    expected = {
        "correlation": abs(correlations + correlations.T),
        "partial_correlation": abs(partial + partial.T),
        "granger": min((granger(values, depth) for depth in (1, 2, 3, 5)), key=lambda test: test[0])[1],
    }
    for name, scores in expected.items():
        assert found.aupr[name] == pytest.approx(aupr(scores))
        assert found.auroc[name] == pytest.approx(roc_auc_score(truth[is_open], scores[is_open]))
    assert 0.3 < found.aupr["granger"] < 0.95


@pytest.mark.parametrize("seeds", [8, 20])
def test_comparisons_are_those_of_scipy(tmp_path, seeds):
    """The distances have ties, so the test is exact for the first count and normal for the second."""
    (tmp_path / "c.toml").write_text(
        "generate = { system = 'autoregression', nodes = 6, pairs = 60 }\n"
        "library = { degree = 1, delays = 0 }\n"
        f"bench = {{ seeds = {seeds}, baselines = true }}"
    )
    subprocess.run([KOOPNET, "bench", tmp_path / "c.toml", "--out", tmp_path / "o", "--quiet"], check=True)
    results = pd.read_csv(tmp_path / "o" / "results.csv")
    comparisons = pd.read_csv(tmp_path / "o" / "comparisons.csv")
    for measure in ("aupr", "shd"):
        values = results.pivot(index="seed", columns="method", values=measure)
        found = comparisons[comparisons.measure == measure].sort_values("p_value")
        assert len(found) == 6
        for one in found.itertuples():
            gaps = (values[one.method] - values[one.rival]).to_numpy()
            gaps = np.where(abs(gaps) < 1e-9, 0, gaps)
            gains = -gaps if measure == "shd" else gaps
            assert (one.wins, one.ties, one.losses) == (sum(gains > 0), sum(gains == 0), sum(gains < 0))
            assert one.mean_difference == pytest.approx(gaps.mean())
            assert one.p_value == pytest.approx(stats.wilcoxon(gaps).pvalue if gaps.any() else 1)
            interval = stats.bootstrap((gaps,), np.mean, method="percentile", rng=0).confidence_interval
            assert (one.low, one.high) == pytest.approx(interval, abs=0.15 * (interval.high - interval.low))
        stepped = np.maximum.accumulate(found.p_value.to_numpy() * np.arange(6, 0, -1)).clip(max=1)
        np.testing.assert_allclose(found.p_holm, stepped)
