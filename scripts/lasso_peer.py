"""Times one Python Lasso on a stored cubic library, two nodes at a time. speed.py runs it.

Usage: lasso_peer.py PEER FOLDER PENALTY NODE...
"""

import json
import multiprocessing
import sys
import time
from importlib import import_module
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pandas as pd
from harness import CORES, Array, largest_coefficients, snapshots

MODULES = {"skglm": "skglm", "celer": "celer", "scikit-learn": "sklearn.linear_model"}
AGREEMENT = 1e-4

peer, folder, share = sys.argv[1], Path(sys.argv[2]), float(sys.argv[3])
nodes = [int(node) for node in sys.argv[4:]]
states = snapshots(folder / "data.csv")[0]
field = pd.read_csv(folder / "lasso" / "field.csv").iloc[:, 2:].to_numpy()
wanted = pd.read_csv(folder / "lasso" / "node_fit.csv")["objective"].to_numpy()
terms = [
    term for degree in (1, 2, 3) for term in combinations_with_replacement(range(states.shape[1]), degree)
]
# Forked workers share this matrix.
library, spreads = np.empty((len(states), len(terms)), order="F"), np.empty(len(terms))
for index, term in enumerate(terms):
    column = states[:, term].prod(axis=1)
    spreads[index] = column.std()
    library[:, index] = (column - column.mean()) / spreads[index]


def solve(node: int, tolerance: float) -> tuple[float, float, Array]:
    """The seconds taken, the objective relative to koopnet's, and the link scores."""
    rates = (field[:, node] - field[:, node].mean()) / field[:, node].std()
    alpha = share * np.abs(library.T @ rates).max() / len(rates)
    options = {"copy_X": False} if peer == "scikit-learn" else {}
    model = import_module(MODULES[peer]).Lasso(alpha=alpha, tol=tolerance, fit_intercept=False, **options)
    started = time.perf_counter()
    weights = model.fit(library, rates).coef_
    seconds = time.perf_counter() - started
    objective = np.mean((rates - library @ weights) ** 2) + 2 * alpha * np.abs(weights).sum()
    scores = largest_coefficients(weights / spreads * field[:, node].std(), terms, states.shape[1])
    return seconds, objective / wanted[node] - 1, scores


def main() -> None:
    # Compiles what the peer compiles, before the workers are forked.
    solve(nodes[0], 1e-1)
    with multiprocessing.get_context("fork").Pool(CORES) as pool:
        # The peer gets the loosest tolerance that reaches the objective.
        for tolerance in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6):
            results = pool.starmap(solve, [(node, tolerance) for node in nodes], chunksize=1)
            if max(result[1] for result in results) <= AGREEMENT:
                break
    seconds, gaps, scores = zip(*results, strict=True)
    summary = {"seconds": np.mean(seconds) / CORES, "gap": max(gaps, key=abs), "tolerance": tolerance}
    print(json.dumps({**summary, "scores": np.array(scores).tolist()}))


if __name__ == "__main__":
    main()
