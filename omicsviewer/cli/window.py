"""The little that commands know of the window."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

OpenWindow = Callable[[list[Path], Any], int]  # paths to open, and the demo's parameters or None


def has_display() -> bool:
    if sys.platform in ("win32", "darwin"):
        return True
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY"))
