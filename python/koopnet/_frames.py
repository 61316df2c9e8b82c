"""The native code's columns as data frames."""

from typing import Any

import numpy as np
import pandas as pd


def series(columns: dict[str, Any]) -> pd.DataFrame:
    """Laid out as `data.csv` is."""
    names = columns["names"]
    frame = pd.DataFrame(np.concatenate(columns["values"]).reshape(-1, len(names)), columns=names)
    labels = columns["labels"]
    if all(label.isdecimal() and label == str(int(label)) for label in labels):
        labels = [int(label) for label in labels]
    lengths = [len(times) for times in columns["times"]]
    leading = pd.DataFrame(
        {"trajectory": np.repeat(labels, lengths), "time": np.concatenate(columns["times"])}
    )
    keys = pd.DataFrame([dict(cells) for cells in columns["keys"]])
    parts = [keys.loc[keys.index.repeat(lengths)].reset_index(drop=True), leading, frame]
    if columns["dates"] is not None:
        parts.append(pd.DataFrame({"date": pd.to_datetime(np.round(columns["dates"] * 1e6), unit="us")}))
    return pd.concat(parts, axis="columns")


def steady_states(rows: list[Any], names: list[str]) -> pd.DataFrame | None:
    if not rows:
        return None
    forced = pd.DataFrame({"forced": [";".join(nodes) for nodes, _ in rows]})
    values = pd.DataFrame(np.vstack([values for _, values in rows]), columns=names)
    return pd.concat([forced, values], axis="columns")
