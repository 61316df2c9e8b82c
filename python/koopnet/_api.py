"""The package's functions."""

import json
import os
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from . import _frames, _native, _remarks, _request, _tables
from ._remarks import Doubt, DoubtWarning
from ._result import Result
from ._worker import Worker

__all__ = ["Doubt", "DoubtWarning", "Generated", "Result", "generate", "infer", "load", "score"]

FilePath = str | os.PathLike[str]


def infer(
    data: Any = None,
    /,
    truth: Any = None,
    *,
    names: Any = None,
    times: Any = None,
    config: FilePath | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    **settings: Any,
) -> Result:
    """Finds the network of some time series. With no settings, all are chosen from the data.

    Args:
        data: A pandas or polars DataFrame in any layout that a file may have; an array, time by nodes or
            trajectories by time by nodes; a path; or a list of these. Leave it out for steady states alone.
        truth: A known network, used for scoring only: an edge list, an adjacency matrix with a row for each
            source, pairs of names, a NetworkX graph or a path.
        names: The nodes of an array.
        times: The times of an array's rows. Even steps can be given as `time_step`.
        config: A config file, which the other arguments override.
        threads: By default, all cores.
        progress: Whether to show a bar. By default, long work shows one in a terminal or notebook.
        settings: The keys of `docs/config.md`: by name alone (`time_step=0.1`) where only one table has
            it, or by table (`library={"degree": 2}`). A key that names a file also takes the table itself,
            as in `knockouts=frame` or `regulators=["a", "b"]`.

    Raises:
        ValueError: If the data or the settings must change. The message says how.

    Warns:
        DoubtWarning: For each reason not to trust the network.
    """
    if data is None and not isinstance(settings.get("data"), Mapping):
        data = settings.pop("data", None)
    request = _request.for_inference(data, {"truth": truth, **settings}, names, times)
    request.file = None if config is None else os.fsdecode(config)
    with Worker(threads, progress) as worker:
        result = Result(_native.infer(request, worker))
    doubts = [doubt.message for doubt in result.doubts]
    _remarks.log(remark for remark in result.metrics["warnings"] if remark not in doubts)
    for doubt in doubts:
        warnings.warn(doubt, DoubtWarning, stacklevel=2)
    return result


def load(path: FilePath) -> Result:
    """Opens the directory of a finished run, from the command line, a cluster or `Result.save`."""
    with Worker() as worker:
        return Result(_native.load(os.fsdecode(path), worker))


@dataclass(frozen=True)
class Generated:
    """Simulated data with their network. It unpacks as `data, truth`."""

    data: pd.DataFrame
    """The columns `trajectory`, `time` and one for each node."""
    truth: pd.DataFrame
    """The `source`, `target`, `sign`, `weight` and `delay` of each link."""
    inputs: list[str]
    """The columns to pass to `infer` as `inputs`."""
    knockouts: pd.DataFrame | None
    knockdowns: pd.DataFrame | None
    steady_states: pd.DataFrame | None
    differences: pd.DataFrame | None = None
    """With `conditions`, the `source` and `target` of each link that differs."""

    def __iter__(self) -> Iterator[pd.DataFrame]:
        return iter((self.data, self.truth))


def generate(
    system: str | None = None,
    *,
    config: FilePath | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    **settings: Any,
) -> Generated:
    """Simulates a system, such as `"kuramoto"`, with `seed` and the keys of `[generate]` as its settings."""
    request = _request.Request(settings=_request.plain_settings({"system": system, **settings}))
    request.file = None if config is None else os.fsdecode(config)
    with Worker(threads, progress) as worker:
        columns = _native.generate(request, worker)
    _remarks.log(columns["warnings"])
    names, differences = columns["names"], columns["differences"]
    return Generated(
        data=_frames.series(columns),
        truth=pd.DataFrame(columns["links"], columns=["source", "target", "sign", "weight", "delay"]),
        inputs=columns["inputs"],
        knockouts=_frames.steady_states(columns["knockouts"], names),
        knockdowns=_frames.steady_states(columns["knockdowns"], names),
        steady_states=_frames.steady_states(columns["steady_states"], names),
        differences=None if differences is None else pd.DataFrame(differences, columns=["source", "target"]),
    )


def score(
    edges: Any,
    truth: Any,
    *,
    nodes: Any = None,
    absolute: bool = False,
    column: str | None = None,
    ascending: bool = False,
) -> dict[str, Any]:
    """Scores any tool's ranking, as `koopnet score` does.

    Args:
        edges: A `Result`, an edge list with scores, a matrix of scores with a row for each source, or a path.
        truth: As for `infer`.
        nodes: All names. They give the order of a matrix, and count nodes that have no link.
        absolute: Whether to rank signed weights by their size.
        column: The heading of the scores, where an edge list has several columns of numbers.
        ascending: Whether the lowest score is the best, as is assumed for p-values and ranks.

    Returns:
        `auroc`, `aupr`, the other measures of `docs/benchmarks.md`, and the counts that they rest on.
    """
    if isinstance(edges, Result):
        nodes = edges.nodes if nodes is None else nodes
        edges = edges.edges[["source", "target", "score", "linked", "sign", "delay", "probability"]]
    listed = None if nodes is None else _tables.names(nodes, "nodes")
    order = {"absolute": absolute, "column": column, "ascending": ascending}
    with Worker() as worker:
        text = _native.score(
            _tables.links(edges, "edges"), _tables.links(truth, "truth"), listed, order, worker
        )
    scores: dict[str, Any] = json.loads(text)
    _remarks.log(scores["warnings"])
    return scores
