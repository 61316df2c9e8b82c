"""The figures of docs/accuracy.md. Run it through benchmark.sh."""

from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Any

import harness
import numpy as np
import pandas as pd
import tomllib
from harness import ROOT, Study, Word, koopnet, metrics, row, table
from scipy.signal import lfilter

NETWORKS = ROOT / "configs" / "accuracy" / "presets.toml"
# They seed the sampler, and the choice of the genes that are knocked out.
DREAM4_SEEDS = (1001, 1002, 1003)
MEASURES = ("auroc", "aupr", "precision", "recall")


def summary(study: Study, config: Path, settings: Sequence[str] = ()) -> Any:
    koopnet(["bench", config], study.scratch, settings)
    result = pd.read_csv(study.scratch / "summary.csv")
    if result["failed"].any():
        raise RuntimeError(f"cells of {config} failed with {settings}")
    return result


def presets(study: Study) -> None:
    grid = tomllib.loads(NETWORKS.read_text())
    (study.scratch / "empty.toml").write_text("")
    table("case", "AUROC", "sd", "AUPR", "precision", "recall", "runs with delays", "with doubts")
    for case in grid["bench"]["case"]:
        keys = [
            f"preset={case['preset']}",
            *(f"generate.{key}={value}" for key, value in case["generate"].items()),
        ]
        results = []
        for seed in range(grid["seed"], grid["seed"] + grid["bench"]["seeds"]):
            koopnet(["run", study.scratch / "empty.toml"], study.scratch / "run", [*keys, f"seed={seed}"])
            results.append(metrics(study.scratch / "run"))
        runs = pd.json_normalize(results)
        means = [float(runs[name].mean()) for name in ("aupr", "precision", "recall")]
        counts = [(runs["settings.delays"] > 0).sum(), runs["doubts"].map(bool).sum()]
        row(case["name"], float(runs["auroc"].mean()), float(runs["auroc"].std()), *means, *counts)


def memory(study: Study) -> None:
    table("case", "AUROC", "AUPR", "precision", "recall")
    for case in summary(study, NETWORKS.with_name("memory.toml")).itertuples():
        row(case.case, case.auroc_mean, case.aupr_mean, case.precision_mean, case.recall_mean)


def delays(study: Study) -> None:
    """How often a found link of an autoregression is given its true delay."""
    nodes, samples, longest = 30, 2000, 5
    found = right = 0
    for seed in range(1001, 1006):
        random = np.random.default_rng(seed)
        # Each node reads two others, so many samples before the present one.
        others = np.array([random.choice(nodes - 1, size=2, replace=False) for _ in range(nodes)])
        sources = (np.arange(nodes)[:, None] + 1 + others) % nodes
        lags = random.integers(0, longest + 1, size=sources.shape)
        weights = random.choice([-0.3, 0.3], size=sources.shape)
        series = random.normal(size=(samples, nodes))
        for now in range(longest, samples - 1):
            series[now + 1] += 0.3 * series[now] + (weights * series[now - lags, sources]).sum(axis=1)
        pd.DataFrame(series).add_prefix("n").to_csv(study.scratch / "data.csv", index_label="time")
        koopnet(["infer", study.scratch / "data.csv"], study.scratch / "run")
        targets = np.indices(sources.shape)[0]
        links = zip(sources.flat, targets.flat, lags.flat, strict=True)
        true = {(f"n{source}", f"n{target}"): lag for source, target, lag in links}
        for edge in pd.read_csv(study.scratch / "run" / "edges.tsv", sep="\t").itertuples():
            if edge.linked and (edge.source, edge.target) in true:
                found += 1
                right += edge.delay == true[edge.source, edge.target]
    table("true links found", "with the right delay")
    row(found, right)


def ingredients(study: Study) -> None:
    plain, unweighted = "regression.dynamics=rates", "regression.weighting=false"
    variants = {
        "differences": ["field.method=difference", unweighted],
        "dual": [plain, unweighted],
        "dual, weighted": [plain],
        "differences, weighted, refined": ["field.method=difference", "regression.dynamics=flow"],
        "all": [],
    }
    results = [summary(study, NETWORKS, [*settings, "bench.seeds=2"]) for settings in variants.values()]
    table("case", *variants)
    for index, case in enumerate(results[0]["case"]):
        row(case, *(result["auroc_mean"][index] for result in results))


