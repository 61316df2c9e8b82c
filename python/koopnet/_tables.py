"""Frames and arrays as typed columns. What the columns mean is left to the readers that files go through."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]


@dataclass
class Numbers:
    heading: str
    numbers: Floats


@dataclass
class Dates:
    heading: str
    periods: Floats
    """Counted from 1970."""
    unit: str


@dataclass
class Durations:
    heading: str
    seconds: Floats


@dataclass
class Texts:
    heading: str
    texts: list[str]


Column = Numbers | Dates | Durations | Texts


@dataclass
class Frame:
    columns: list[Column]
    subheadings: list[list[str]]


@dataclass
class Array:
    values: Floats
    names: list[str] | None = None
    times: Floats | None = None


Given = Frame | Array | str


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_from(package: str, value: object) -> bool:
    """Without importing the package, which need not be installed."""
    return any(kind.__module__.split(".")[0] == package for kind in type(value).__mro__)


def is_frame(value: object) -> bool:
    return isinstance(value, pd.DataFrame) or (_is_from("polars", value) and hasattr(type(value), "schema"))


def floats(values: Any, what: str) -> Floats:
    if sparse.issparse(values):
        values = values.toarray()
    try:
        if np.iscomplexobj(values):
            raise ValueError("they are complex")
        if np.asarray(values).dtype.kind in "mM":
            raise ValueError("they are dates or durations")
        if np.ma.isMaskedArray(values):
            return np.asarray(np.ma.filled(values.astype(np.float64), np.nan))
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{what} must be real numbers in rows of one length ({error}); or give a DataFrame"
        ) from None


def _column(heading: str, values: "pd.Series[Any]") -> Column:
    if isinstance(values.dtype, pd.CategoricalDtype):
        values = values.astype(object)
    values = values.infer_objects()
    is_missing = values.isna().to_numpy()
    if isinstance(values.dtype, pd.PeriodDtype):
        periods = np.where(is_missing, np.nan, pd.PeriodIndex(values).asi8)
        return Dates(heading, periods, pd.PeriodIndex(values).freqstr)
    if pd.api.types.is_datetime64_any_dtype(values):
        microseconds = pd.DatetimeIndex(values).as_unit("us").asi8
        unit = "us" if pd.DatetimeIndex(values).tz is None else "UTC"
        return Dates(heading, np.where(is_missing, np.nan, microseconds), unit)
    if pd.api.types.is_timedelta64_dtype(values):
        return Durations(heading, (values / pd.Timedelta(seconds=1)).to_numpy(np.float64, na_value=np.nan))
    if pd.api.types.is_complex_dtype(values):
        raise ValueError(f"column {heading!r} is complex; give its real and imaginary parts as two columns")
    if pd.api.types.is_numeric_dtype(values):
        return Numbers(heading, values.to_numpy(np.float64, na_value=np.nan))
    return Texts(
        heading, ["" if missing else str(cell) for cell, missing in zip(values, is_missing, strict=True)]
    )


def _heading(name: object) -> str:
    return "" if name is None else str(name)


def _index_columns(index: "pd.Index[Any]") -> list[Column]:
    """Where its CSV has them, unless the index only counts the rows."""
    is_bare = index.nlevels == 1 and index.name is None
    if is_bare and pd.api.types.is_integer_dtype(index) and np.all(np.diff(index) == 1):
        return []
    headings = [_heading(name) for name in index.names]
    # `pandas.concat` puts its keys in a level with no name.
    if index.nlevels == 2 and not headings[0] and headings[1] != "trajectory":
        headings[0] = "trajectory"
    return [
        _column(heading, pd.Series(index.get_level_values(level))) for level, heading in enumerate(headings)
    ]


def _of_pandas(frame: pd.DataFrame) -> Frame:
    levels = [
        [_heading(name) for name in frame.columns.get_level_values(level)]
        for level in range(frame.columns.nlevels)
    ]
    leading = _index_columns(frame.index)
    # As after `set_index(..., drop=False)`.
    leading = [column for column in leading if not column.heading or column.heading not in levels[0]]
    subheadings = []
    if len(levels) > 1:
        corners = [[_heading(name), *[""] * len(leading)][: len(leading)] for name in frame.columns.names]
        subheadings = [corner + level for corner, level in zip(corners[1:], levels[1:], strict=True)]
        for column, heading in zip(leading, corners[0], strict=True):
            column.heading = heading
    body = [_column(heading, values) for heading, (_, values) in zip(levels[0], frame.items(), strict=True)]
    return Frame(leading + body, subheadings)


def _of_polars(frame: Any) -> Frame:
    frame = frame.collect() if hasattr(frame, "collect") else frame
    # Column by column, since `to_pandas` needs pyarrow.
    columns = []
    for column in frame.get_columns():
        values = column.to_numpy()
        columns.append(_column(column.name, pd.Series(values if values.ndim == 1 else list(values))))
    return Frame(columns, [])


def table(value: Any, what: str) -> Given:
    """A path, a frame, a mapping of columns, or anything that NumPy takes."""
    if is_path(value):
        return os.fsdecode(value)
    if isinstance(value, pd.Series):
        value = value.to_frame().T.reset_index(drop=True)
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = pd.DataFrame(value)
    if isinstance(value, Mapping):
        value = pd.DataFrame({name: np.atleast_1d(column) for name, column in value.items()})
    if isinstance(value, pd.DataFrame):
        return _of_pandas(value)
    if is_frame(value):
        return _of_polars(value)
    return Array(np.atleast_2d(floats(value, what)))


def links(value: Any, what: str) -> Given:
    """Also a NetworkX graph, or pairs of names."""
    if _is_from("networkx", value):
        graph = value.to_directed()
        return _edge_list(graph.edges(data="weight", default=1.0))
    if isinstance(value, pd.DataFrame) and _is_unlabelled_matrix(value):
        value = value.to_numpy()
    is_listing = isinstance(value, list | tuple | set | frozenset)
    if is_listing and all(
        isinstance(link, list | tuple) and link and isinstance(link[0], str) for link in value
    ):
        return _edge_list(value)
    return table(value, what)


def _is_unlabelled_matrix(frame: pd.DataFrame) -> bool:
    positions = pd.RangeIndex(len(frame))
    is_numeric = all(pd.api.types.is_numeric_dtype(kind) for kind in frame.dtypes)
    return bool(is_numeric and frame.index.equals(positions) and frame.columns.equals(positions))


def _edge_list(rows: Iterable[Any]) -> Frame:
    weighted = [(*row, 1.0) if len(row) == 2 else tuple(row) for row in rows]
    return _of_pandas(pd.DataFrame(weighted, columns=["source", "target", "weight"]))


def names(value: Any, what: str) -> Given:
    """A path, a frame whose first column has them, or the names themselves."""
    if is_path(value) or is_frame(value):
        return table(value, what)
    return Frame([Texts("name", [str(name) for name in value])], [])


def groups(value: Any, what: str) -> Given:
    """Also a mapping from each group to its columns, or from each column to its group."""
    if isinstance(value, Mapping | pd.Series):
        rows = [
            (str(key), str(item))
            for key, items in value.items()
            for item in (items if isinstance(items, list | tuple | set) else [items])
        ]
        value = pd.DataFrame(rows, columns=["key", "value"])
    return table(value, what)
