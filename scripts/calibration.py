"""How often links are true, by their probability, over the runs that state no doubt.

Usage: calibration.py FOLDER..., where each folder holds a data.csv.gz and a truth.tsv.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from harness import koopnet, metrics, row, table

BOUNDS = [tenth / 10 for tenth in range(10)] + [0.99, float("inf")]


def judged_pairs(folder: Path, run: Path) -> pd.DataFrame:
    """The run's ranked pairs, with whether each is true."""
    truth = pd.read_csv(folder / "truth.tsv", sep="\t")
    true_links = set(zip(truth["source"], truth["target"], strict=True))
    edges = pd.read_csv(run / "edges.tsv", sep="\t")
    edges["is_true"] = [pair in true_links for pair in zip(edges["source"], edges["target"], strict=True)]
    return edges


def main(folders: list[Path]) -> None:
    runs = []
    for folder in folders:
        with TemporaryDirectory() as scratch:
            koopnet(["infer", folder / "data.csv.gz"], Path(scratch))
            if not metrics(Path(scratch))["doubts"]:
                runs.append(judged_pairs(folder, Path(scratch)))
    pairs = pd.concat(runs)
    print(f"{len(runs)} of {len(folders)} runs state no doubt.")
    table("probability", "pairs", "mean probability", "share that is true")
    for bounds, group in pairs.groupby(pd.cut(pairs["probability"], BOUNDS, right=False), observed=True):
        row(bounds, len(group), float(group["probability"].mean()), float(group["is_true"].mean()))


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
