"""PCMCI with partial correlation, as tigramite ships it, on one long series."""

import numpy as np
from harness import Array
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.pcmci import PCMCI

# The level at which conditions are chosen. Left unset, several levels are tried, which takes far longer.
SELECTION_LEVEL = 0.01


def scores(series: Array, longest_lag: int) -> Array:
    """Source by target: the largest partial correlation at any lag, in size."""
    pcmci = PCMCI(dataframe=DataFrame(series), cond_ind_test=ParCorr())
    result = pcmci.run_pcmci(tau_min=1, tau_max=longest_lag, pc_alpha=SELECTION_LEVEL)
    return np.asarray(np.abs(result["val_matrix"][:, :, 1:]).max(axis=2))
