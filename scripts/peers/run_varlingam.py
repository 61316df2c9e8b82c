"""VARLiNGAM, as the package lingam ships it. It takes one series, so trajectories are joined end to end."""

import numpy as np
from adapter import Links, Series, by_lag, main
from lingam import VARLiNGAM


def varlingam(series: Series, lags: float = 2) -> Links:
    values = np.vstack(series.values)
    # A constant or copied column would make its autoregression singular.
    values = values + 1e-6 * np.random.default_rng(0).standard_normal(values.shape)
    model = VARLiNGAM(lags=int(lags), criterion="bic", prune=True, random_state=0).fit(values)
    effects = np.transpose(model.adjacency_matrices_, (2, 1, 0))
    return by_lag(effects, (effects != 0).any(axis=2), series.step)


if __name__ == "__main__":
    main(varlingam)