def dream4(study: Study) -> None:
    if not study.dream4:
        return
    known = "data.perturbed_until=500"
    table("genes", "settings", *MEASURES)
    no_hubs = "regression.hub_prior=false"
    cases = [
        (100, []),
        (100, [known]),
        (10, [known]),
        (100, [known, no_hubs]),
        (10, [known, no_hubs]),
        (100, ["library.degree=1"]),
    ]
    for size, settings in cases:
        results = []
        for network, seed in product((1, 2), DREAM4_SEEDS):
            everything = [*harness.DREAM4_LAYOUT, *settings, f"seed={seed}"]
            koopnet(["infer", *study.dream4_files(size, network)], study.scratch, everything)
            results.append([metrics(study.scratch)[name] or 0.0 for name in MEASURES])
        row(size, ", ".join(settings) or "none", *map(float, np.mean(results, axis=0)))


def knockouts(study: Study) -> None:
    table("generated", *MEASURES)
    for case in summary(study, NETWORKS.with_name("knockouts.toml")).to_dict("records"):
        row(case["case"], *(case[f"{name}_mean"] for name in MEASURES))
    if not study.dream4:
        return
    table("DREAM4 genes", "data", *MEASURES)
    for size in (100, 10):
        results: dict[str, list[list[float]]] = {}
        for network, seed in product((1, 2), DREAM4_SEEDS):
            for name, arguments in dream4_experiments(study, size, network, seed):
                koopnet(["infer", *arguments], study.scratch / "run", [f"seed={seed}"])
                figures = metrics(study.scratch / "run")
                results.setdefault(name, []).append([figures[measure] or 0.0 for measure in MEASURES])
        for name, runs in results.items():
            row(size, name, *map(float, np.mean(runs, axis=0)))


def dream4_experiments(study: Study, size: int, network: int, seed: int) -> Iterator[tuple[str, list[Word]]]:
    """Each kind of data, with the arguments of `koopnet infer` for it."""

    def sets(*settings: str) -> list[Word]:
        return [word for setting in settings for word in ("--set", setting)]

    stem = f"{study.dream4}/insilico_size{size}_{network}"
    files = study.dream4_files(size, network)
    series = [*files, *sets(*harness.DREAM4_LAYOUT, "data.perturbed_until=500")]
    knocked_out = sets(f"data.knockouts={stem}_knockouts.tsv")
    yield "series", series
    knocked_down = sets(f"data.knockdowns={stem}_knockdowns.tsv")
    yield "series, knockouts and knockdowns", [*series, *knocked_out, *knocked_down]
    screen = pd.read_csv(f"{stem}_knockouts.tsv", sep="\t")
    screen.insert(0, "knockout", list(screen.columns))
    screen.sample(frac=0.2, random_state=seed).to_csv(study.scratch / "fifth.csv", index=False)
    yield "series, knockouts of a fifth", [*series, *sets(f"data.knockouts={study.scratch}/fifth.csv")]
    if Path(f"{stem}_multifactorial.tsv").exists():
        yield "series, multifactorial", [*series, *sets(f"data.steady_states={stem}_multifactorial.tsv")]
    yield "knockouts alone", [*files[1:], *knocked_out]


def threshold(study: Study) -> None:
    result = summary(study, NETWORKS.with_name("threshold.toml"))
    shares = []
    for seed in range(1001, 1011):
        series = lfilter([1], [1, -0.9], np.random.default_rng(seed).normal(size=(400, 30)), axis=0)
        pd.DataFrame(series).add_prefix("n").to_csv(study.scratch / "null.csv", index_label="time")
        koopnet(["infer", study.scratch / "null.csv"], study.scratch / "null")
        shares.append(metrics(study.scratch / "null")["sizes"]["links"] / (30 * 29))
    table("precision", "recall", "share of unrelated pairs linked, mean", "highest")
    row(result["precision_mean"][0], result["recall_mean"][0], float(np.mean(shares)), max(shares))


if __name__ == "__main__":
    harness.main([presets, memory, delays, ingredients, dream4, knockouts, threshold])
