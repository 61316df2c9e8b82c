"""Linear systems and spectra, as arrays."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Matrix = NDArray[np.float64]


class LinearModel:
    """`A`, `B`, `C`, `D` and `dt`, as `control.ss` and `scipy.signal.StateSpace` take them.

    `dt` is 0 for a continuous system. The `inputs` and `outputs` are measured from their offsets.
    """

    def __init__(self, fields: dict[str, Any]) -> None:
        self.A, self.B, self.C, self.D = (np.array(fields[name], dtype=float) for name in "ABCD")
        self.dt: float = fields["dt"]
        self.inputs: list[str] = fields["inputs"]
        self.outputs: list[str] = fields["outputs"]
        self.input_offsets = np.array(fields["input_offsets"])
        self.output_offsets = np.array(fields["output_offsets"])


class LiftedModel(LinearModel):
    """A linear model of the state that `lift` gives."""

    def __init__(self, fields: dict[str, Any]) -> None:
        super().__init__(fields)
        self._centres, self._scales = np.array(fields["centres"]), np.array(fields["scales"])
        self._weights = np.reshape(fields["weights"], (-1, len(self._centres)))
        self._gamma = fields["gamma"]

    def lift(self, outputs: ArrayLike) -> Matrix:
        """The state for one vector of outputs, or a row for each of several."""
        x = np.asarray(outputs, dtype=float)
        distances = (((x[..., None, :] - self._centres) / self._scales) ** 2).sum(axis=-1)
        further = np.exp(-self._gamma * distances) @ self._weights.T
        return np.concatenate([x, np.ones_like(x[..., :1]), further], axis=-1)


@dataclass(frozen=True)
class Spectrum:
    """The Koopman operator over one step. The smallest residual comes first."""

    eigenvalues: pd.DataFrame
    """The `eigenvalue`, the same as a `rate`, and the `residual`, which is large for a spurious one."""
    modes: pd.DataFrame
    """Node by eigenvalue."""
    eigenfunctions: pd.DataFrame
    """Sample by eigenvalue."""


def spectrum(fields: dict[str, Any]) -> Spectrum:
    def numbers(name: str) -> Any:
        return np.array([mode[name] for mode in fields["modes"]], dtype=float) @ [1, 1j]

    residuals = [mode["residual"] for mode in fields["modes"]]
    samples = pd.MultiIndex.from_tuples(map(tuple, fields["samples"]), names=["trajectory", "time"])
    return Spectrum(
        pd.DataFrame({"eigenvalue": numbers("eigenvalue"), "rate": numbers("rate"), "residual": residuals}),
        pd.DataFrame(numbers("mode").T, index=fields["nodes"]),
        pd.DataFrame(numbers("eigenfunction").T, index=samples),
    )
