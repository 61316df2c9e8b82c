"""The figures of docs/performance.md. Run it through benchmark.sh."""

import json
import os
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import h5py
import harness
import numpy as np
import pandas as pd
from harness import CORES, ROOT, Study, Word, koopnet, metrics, row, table
from scipy.linalg import logm, solve
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_limits

CONFIGS = ROOT / "configs"
BASELINE = CONFIGS / "polynomial_100_1000.toml"
AUTOMATIC = ["regression.dynamics=flow", "regression.weighting=true"]
FIXED_FIELD = ["field.gamma=0.01", "field.ridge=1e-4"]
PENALTY = 0.02
FIXED_LASSO = [
    *FIXED_FIELD,
    f"regression.penalty={PENALTY}",
    "regression.dynamics=rates",
    "regression.debias=false",
    "network.score=coefficient",
]
SAMPLE = [0, 17, 34, 51, 68, 85]


def lasso(study: Study) -> None:
    folder = study.scratch
    koopnet(["generate", BASELINE], folder)
    truth = harness.link_matrix(folder / "truth.tsv", 100)
    infer: list[Word] = ["infer", folder / "data.csv", "--preset", "polynomial"]
    table("work", "seconds", "peak MB", "objective over koopnet's", "AUROC on the sample")

    def our_auroc(run: str) -> float:
        return harness.auroc(truth, harness.link_matrix(folder / run / "edges.tsv", 100), SAMPLE)

    stage = koopnet(infer, folder / "lasso", FIXED_LASSO)
    ours = metrics(folder / "lasso")["seconds"]["regression"]
    row("koopnet, Lasso stage", ours, stage.megabytes, "", our_auroc("lasso"))
    whole = koopnet(infer, folder / "whole")
    row("koopnet, whole automatic run", whole.seconds, whole.megabytes, "", our_auroc("whole"))
    times = []
    for peer in ("skglm", "celer", "scikit-learn"):
        command: list[Word] = [sys.executable, ROOT / "scripts" / "lasso_peer.py", peer, folder, str(PENALTY)]
        run = harness.measure(
            [*command, *map(str, SAMPLE)], {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
        )
        result, scores = json.loads(run.output), np.zeros_like(truth)
        scores[:, SAMPLE] = np.transpose(result["scores"])
        times.append(100 * result["seconds"])
        name = f"{peer}, tolerance {result['tolerance']}, from {len(SAMPLE)} nodes"
        row(name, times[-1], run.megabytes, result["gap"], harness.auroc(truth, scores, SAMPLE))
    print(f"\nThe fastest peer takes {min(times) / ours:.1f} times the Lasso stage", end=" ")
    print(f"and {min(times) / whole.seconds:.1f} times the whole run.")


def field(study: Study) -> None:
    lapack = os.environ.get("KOOPNET_LAPACK")
    table("pairs", "SciPy, s", "koopnet, s", "ratio", "with lapack, s", "ridge = 0, s", "with lapack, s")
    for pairs in (1000, 2000):
        size = [f"generate.pairs={pairs}", "library.degree=1", *FIXED_FIELD]
        koopnet(["generate", BASELINE], study.scratch, size)
        x, y = harness.snapshots(study.scratch / "data.csv")
        px, py = (np.exp(-0.01 * cdist(z / x.std(0), x / x.std(0), "sqeuclidean") / 3) for z in (x, y))
        with threadpool_limits(CORES):
            started = time.perf_counter()
            logm(np.eye(pairs) + solve(px + 1e-4 * np.eye(pairs), (py - px).T).T)
            theirs = time.perf_counter() - started
        ours = []
        for ridge, program in [(r, p) for r in (1e-4, 0) for p in (harness.KOOPNET, lapack)]:
            if program:
                koopnet(["run", BASELINE], study.scratch, [*size, f"field.ridge={ridge}"], program=program)
            ours.append(metrics(study.scratch)["seconds"]["field"] if program else "no KOOPNET_LAPACK")
        row(pairs, theirs, ours[0], theirs / float(ours[0]), *ours[1:])


def kernels(_study: Study) -> None:
    command = ["cargo", "bench", "--quiet", "--package", "koopnet-numerics", "--features", "benchmarks"]
    subprocess.run(command, cwd=ROOT, env={**os.environ, "RAYON_NUM_THREADS": str(CORES)}, check=True)


def whole_run(
    study: Study, name: str, arguments: Sequence[Word], settings: Iterable[str] = (), threads: int = CORES
) -> float:
    run = koopnet(arguments, study.scratch / "run", settings, threads)
    result = metrics(study.scratch / "run")
    stages = ", ".join(f"{stage} {seconds:.1f}" for stage, seconds in result["seconds"].items())
    scores = [result[name] for name in ("auroc", "precision", "recall")]
    row(name, result["sizes"]["terms"], run.seconds, run.megabytes, *scores, stages)
    return run.seconds


def run_table() -> None:
    table("run", "terms", "seconds", "peak MB", "AUROC", "precision", "recall", "stages")


def threads(study: Study) -> None:
    run_table()
    # Alternating repeats, since a shared machine's speed drifts.
    ratios = []
    for _ in range(3):
        one, two = (
            whole_run(study, f"baseline, automatic, {count} threads", ["run", BASELINE], AUTOMATIC, count)
            for count in (1, 2)
        )
        ratios.append(one / two)
    print(f"\nTwo threads are {np.median(ratios):.2f} times as fast (median of {np.round(ratios, 2)}).")


def multiplications_a_second() -> float:
    """Of a plain single-precision product, which is all that a sweep needs."""
    size = 4000
    matrix = np.ones((size, size), dtype=np.float32)
    with threadpool_limits(CORES):
        return size**3 / min(timeit.repeat(lambda: matrix @ matrix, number=1, repeat=3))


def large_run(study: Study, name: str, nodes: int) -> float:
    """Also prints its time as a share of one full sweep."""
    config = CONFIGS / "scale" / f"{name}.toml"
    rate = multiplications_a_second()
    seconds = whole_run(study, f"{name}, {nodes} nodes", ["run", config], [f"generate.nodes={nodes}"])
    result = metrics(study.scratch / "run")
    sweep = result["sizes"]["terms"] * result["sizes"]["pairs"] * nodes / rate
    row("", f"{seconds / sweep:.2%} of a sweep at {2 * rate / 1e9:.0f} GFLOP/s", result["search"])
    return seconds


def nodes(study: Study) -> None:
    run_table()
    sizes = [500, 1000, 2000, 4000]
    seconds = [large_run(study, "polynomial_1000", size) for size in sizes]
    large_run(study, "cubic_1000", 1000)
    whole_run(study, "kuramoto_1000", ["run", CONFIGS / "scale" / "kuramoto_1000.toml"])
    print(f"\nTime grows as nodes^{np.polyfit(np.log(sizes), np.log(seconds), 1)[0]:.2f}.")


def largest(study: Study) -> None:
    run_table()
    large_run(study, "polynomial_10000", 10_000)


def constant_size_data(folder: Path, size: int = 200, samples: int = 2000) -> None:
    """Noisy products of inputs that are 1 or -1, whose squares tell nothing."""
    random = np.random.default_rng(1)
    inputs = random.choice([-1.0, 1.0], size=(samples, size))
    outputs = 0.5 * random.normal(size=(samples, 20))
    links = []
    for target in range(outputs.shape[1]):
        sources = random.choice(size, size=(3, 2), replace=False)
        outputs[1:, target] += inputs[:-1, sources].prod(axis=2).sum(axis=1)
        links += [f"u{source}\ty{target}\n" for source in sources.flat]
    frame = pd.DataFrame(inputs).add_prefix("u").join(pd.DataFrame(outputs).add_prefix("y"))
    frame.to_csv(folder / "data.csv", index_label="time")
    (folder / "truth.tsv").write_text("".join(links))
    (folder / "targets.txt").write_text("".join(f"y{target}\n" for target in range(outputs.shape[1])))


def searches(study: Study) -> None:
    folder = study.scratch
    constant_size_data(folder)
    config = CONFIGS / "scale" / "polynomial_1000.toml"
    dense = "generate.interactions=15"
    run_table()
    for search in ("full", "anchored"):
        forced = f"regression.search={search}"
        whole_run(
            study, f"50 nodes, {search}", ["run", CONFIGS / "polynomial_50_600.toml"], [*AUTOMATIC, forced]
        )
        whole_run(study, f"300 nodes, {search}", ["run", config], ["generate.nodes=300", dense, forced])
        files: list[Word] = ["infer", folder / "data.csv", "--truth", folder / "truth.tsv"]
        settings = ["library.degree=2", f"data.targets={folder / 'targets.txt'}", forced]
        whole_run(study, f"constant size, {search}", files, settings)


def small(study: Study) -> None:
    """The slowest of the files of --small that have up to 25 nodes."""
    seconds = {}
    for path in study.small:
        if len(pd.read_csv(path, nrows=0).columns.difference(["trajectory", "time"])) <= 25:
            seconds[path] = koopnet(["infer", path], study.scratch).seconds
    table(f"slowest of {len(seconds)}", "seconds")
    for path in sorted(seconds, key=lambda path: -seconds[path])[:5]:
        row(path, seconds[path])


def delays(study: Study) -> None:
    config = CONFIGS / "scale" / "delays_1000.toml"
    run_table()
    whole_run(study, "autoregression, 1,000 nodes", ["run", config])

    # PCMCI+ is told the true depth: a delay of 5 before the present sample is a lag of 6.
    command = [sys.executable, str(ROOT / "scripts" / "peers" / "run_pcmci.py"), "{data}", "{out}", "6"]
    settings = ["generate.nodes=50", f"bench.method=[{{ name = 'PCMCI+', command = {command!r} }}]"]
    koopnet(["bench", config], study.scratch / "small", settings)
    table("50 nodes", "seconds", "AUROC")
    for _, result in pd.read_csv(study.scratch / "small" / "results.csv").iterrows():
        row(result["method"], result["seconds"], result["auroc"])


def pairs(study: Study) -> None:
    run_table()
    config = CONFIGS / "scale" / "kuramoto_many_pairs.toml"
    for count in (10_000, 100_000):
        whole_run(study, f"Kuramoto, {count} pairs", ["run", config], [f"generate.pairs={count}"])


def genes(study: Study) -> None:
    run_table()
    if study.dream4:
        arguments = ["infer", *study.dream4_files(100, 1)]
        whole_run(study, "DREAM4, 100 genes, no preset", arguments, harness.DREAM4_LAYOUT)
    # Each gene has two of 1,500 regulators, some of which are hubs.
    random = np.random.default_rng(1)
    popularity = random.lognormal(size=1500)
    choices = random.choice(1500, size=(20_000, 2), p=popularity / popularity.sum())
    links = [f"g{source}\tg{target}\n" for target, sources in enumerate(choices) for source in sources]
    (study.scratch / "links.tsv").write_text("".join(links))
    (study.scratch / "regulators.txt").write_text("".join(f"g{gene}\n" for gene in range(1500)))
    config = study.scratch / "genome.toml"
    config.write_text(
        'preset = "genes"\ndata.regulators = "regulators.txt"\n'
        '[generate]\nsystem = "hill"\nedge_list = "links.tsv"\n'
        "pairs = 180\npairs_per_trajectory = 9\nnoise = 0.05\n"
    )
    whole_run(study, "20,000 genes, 1,500 regulators, 200 samples", ["run", config])


def write_cells(path: Path, cells: int) -> None:
    """A sparse AnnData file of 20,000 genes, with 1,000 counts for each cell."""
    genes, each = 20_000, 1000
    random = np.random.default_rng(1)
    stride = genes // each
    indices = np.arange(0, genes, stride, dtype=np.int32) + random.integers(
        0, stride, (cells, each), np.int32
    )
    with h5py.File(path, "w") as file:
        file["obs/_index"] = [f"c{cell}" for cell in range(cells)]
        file["obs/time"] = np.arange(cells)
        file["var/_index"] = [f"g{gene}" for gene in range(genes)]
        file["X/data"] = random.integers(1, 9, indices.size, np.int8).astype(np.float32)
        file["X/indices"] = indices.ravel()
        file["X/indptr"] = each * np.arange(cells + 1)


def reading(study: Study) -> None:
    """`koopnet check`, which also makes the pairs, under a limit of 2 GB."""
    random = np.random.default_rng(1)

    def write_text(path: Path, rows: int) -> None:
        pd.DataFrame(random.random((rows, 3)), columns=list("abc")).to_csv(path, index_label="time")

    kinds: list[tuple[str, str, int, Callable[[Path, int], None]]] = [
        ("CSV of 4 columns", "csv", 5_000_000, write_text),
        (
            "array of 1,000 columns",
            "npy",
            50_000,
            lambda path, rows: np.save(path, random.random((rows, 1000))),
        ),
        ("1,000 of 20,000 sparse genes", "h5ad", 50_000, write_cells),
    ]
    limited = ["bash", "-c", 'ulimit -v 2000000; exec "$@"', "-", harness.KOOPNET, "--threads", str(CORES)]
    table("file", "rows", "MB", "seconds", "peak MB")
    for name, ending, most, write in kinds:
        path = study.scratch / f"data.{ending}"
        for rows in (most // 10, most):
            write(path, rows)
            run = harness.measure([*limited, "check", path, "--set", "data.most_variable=1000"])
            row(name, rows, path.stat().st_size / 1e6, run.seconds, run.megabytes)


if __name__ == "__main__":
    harness.main(
        [lasso, field, kernels, threads, nodes, largest, searches, small, delays, pairs, genes, reading]
    )
