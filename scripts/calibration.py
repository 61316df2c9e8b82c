"""Fits the calibration, and shows how often links are true by their probability.

The records are those of calibration_sets.py. It ends with an error if a coefficient differs from that in
numerics/src/evidence/calibration.rs.
"""

import argparse
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import calibration_sets
import numpy as np
import pandas as pd
from harness import CORES, ROOT, Array, koopnet, row, table
from scipy.optimize import minimize
from scipy.special import expit, log_expit, logit

SETS = 400
TOLERANCE = 0.05
BOUNDS = [tenth / 10 for tenth in range(10)] + [0.99, float("inf")]
Coefficients = dict[str, float]
Links = dict[str, Array]

# Each coefficient has a standard normal prior about these, which take the judges' factors nearly as they are.
PRIOR = {
    "rbf": 1.0,
    "autoregression": 1.0,
    "autoregression_error": 0.5,
    "within_step": 0.0,
    "skew": 0.0,
    "state_space_for": 0.0,
    "state_space_against": 0.0,
    "instrument": 1.0,
    "most_if_denied": 4.0,
    "intercept": 0.0,
    "slope": 1.0,
    "precision": 0.0,
    "ceiling": 6.0,
    "ceiling_time_order": 4.0,
    "ceiling_strength": 1.0,
    "ceiling_precision": 0.0,
    "ceiling_state_space": 0.0,
}


def judged_pairs(scratch: Path, number: int) -> pd.DataFrame:
    """One set's ranked pairs, with their features and whether each is true."""
    record, folder = calibration_sets.draw(number), scratch / str(number)
    calibration_sets.write(record, folder)
    # A fit of whole trajectories gives the equations other odds, and can take minutes.
    settings = ["network.evidence=true", "regression.whole_trajectories=false"]
    koopnet(["infer", folder / "data.csv.gz"], folder / "run", settings, threads=1)
    pairs = pd.read_csv(folder / "run" / "evidence.tsv", sep="\t")
    pairs["probability"] = pd.read_csv(folder / "run" / "edges.tsv", sep="\t")["probability"]
    linked = (record.links != 0) & ~np.eye(len(record.links), dtype=bool)
    sources, targets = (pairs.pop(end).str[1:].astype(int) - 1 for end in ("source", "target"))
    pairs["is_true"] = linked[sources, targets] | (linked[targets, sources] & (pairs["is_either_way"] == 1))
    count = linked.size - len(linked)
    pairs["prior"] = logit((linked.sum() + 0.5) / (count + 1))
    # Many faults together are drawn more often than they are met, and a large network is still one record.
    pairs["weight"] = 0.5**record.severity * min(1, 132 / count) ** 0.75
    return pairs


def compressed(factors: Array) -> Array:
    return np.asarray(4 * np.arcsinh(factors / 4))


def expanded(means: Array) -> Array:
    return np.asarray(4 * np.sinh(means / 4))


def across_steps(fit: Coefficients, links: Links) -> Array:
    factors = np.array([links[judge] for judge in ("equation", "rbf", "autoregression")])
    factors[1] = np.where(np.isnan(factors[1]), factors[0], factors[1])
    lags_error = np.arcsinh(links["autoregression_error"] / 0.1)
    of_lags = np.exp(fit["autoregression"] - fit["autoregression_error"] * lags_error)
    ones = np.ones_like(of_lags)
    weights = np.array([ones, np.exp(fit["rbf"]) * ones, of_lags * links["autoregression_reach"]])
    weights *= ~np.isnan(factors)
    return expanded((weights * compressed(np.nan_to_num(factors))).sum(0) / (weights.sum(0) + 1e-300))


