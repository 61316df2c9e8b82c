"""As in dynGENIE3, a random forest predicts each node's rate of change plus its own decay."""

import numpy as np
from adapter import Links, Series, main
from sklearn.ensemble import RandomForestRegressor

# Rows drawn for each tree, so that long records stay affordable.
MOST_ROWS = 2000


def forest(series: Series, trees: float = 100) -> Links:
    """A source is linked if it has over twice an even share of the importance."""
    before = np.vstack([run[:-1] for run in series.values])
    steps = np.concatenate([np.diff(times) for times in series.times])
    rates = np.vstack([np.diff(run, axis=0) for run in series.values]) / steps[:, None]
    nodes = before.shape[1]
    importances = np.zeros((nodes, nodes))
    for target, (own, rate) in enumerate(zip(before.T, rates.T, strict=True)):
        decay = max(-np.cov(own, rate)[0, 1] / max(own.var(), 1e-12), 0)
        model = RandomForestRegressor(
            int(trees), max_features="sqrt", max_samples=min(len(own), MOST_ROWS), random_state=0
        )
        importances[:, target] = model.fit(before, rate + decay * own).feature_importances_
    np.fill_diagonal(importances, 0)
    importances /= importances.sum(axis=0).clip(1e-12)
    return Links(importances, importances > 2 / max(nodes - 1, 3))


if __name__ == "__main__":
    main(forest)
