"""PCMCI+ with partial correlation, as tigramite ships it."""

import numpy as np
from adapter import Links, Series, by_lag, main
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.pcmci import PCMCI


def pcmci_plus(series: Series, lags: float = 2, alpha: float = 0.01) -> Links:
    # tigramite leaves out twice the longest lag at the start of each trajectory.
    depth = max(1, min(int(lags), int(np.median([len(run) for run in series.values])) // 4))
    runs = [run for run in series.values if len(run) > 2 * depth]
    frame = DataFrame(dict(enumerate(runs)), analysis_mode="multiple")
    result = PCMCI(frame, ParCorr()).run_pcmciplus(tau_max=depth, pc_alpha=alpha)
    graph = result["graph"]
    # Within a step the values are symmetric, and only the graph tells the direction.
    effects = np.where(graph == "<--", 0, result["val_matrix"])
    return by_lag(effects, ((graph != "") & (graph != "<--")).any(axis=2), series.step)


if __name__ == "__main__":
    main(pcmci_plus)
