"""The baselines of `koopnet bench`, against NumPy and scikit-learn. Needs a release build."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import average_precision_score, roc_auc_score

KOOPNET = os.environ.get("KOOPNET", Path(__file__).resolve().parents[2] / "target" / "release" / "koopnet")
NODES = 8


def granger(values, depth):
    """Source by target: the relative rise in the residual sum of squares when the source is left out."""

    def left(sources):
        past = [values[depth - lag : -lag, sources] for lag in range(1, depth + 1)]
        design = np.column_stack([*past, np.ones(len(values) - depth)])
        return np.linalg.lstsq(design, values[depth:])[1]

    everything = np.arange(NODES)
    return np.array([left(np.delete(everything, source)) / left(everything) for source in everything])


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
    found = pd.read_csv(tmp_path / "o" / "results.csv").iloc[0]

    def aupr(scores):
        return average_precision_score(truth[is_open], scores[is_open])

    # Those of the samples that start a pair.
    correlations = np.corrcoef(values[:-1].T)
    precision = np.linalg.inv(correlations)
    partial = precision / np.sqrt(np.outer(precision.diagonal(), precision.diagonal()))
    expected = {
        "correlation": abs(correlations + correlations.T),
        "partial_correlation": abs(partial + partial.T),
        "granger": max((granger(values, depth) for depth in (1, 2, 3, 5)), key=aupr),
    }
    for name, scores in expected.items():
        assert found[f"{name}_aupr"] == pytest.approx(aupr(scores))
        assert found[f"{name}_auroc"] == pytest.approx(roc_auc_score(truth[is_open], scores[is_open]))
    assert 0.3 < found["granger_aupr"] < 0.95
