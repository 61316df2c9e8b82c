"""PySINDy's sequentially thresholded least squares, given the right library and its best threshold."""

import warnings
from collections.abc import Iterator, Sequence
from itertools import combinations_with_replacement

import numpy as np
import pysindy
from harness import Array, auroc, largest_coefficients

# As shares of a typical true coefficient.
THRESHOLDS = (0.0, 0.03, 0.1, 0.3)
Library = tuple[Array, Sequence[Sequence[int]]]


def libraries(system: str, states: Array, targets: Sequence[int]) -> Iterator[Library]:
    """For each target, the columns and the variables of each."""
    nodes = range(states.shape[1])
    if system == "kuramoto":
        for target in targets:
            columns = np.sin(states - states[:, [target]])
            columns[:, target] = 1
            yield columns, [[node] for node in nodes]
        return
    # The generator uses at most two states in a term, and PySINDy is told so.
    terms = [
        t for degree in range(4) for t in combinations_with_replacement(nodes, degree) if len(set(t)) <= 2
    ]
    yield from [(np.column_stack([states[:, list(term)].prod(axis=1) for term in terms]), terms)] * len(
        targets
    )


def scores_by_threshold(system: str, trajectories: Sequence[Array], targets: Sequence[int]) -> list[Array]:
    """Each trajectory has its times in column 0."""
    states = np.vstack([trajectory[:, 1:] for trajectory in trajectories])
    differentiate = pysindy.FiniteDifference(axis=0)
    rates = np.vstack(
        [np.asarray(differentiate(trajectory[:, 1:], trajectory[:, 0])) for trajectory in trajectories]
    )
    nodes = states.shape[1]
    typical = 5 / nodes if system == "kuramoto" else 0.8
    scores = [np.zeros((nodes, nodes)) for _ in THRESHOLDS]
    for target, (columns, variables) in zip(targets, libraries(system, states, targets), strict=True):
        for matrix, threshold in zip(scores, THRESHOLDS, strict=True):
            with warnings.catch_warnings(action="ignore"):
                # Without a threshold, the ridge solution is better than an unregularised refit.
                optimiser = pysindy.STLSQ(threshold=threshold * typical, unbias=threshold > 0)
                weights = optimiser.fit(columns, rates[:, [target]]).coef_[0]
            matrix[:, target] = largest_coefficients(weights, variables, nodes)
    return scores


def best_auroc(system: str, trajectories: Sequence[Array], truth: Array, targets: Sequence[int]) -> float:
    return max(auroc(truth, scores, targets) for scores in scores_by_threshold(system, trajectories, targets))
