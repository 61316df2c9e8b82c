"""Writes the reader tests' one small table in each binary format, with that format's own library."""

from datetime import time, timedelta
from decimal import Decimal
from pathlib import Path

import anndata
import hdf5storage
import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from openpyxl.chart import LineChart, Reference
from scipy import io, sparse

FOLDER = Path(__file__).resolve().parent.parent / "tests" / "fixtures"
VALUES = np.array([[1.5, 10], [2.5, 20], [3.25, 15], [0.5, 30], [0.75, 25], [-1, 35]])
NAMES = ["a", "b"]
TIMES = [0, 2, 4] * 2
LABELS = ["p"] * 3 + ["q"] * 3


def frame() -> pd.DataFrame:
    return pd.DataFrame({"trajectory": LABELS, "time": TIMES, "a": VALUES[:, 0], "b": VALUES[:, 1]})


def parquet_files() -> None:
    table = frame().astype({"trajectory": "category", "a": "float32", "b": "int16"})
    table["time"] = pd.Timestamp("2024-01-01", tz="UTC") + pd.to_timedelta(table["time"], unit="s")
    table.set_index(pd.Index([3, 1, 4, 5, 9, 2])).to_parquet(FOLDER / "table.parquet")

    indexed = frame().assign(trajectory=[1, 1, 1, 2, 2, 2]).rename(columns={"trajectory": "run"})
    indexed.set_index(["run", "time"]).to_parquet(FOLDER / "indexed.parquet")
    samples = [f"{label}_t{moment}" for label, moment in zip(LABELS, TIMES, strict=True)]
    pd.DataFrame(VALUES.T, pd.Index(NAMES, name="gene"), samples).to_parquet(FOLDER / "genes.parquet")
    typed = {"a": [Decimal(str(value)) for value in VALUES[:, 0]], "b": VALUES[:, 1]}
    clock = [time(9, 0, second) for second in TIMES]
    pd.DataFrame({**typed, "when": clock}).to_parquet(FOLDER / "typed.parquet")
    frame().assign(meta=[{"tags": [1, 2]}] * 6).to_parquet(FOLDER / "nested.parquet")
    pd.DataFrame(VALUES, pd.RangeIndex(0, 30, 5, name="time"), NAMES).to_parquet(FOLDER / "range.parquet")
    months = pd.period_range("2020-01", periods=6, freq="M")
    pd.DataFrame(VALUES, months, NAMES).to_parquet(FOLDER / "months.parquet")
    for label, part in frame().groupby("trajectory"):
        part.drop(columns="trajectory").to_parquet(FOLDER / f"part_{label}.parquet", index=False)


def workbooks() -> None:
    frame().to_excel(FOLDER / "table.xlsx", index=False, startrow=2, startcol=1)

    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["trajectory", "Elapsed", *NAMES])
    for label, second, row in zip(LABELS, TIMES, VALUES, strict=True):
        sheet.append([label, timedelta(seconds=second), *row])
    sheet.merge_cells("A2:A4")
    sheet.merge_cells("A5:A7")
    chart = LineChart()
    chart.add_data(Reference(sheet, min_col=3, min_row=2, max_row=7))
    book.create_chartsheet("Chart", 0).add_chart(chart)
    book.save(FOLDER / "merged.xlsx")

    headings = pd.MultiIndex.from_product([["0h", "2h", "4h"], ["rep1", "rep2"]])
    pd.DataFrame(VALUES[[0, 3, 1, 4, 2, 5]].T, NAMES, headings).to_excel(FOLDER / "stacked.xlsx")


def arrays() -> None:
    stack = VALUES.reshape(2, 3, 2)
    np.save(FOLDER / "table.npy", VALUES)
    np.save(FOLDER / "stack.npy", np.asfortranarray(stack, dtype=">f4"))
    np.savez_compressed(FOLDER / "arrays.npz", x=stack, t=TIMES[:3], names=NAMES)
    np.savez(FOLDER / "several.npz", first=np.eye(2), second=VALUES)

    cells = np.empty(2, dtype=object)
    cells[:] = [stack[0].T, stack[1].T]
    study = {"runs": cells, "time": np.array(TIMES[:3], dtype=float), "names": np.array(NAMES, dtype=object)}
    io.savemat(FOLDER / "v5.mat", {"study": study}, do_compression=True)
    (FOLDER / "v73.mat").unlink(missing_ok=True)
    variables = {**study, "runs": VALUES.T, "time": np.array(TIMES, dtype=float)}
    hdf5storage.savemat(str(FOLDER / "v73.mat"), variables, store_python_metadata=False)


def annotated_data() -> None:
    samples = frame()[["trajectory", "time"]].assign(depth=range(6), passed=True).rename(index=str)
    data = anndata.AnnData(VALUES.astype(np.float32), obs=samples, var=pd.DataFrame(index=NAMES))
    data.write_h5ad(FOLDER / "dense.h5ad")
    data.X = sparse.csr_matrix(VALUES)
    data.layers["copy"] = sparse.csc_matrix(VALUES)
    data.write_h5ad(FOLDER / "sparse.h5ad", compression="gzip")


def odd_types() -> None:
    clock = pa.array([time(9, 0, second) for second in TIMES], pa.time32("s"))
    pq.write_table(
        pa.table({"time": clock, "a": VALUES[:, 0], "b": VALUES[:, 1]}), FOLDER / "seconds.parquet"
    )
    np.save(FOLDER / "half.npy", VALUES.astype(np.float16))
    fields = np.dtype([("run", "U1"), ("time", "datetime64[2s]"), ("a", ">f4"), ("b", "u1")], align=True)
    rows = zip(LABELS, [second // 2 for second in TIMES], *VALUES.T, strict=True)
    np.save(FOLDER / "structured.npy", np.array(list(rows), fields))

    times = np.array(TIMES, dtype=float)
    other = {"x": VALUES[::-1], "t": 5 * times}
    io.savemat(FOLDER / "structures.mat", {"ko": other, "wt": {"x": VALUES, "t": times}, "z": 1j})
    io.savemat(FOLDER / "two_clocks.mat", {"x": VALUES, "T": 300 + times, "t": times})
    runs = np.array(
        [(values, times[:3]) for values in VALUES.reshape(2, 3, 2)], [("x", object), ("t", object)]
    )
    io.savemat(FOLDER / "runs5.mat", {"runs": runs})
    (FOLDER / "runs73.mat").unlink(missing_ok=True)
    hdf5storage.savemat(str(FOLDER / "runs73.mat"), {"runs": runs}, store_python_metadata=False)


def many_cells() -> None:
    """The table among 300 genes that hardly vary."""
    samples = frame()[["trajectory", "time"]].assign(share=np.float16(0.5)).rename(index="c{}".format)
    values = np.hstack([np.full((6, 300), 50), VALUES]) + np.eye(6, 302)
    genes = pd.DataFrame(index=[*(f"g{gene}" for gene in range(300)), *NAMES])
    data = anndata.AnnData(values.astype(np.float16), obs=samples, var=genes)
    data.layers["by_cell"] = sparse.csr_matrix(values)
    data.layers["by_gene"] = sparse.csc_matrix(values)
    data.write_h5ad(FOLDER / "cells.h5ad", compression="lzf")


if __name__ == "__main__":
    parquet_files()
    workbooks()
    arrays()
    annotated_data()
    odd_types()
    many_cells()
