"""Doubts go through `warnings`. Remarks on how the data were read go to the logger `koopnet`."""

import logging
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Doubt:
    """A reason not to trust the thresholded network."""

    kind: str
    """One of the kinds in `docs/output.md`, such as `few_data`."""
    message: str
    """The cause and the remedy."""
    nodes: tuple[str, ...]
    """The nodes concerned; empty if all are."""

    def __str__(self) -> str:
        return self.message

    def __getitem__(self, key: str) -> object:
        """As in `metrics["doubts"]`."""
        return vars(self)[key]


class DoubtWarning(UserWarning):
    """Issued for each doubt about a new result."""


def log(remarks: Iterable[str]) -> None:
    for remark in remarks:
        logging.getLogger("koopnet").warning("%s", remark)