def log_factors(fit: Coefficients, links: Links) -> Array:
    lagged = across_steps(fit, links)
    left = 1 - links["indirect"]
    lagged -= (1 - left**2 / np.maximum(left, 1 - left)) * (lagged + 4).clip(0)
    gain = np.logaddexp(0, np.nan_to_num(links["within_step"], nan=-1e3) - fit["within_step"])
    gain *= links["within_step_weight"]
    mean = compressed(lagged + np.where(links["direction"] >= 0, gain, gain.clip(0, 2)))
    denies = links["state_space_weight"] * links["has_an_instrument"] * (links["state_space"] < -1)
    mean -= denies * (mean - fit["most_if_denied"]).clip(0)
    share = np.where(links["state_space"] >= 0, fit["state_space_for"], fit["state_space_against"])
    share += fit["instrument"] * links["has_an_instrument"]
    for judge, log_odds in (("skew", fit["skew"]), ("state_space", share)):
        mean += links[f"{judge}_weight"] * expit(log_odds) * np.nan_to_num(compressed(links[judge]) - mean)
    calibrated = fit["intercept"] + fit["slope"] * expanded(mean) - fit["precision"] * links["precision"]
    return np.where(links["is_of_rate_law"] == 1, links["equation"], calibrated)


def log_odds(fit: Coefficients, links: Links) -> Array:
    """Each network's own density stands for the prior on the graph."""
    odds = links["prior"] + log_factors(fit, links) - links["caution"]
    confirmed = links["state_space_weight"] * compressed(np.nan_to_num(links["state_space"])).clip(-4, 8)
    ceiling = fit["ceiling"] + fit["ceiling_time_order"] * links["time_order"]
    ceiling += fit["ceiling_strength"] * np.log(odds.clip(1) / links["pairs"])
    ceiling += fit["ceiling_state_space"] * confirmed - fit["ceiling_precision"] * links["precision"]
    ceiling = np.logaddexp(4, ceiling) + 0.4 * odds.clip(0) / (odds.clip(0) + 20)
    # Some links leave no trace, and a floor keeps those from steering the fit.
    return np.asarray(-np.logaddexp(-np.logaddexp(odds, -6), -ceiling))


def fitted(pairs: pd.DataFrame) -> Coefficients:
    links = {name: pairs[name].to_numpy(dtype=float) for name in pairs.columns}
    centre, signs = np.array(list(PRIOR.values())), 2 * links["is_true"] - 1

    def loss(values: Array) -> float:
        odds = log_odds(dict(zip(PRIOR, values, strict=True)), links)
        return float(((values - centre) ** 2).sum() / 2 - links["weight"] @ log_expit(signs * odds))

    return dict(zip(PRIOR, minimize(loss, centre, method="L-BFGS-B", tol=1e-8).x, strict=True))


def in_source() -> Coefficients:
    text = (ROOT / "numerics" / "src" / "evidence" / "calibration.rs").read_text()
    return {name: float(value) for name, value in re.findall(r"^    (\w+): (-?[\d.]+),$", text, re.MULTILINE)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--first", type=int, default=0, help=f"of {SETS} sets; later ones test the calibration"
    )
    parser.add_argument("--keep", type=Path, help="a new folder for the sets and their runs")
    options = parser.parse_args()
    with TemporaryDirectory() as scratch, ProcessPoolExecutor(CORES) as pool:
        numbers = range(options.first, options.first + SETS)
        pairs = pd.concat(pool.map(partial(judged_pairs, options.keep or Path(scratch)), numbers))

    table("probability", "pairs", "mean probability", "share that is true")
    for bounds, group in pairs.groupby(pd.cut(pairs["probability"], BOUNDS, right=False), observed=True):
        means = np.average(group[["probability", "is_true"]].to_numpy(float), 0, group["weight"])
        row(bounds, len(group), *map(float, means))
    found, shipped = fitted(pairs), in_source()
    table("coefficient", "fitted", "in the source")
    for name, value in found.items():
        row(name, round(float(value), 2), shipped[name])
    return int(options.first == 0 and any(abs(found[name] - shipped[name]) > TOLERANCE for name in found))


if __name__ == "__main__":
    sys.exit(main())
