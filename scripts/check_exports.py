"""Loads each output of a run with its real consumer, and checks that they agree.

Usage: check_exports.py RUN_DIR
"""

import json
import re
import sys
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import networkx
import numpy as np
import pandas as pd
import tomllib
from scipy.io import mmread


def unguarded(name: str) -> str:
    """Takes off the apostrophe that keeps a spreadsheet from running a name."""
    return re.sub(r"^'(?='*[=+@-])", "", name)


def read_table(path: Path, **options: Any) -> Any:
    separator = "," if path.suffix == ".csv" else "\t"
    return pd.read_csv(path, sep=separator, keep_default_na=False, float_precision="round_trip", **options)


def ends(table: Any) -> list[tuple[str, str]]:
    return [(unguarded(str(source)), unguarded(str(target))) for source, target in table.to_numpy()[:, :2]]


def check(run: Path) -> None:
    metrics = json.loads((run / "metrics.json").read_text())
    names = [unguarded(name) for name in read_table(run / "nodes.txt", header=None, dtype=str)[0]]
    edges = read_table(run / "edges.tsv")
    links = set(ends(edges[edges["linked"] == 1]))
    assert len(links) == metrics["sizes"]["links"] and edges["score"].is_monotonic_decreasing

    parquet = pd.read_parquet(run / "edges.parquet")
    assert list(zip(parquet["source"], parquet["target"], strict=True)) == ends(edges)
    assert list(parquet.columns) == list(edges.columns) and parquet["score"].equals(edges["score"])

    dream = read_table(run / "edges_dream.tsv", header=None)
    assert dream.shape[1] == 3 and ends(dream) == ends(edges) and dream[2].between(0, 1).all()

    graph = networkx.read_graphml(run / "network.graphml")
    assert all(re.fullmatch(r"[\w.:-]+", node) for node in graph.nodes)
    graph = networkx.relabel_nodes(graph, dict(graph.nodes(data="label")))
    assert graph.is_directed() and list(graph.nodes) == names and set(graph.edges) == links

    matrix = mmread(run / "adjacency.mtx")
    assert {(names[row], names[column]) for row, column in zip(*matrix.nonzero(), strict=True)} == links

    assert len(read_table(run / "coefficients.csv")) == metrics["sizes"]["selected_terms"]
    # A grid's empty rows are no pairs.
    assert len(read_table(run / "field.csv")) >= metrics["sizes"]["pairs"]
    assert len(read_table(run / "node_fit.csv")) == metrics["sizes"]["targets"]
    assert json.loads((run / "model.json").read_text())["nodes"] == names
    assert tomllib.loads((run / "run.toml").read_text())["seed"] == metrics["settings"]["seed"]
    assert ElementTree.parse(run / "plots" / "network.svg").getroot().tag.endswith("svg")
    if metrics.get("auroc") is not None:
        roc = read_table(run / "roc.csv")
        assert abs(np.trapezoid(roc["tpr"], roc["fpr"]) - metrics["auroc"]) < 1e-12


if __name__ == "__main__":
    check(Path(sys.argv[1]))
    print("All outputs load and agree.")
