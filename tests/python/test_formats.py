"""One table, written by each format's own library, must read alike. Needs a release build."""

import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import io

KOOPNET = os.environ.get("KOOPNET", Path(__file__).resolve().parents[2] / "target" / "release" / "koopnet")
SETTINGS = ["data.time_step=2", "data.trajectory_length=8", "field.method=difference", "library.degree=1"]
WRITERS = {
    "tsv.gz": lambda table, path: table.to_csv(path, sep="\t", index=False, na_rep="NA"),
    "xlsx": lambda table, path: table.to_excel(path, index=False, na_rep="NA"),
    "parquet": lambda table, path: table.to_parquet(path),
    "npy": lambda table, path: np.save(path, np.asfortranarray(table, dtype=">f4")),
    "records.npy": lambda table, path: np.save(path, table.to_records(index=False)),
    "npz": lambda table, path: np.savez_compressed(path, x=table.to_numpy(np.float16)),
    "mat": lambda table, path: io.savemat(path, {"s": {"x": table.to_numpy()}}, do_compression=True),
}


def field(path):
    overrides = [word for setting in SETTINGS for word in ("--set", setting)]
    subprocess.run([KOOPNET, "infer", path, *overrides, "--out", f"{path}.run", "--quiet"], check=True)
    return Path(f"{path}.run/field.csv").read_text()


@pytest.mark.parametrize("seed", range(5))
def test_every_format_gives_the_same_steps(seed, tmp_path):
    random = np.random.default_rng(seed)
    # Eighths are exact in half precision.
    values = random.integers(-99, 99, (40, 3)) / 8
    values[random.random(values.shape) < 0.1] = np.nan
    values[random.choice(40, 5, replace=False)] = np.nan
    table = pd.DataFrame(values, columns=["x1", "x2", "x3"])
    table.to_csv(tmp_path / "d.csv", index=False, na_rep="nan")
    expected = field(tmp_path / "d.csv")
    for ending, write in WRITERS.items():
        write(table, tmp_path / f"d.{ending}")
        assert field(tmp_path / f"d.{ending}") == expected, ending
