"""PySINDy's ensemble of sequentially thresholded least squares, on polynomials and finite differences."""

import numpy as np
import pysindy
from adapter import Links, Series, main


def sindy(series: Series, degree: float = 2, threshold: float = 0.1) -> Links:
    """Terms and rates are standardised, so the threshold is a share of a rate's spread."""
    states = np.vstack(series.values)
    rates = np.vstack(
        [np.gradient(run, times, axis=0) for run, times in zip(series.values, series.times, strict=True)]
    )
    library = pysindy.PolynomialLibrary(degree=int(degree), include_bias=False).fit(states)
    # With fewer rows than terms, only the linear ones can be told apart.
    if len(library.powers_) > len(states) // 2:
        library = pysindy.PolynomialLibrary(degree=1, include_bias=False).fit(states)
    terms, rates = (
        (values - values.mean(axis=0)) / values.std(axis=0).clip(1e-12)
        for values in (np.asarray(library.transform(states)), rates)
    )
    np.random.seed(0)  # noqa: NPY002 - PySINDy draws from the global generator.
    ensemble = pysindy.EnsembleOptimizer(pysindy.STLSQ(threshold=threshold), bagging=True, n_models=20).fit(
        terms, rates
    )
    # By model, target, term and source.
    sizes = (np.abs(ensemble.coef_list)[..., None] * (library.powers_ > 0)).max(axis=2)
    inclusion = (sizes > 0).mean(axis=0).T
    return Links(inclusion * sizes.mean(axis=0).T, inclusion > 0.5)


if __name__ == "__main__":
    main(sindy)
