"""Keyword arguments as settings and tables."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from . import _tables
from ._tables import Array, Given

# The keys of [data] that name a file, for which an object in memory may stand.
_SIDE_TABLES: dict[str, Callable[[Any, str], Given]] = {
    **dict.fromkeys(["truth", "known_links", "forbidden_links", "prior"], _tables.links),
    "groups": _tables.groups,
    **dict.fromkeys(["regulators", "targets"], _tables.names),
    **dict.fromkeys(
        ["next_path", "sample_sheet", "steady_states", "knockouts", "knockdowns", "wild_type"], _tables.table
    ),
}


@dataclass
class Request:
    file: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    series: list[Given] = field(default_factory=list)
    tables: dict[str, Given] = field(default_factory=dict)


def plain(key: str, value: Any) -> Any:
    """As TOML could hold it."""
    if isinstance(value, np.ndarray | np.generic | pd.Index | pd.Series):
        value = value.tolist()
    if _tables.is_path(value):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return {str(name): plain(f"{key}.{name}", item) for name, item in value.items() if item is not None}
    if isinstance(value, list | tuple | range):
        return [plain(key, item) for item in value]
    if isinstance(value, bool | int | float):
        return value
    raise ValueError(f"{key} cannot be a {type(value).__name__}; give a number, text, True, False or a list")


def plain_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key.replace("__", "."): plain(key, value) for key, value in settings.items() if value is not None}


def _series(data: Any) -> list[Given]:
    if data is None:
        return []

    def is_whole_table(item: Any) -> bool:
        return _tables.is_path(item) or _tables.is_frame(item) or np.ndim(item) >= 2

    if isinstance(data, list | tuple) and all(is_whole_table(item) for item in data):
        return [_tables.table(item, "the data") for item in data]
    return [_tables.table(data, "the data")]


def for_inference(data: Any, settings: Mapping[str, Any], names: Any = None, times: Any = None) -> Request:
    request = Request(series=_series(data))
    for given in request.series:
        if isinstance(given, Array):
            given.names = None if names is None else [str(name) for name in names]
            given.times = None if times is None else _tables.floats(times, "times")
        elif names is not None or times is not None:
            raise ValueError("names and times describe an array; a frame or a file holds its own")

    flat = {key.replace("__", "."): value for key, value in settings.items()}
    if isinstance(flat.get("data"), Mapping):
        for key, value in flat.pop("data").items():
            if flat.setdefault(f"data.{key}", value) is not value:
                raise ValueError(f"data.{key} is given twice; give it once")
    for name, convert in _SIDE_TABLES.items():
        values = [flat.pop(key, None) for key in (name, f"data.{name}")]
        given_values = [value for value in values if value is not None]
        if len(given_values) > 1:
            raise ValueError(f"data.{name} is given twice; give it once")
        for value in given_values:
            if _tables.is_path(value):
                flat[f"data.{name}"] = value
            else:
                request.tables[name] = convert(value, name)
    # Absolute, as in a config, so that a saved run.toml works from anywhere.
    request.series = [os.path.abspath(one) if isinstance(one, str) else one for one in request.series]
    request.settings = plain_settings(flat)
    return request
