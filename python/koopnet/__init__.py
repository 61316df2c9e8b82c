"""Finds who drives whom in a dynamical network from short, noisy, slowly sampled time series.

>>> import koopnet
>>> data, truth = koopnet.generate("kuramoto", nodes=10)
>>> result = koopnet.infer(data, truth=truth)
>>> links = result.edges[result.edges.linked]
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._native import VERSION

__version__ = VERSION
__all__ = ["Doubt", "DoubtWarning", "Generated", "Result", "generate", "infer", "load", "score"]

if TYPE_CHECKING:
    from ._api import Doubt, DoubtWarning, Generated, Result, generate, infer, load, score
else:
    # On first use, so that the command starts without importing pandas.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'koopnet' has no attribute {name!r}")
        return getattr(import_module("._api", __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
