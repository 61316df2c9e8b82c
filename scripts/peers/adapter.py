"""What the adapters share: a bench's data in, and its edge list out."""

import csv
import sys
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass
class Series:
    names: list[str]
    times: list[Array]
    values: list[Array]
    """For each trajectory, time by node. Columns are standardised, and empty cells interpolated."""

    @property
    def step(self) -> float:
        return float(np.median(np.concatenate([np.diff(times) for times in self.times])))


@dataclass
class Links:
    """Each matrix is source by target."""

    score: Array
    linked: NDArray[np.bool_]
    further: dict[str, Array] = field(default_factory=dict)


def read(path: str) -> Series:
    with open(path, newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    table = np.array([[float(cell or "nan") for cell in row[1:]] for row in rows])
    starts = [place for place in range(1, len(rows)) if rows[place][0] != rows[place - 1][0]]
    spread = np.nanstd(table[:, 1:], axis=0)
    table[:, 1:] = (table[:, 1:] - np.nanmean(table[:, 1:], axis=0)) / np.where(spread > 0, spread, 1)
    runs = [run for run in np.split(table, starts) if len(run) > 1]
    for run in runs:
        for column in run.T[1:]:
            known = ~np.isnan(column)
            column[:] = np.interp(run[:, 0], run[known, 0], column[known]) if known.any() else 0
    return Series(header[2:], [run[:, 0] for run in runs], [run[:, 1:] for run in runs])


def by_lag(effects: Array, linked: NDArray[np.bool_], step: float) -> Links:
    """From effects by source, target and lag. A link gets the sign and the delay of its strongest."""
    lags = np.abs(effects).argmax(axis=2)
    strongest = np.take_along_axis(effects, lags[..., None], axis=2)[..., 0]
    return Links(np.abs(strongest), linked, {"sign": np.sign(strongest), "delay": (lags - 1).clip(0) * step})


def main(method: Callable[..., Links]) -> None:
    """The arguments are the data, the edge list, and then the method's own numbers."""
    data, out, *numbers = sys.argv[1:]
    series = read(data)
    links = method(series, *map(float, numbers))
    columns = {"score": np.nan_to_num(links.score), "linked": links.linked.astype(int), **links.further}
    with open(out, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["source", "target", *columns])
        for pair in np.ndindex(links.score.shape):
            writer.writerow(
                [*(series.names[node] for node in pair), *(one[pair] for one in columns.values())]
            )
