"""Threads and the progress bar of one call."""

import sys
import time
from typing import Any

from tqdm import tqdm

# Shorter work shows no bar.
QUIET_SECONDS = 2.0


class Worker:
    """The native code reads `threads`, and calls `show` several times a second."""

    def __init__(self, threads: int | None = None, progress: bool | None = None) -> None:
        # The native code checks the range, and cannot take a negative count.
        self.threads = None if threads is None else max(threads, 0)
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._is_shown = is_watched if progress is None else progress
        self._quiet_until = time.monotonic() + (0.0 if progress else QUIET_SECONDS)
        self._stage = ""
        self._bar: Any = None

    def show(self, stage: str, done: int, steps: int) -> None:
        if not (self._is_shown and stage) or time.monotonic() < self._quiet_until:
            return
        if stage != self._stage:
            self._close()
            self._stage = stage
            layout = None if steps else "{desc} [{elapsed}]"
            self._bar = tqdm(
                desc=stage, total=steps, initial=done, leave=False, miniters=0, bar_format=layout
            )
        self._bar.update(done - self._bar.n)

    def _close(self) -> None:
        if self._bar is not None:
            self._bar.close()

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self._close()
