"""Progress and warnings, on standard error."""

import sys
from typing import Any, Self

from tqdm import tqdm

from omicsviewer.model.progress import Progress


class TerminalProgress(Progress):
    """A bar for each stage on a terminal; a line for each in a log."""

    def __init__(self) -> None:
        super().__init__()
        self._stage = ""
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._close()

    def on_report(self, stage: str, done: int, total: int) -> None:
        if stage != self._stage:
            self._close()
            self._stage = stage
            if total and sys.stderr.isatty():
                self._bar = tqdm(
                    desc=stage, total=total, bar_format="{l_bar}{bar}| {n}/{total}, {remaining} left"
                )
            else:
                print(f"{stage}...", file=sys.stderr, flush=True)
        if self._bar is not None:
            self._bar.update(done - self._bar.n)

    def _close(self) -> None:
        if self._bar is not None:
            self._bar.close()
            self._bar = None


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)
