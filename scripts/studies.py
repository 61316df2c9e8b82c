"""Differences between conditions, and the worth of a prior, on generated networks."""

from pathlib import Path

import numpy as np
import pandas as pd
from harness import ROOT, Study, koopnet, link_matrix, main, metrics, row, table
from scipy.stats import norm

CONFIGS = ROOT / "configs" / "studies"
SEEDS = range(100, 120)


def differences(study: Study) -> None:
    koopnet(["bench", CONFIGS / "differences.toml"], study.scratch)
    results = pd.read_csv(study.scratch / "results.csv")
    table("data", "changes found", "precision", "runs with a difference where none is")
    for case, runs in results.groupby("case"):
        changed, same = (runs[runs["generate.changes"] == count] for count in (3, 0))
        hits = 3 * changed["difference_recall"].sum()
        reported = f"{(same['differences'] > 0).sum()} of {len(same)}"
        row(case, changed["difference_recall"].mean(), hits / changed["differences"].sum(), reported)


def write_prior(path: Path, truth: Path, nodes: int, auroc: float, seed: int) -> None:
    """Normal scores, whose true links lie √2 Φ⁻¹(AUROC) above the others."""
    scores = np.random.default_rng(seed).normal(np.sqrt(2) * norm.ppf(auroc) * link_matrix(truth, nodes))
    names = [f"x{node + 1}" for node in range(nodes)]
    pd.DataFrame(norm.cdf(scores), index=pd.Index(names, name="source"), columns=names).to_csv(path)


def priors(study: Study) -> None:
    data, run, prior = (study.scratch / name for name in ("data", "run", "prior.csv"))
    found: dict[float | None, list[float]] = {None: [], 0.85: [], 0.5: []}
    for seed in SEEDS:
        koopnet(["generate", CONFIGS / "scarce.toml"], data, [f"seed={seed}"])
        for auroc, auprs in found.items():
            if auroc is not None:
                write_prior(prior, data / "truth.tsv", 20, auroc, seed)
            settings = [] if auroc is None else [f"data.prior={prior}"]
            koopnet(["infer", data / "data.csv", "--truth", data / "truth.tsv"], run, settings)
            auprs.append(metrics(run)["aupr"])
    table("the prior's own AUROC", "AUPR")
    for auroc, auprs in found.items():
        row(auroc or "no prior", float(np.mean(auprs)))


def cost(study: Study) -> None:
    table("data", "seconds with conditions", "pooled")
    panel = ["system=autoregression", "delays=0", "individuals=30", "pairs=2370", "pairs_per_trajectory=79"]
    for name, keys in {
        "genes": ["system=hill", "pairs=154", "pairs_per_trajectory=11"],
        "panel": panel,
    }.items():
        data = study.scratch / name
        koopnet(["generate", CONFIGS / "differences.toml"], data, [f"generate.{key}" for key in keys])
        runs: tuple[list[str], ...] = ([], ["data.condition_column=''"])
        row(
            name,
            *(koopnet(["infer", data / "data.csv"], study.scratch / "run", keys).seconds for keys in runs),
        )


if __name__ == "__main__":
    main([differences, priors, cost])
