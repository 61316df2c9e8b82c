"""PySINDy's weak and ensemble forms on one trajectory, over a grid of their settings."""

import warnings
from collections.abc import Iterator

import numpy as np
import pysindy
from harness import Array

THRESHOLDS = (0.02, 0.05, 0.1, 0.15, 0.25, 0.4, 0.7)
# The half widths of the weak form's test functions, and the windows of the smoother, in samples.
HALF_WIDTHS = (10, 25, 60)
WINDOWS = (5, 11, 21, 41)

warnings.filterwarnings("ignore", message=".*axes labeled for array")


def library() -> pysindy.PolynomialLibrary:
    """It is told the true degree."""
    return pysindy.PolynomialLibrary(degree=2)


def weak(times: Array, states: Array) -> Iterator[Array]:
    """Node by term, for each setting."""
    for width in HALF_WIDTHS:
        np.random.seed(0)
        form = pysindy.WeakPDELibrary(
            function_library=library(), spatiotemporal_grid=times, K=600, H_xt=width * (times[1] - times[0])
        )
        axes = pysindy.AxesArray(states, {"ax_time": 0, "ax_coord": 1})
        columns = np.asarray(form.fit(axes).transform(axes))
        rates = np.asarray(form.convert_u_dot_integral(axes))
        scale = columns[:, 0].mean()
        for threshold in THRESHOLDS:
            with warnings.catch_warnings(action="ignore"):
                yield pysindy.STLSQ(threshold=threshold).fit(columns / scale, rates / scale).coef_


def ensemble(times: Array, states: Array) -> Iterator[Array]:
    """The median of 20 bootstrap fits to smoothed data."""
    for window in WINDOWS:
        differences = pysindy.SmoothedFiniteDifference(smoother_kws={"window_length": window}, axis=0)
        rates = np.asarray(differences(states, times))
        columns = np.asarray(library().fit_transform(np.asarray(differences.smoothed_x_)))
        for threshold in THRESHOLDS:
            np.random.seed(0)
            bagged = pysindy.EnsembleOptimizer(pysindy.STLSQ(threshold=threshold), bagging=True, n_models=20)
            with warnings.catch_warnings(action="ignore"):
                yield bagged.fit(columns, rates).coef_
