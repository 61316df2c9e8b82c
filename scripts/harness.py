"""What the speed and accuracy studies share: running programs, reading their files, printing tables."""

import argparse
import json
import os
import subprocess
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.metrics import roc_auc_score

ROOT = Path(__file__).resolve().parent.parent
KOOPNET = os.environ.get("KOOPNET", str(ROOT / "target" / "release" / "koopnet"))
CORES = 2
DREAM4_LAYOUT = ["data.time_step=50", "data.trajectory_length=21"]
Array = NDArray[np.float64]
Word = str | Path


@dataclass
class Study:
    scratch: Path
    dream4: Path | None
    small: list[Path]
    sets: list[Path]
    earlier: str | None

    def dream4_files(self, size: int, network: int) -> list[Word]:
        """The arguments of `koopnet infer` for one DREAM4 network."""
        stem = f"{self.dream4}/insilico_size{size}_{network}"
        return [f"{stem}_timeseries.tsv", "--truth", f"{stem}_goldstandard.tsv"]


@dataclass
class Measured:
    seconds: float
    megabytes: float
    output: str


def measure(command: Sequence[Word], environment: dict[str, str] | None = None) -> Measured:
    """Wall time, and peak memory as GNU time reports it."""
    with NamedTemporaryFile("r") as report:
        started = time.perf_counter()
        done = subprocess.run(
            ["time", "-f", "%M", "-o", report.name, *command],
            capture_output=True,
            text=True,
            env={**os.environ, **(environment or {})},
            check=False,
        )
        if done.returncode != 0:
            raise RuntimeError(f"{command} failed:\n{done.stderr}")
        return Measured(time.perf_counter() - started, int(report.read()) * 1024 / 1e6, done.stdout)


def koopnet(
    arguments: Sequence[Word],
    out: Path,
    settings: Iterable[str] = (),
    threads: int = CORES,
    program: str = KOOPNET,
) -> Measured:
    overrides = [word for setting in settings for word in ("--set", setting)]
    return measure([program, *arguments, *overrides, "--out", out, "--threads", str(threads), "--quiet"])


def metrics(run: Path) -> Any:
    return json.loads((run / "metrics.json").read_text())


def snapshots(data: Path) -> tuple[Array, Array]:
    """The earlier and later snapshots of a generated data.csv."""
    groups = [group.iloc[:, 2:].to_numpy() for _, group in pd.read_csv(data).groupby("trajectory")]
    return np.vstack([group[:-1] for group in groups]), np.vstack([group[1:] for group in groups])


def link_matrix(path: Path, nodes: int) -> Array:
    """Source by target, from a truth.tsv or edges.tsv whose nodes are x1, x2, ..."""
    table, matrix = pd.read_csv(path, sep="\t"), np.zeros((nodes, nodes))
    sources, targets = (table[end].str[1:].astype(int) - 1 for end in ("source", "target"))
    matrix[sources, targets] = table.get("score", 1)
    return matrix


def auroc(truth: Array, scores: Array, targets: Sequence[int]) -> float:
    """Over the links into some targets."""
    counted = ~np.eye(len(truth), dtype=bool) & np.isin(np.arange(len(truth)), targets)
    return float(roc_auc_score(truth[counted], scores[counted]))


def largest_coefficients(weights: Array, variables: Sequence[Sequence[int]], nodes: int) -> Array:
    """The paper's score of each source, from the weights of terms with these variables."""
    scores = np.zeros(nodes)
    for term in np.flatnonzero(weights).tolist():
        np.maximum.at(scores, list(variables[term]), abs(weights[term]))
    return scores


def row(*cells: object) -> None:
    print(
        "| " + " | ".join(f"{cell:.4g}" if isinstance(cell, float) else str(cell) for cell in cells) + " |",
        flush=True,
    )


def table(*header: str) -> None:
    print()
    row(*header)
    row(*["---"] * len(header))


def main(parts: Sequence[Callable[[Study], None]]) -> None:
    names = [part.__name__ for part in parts]
    parser = argparse.ArgumentParser()
    parser.add_argument("--dream4", type=Path, help="the folder of the DREAM4 time series and gold standards")
    parser.add_argument(
        "--small", type=Path, nargs="+", default=[], help="CSV files to time with no settings"
    )
    parser.add_argument(
        "--sets", type=Path, nargs="+", default=[], help="folders with data.csv.gz files somewhere below"
    )
    parser.add_argument("--earlier", help="another build of koopnet, to time beside this one")
    parser.add_argument("--only", nargs="+", choices=names, default=names)
    options = parser.parse_args()
    for part in parts:
        if part.__name__ in options.only:
            with TemporaryDirectory() as scratch:
                part(Study(Path(scratch), options.dream4, options.small, options.sets, options.earlier))
