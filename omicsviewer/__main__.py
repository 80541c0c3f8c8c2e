"""The entry point: the one place that knows both the command line and the window."""

import atexit
import gc
import multiprocessing
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from omicsviewer.methods.simulation.cohort import CohortParameters

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(arguments: list[str] | None = None) -> int:
    multiprocessing.freeze_support()
    # Work is spread over workers already, and sums must not depend on how many cores there are.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
    # Libraries make many objects that never die. Searching them for garbage, again and again as they
    # load and once more at exit, would take a quarter of a short command's time.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    _place_caches()
    from omicsviewer.cli.dispatch import dispatch

    return dispatch(sys.argv[1:] if arguments is None else arguments, _open_window)


def _place_caches() -> None:
    from omicsviewer.study.folders import installation_cache, place_kernel_cache

    place_kernel_cache()
    if folder := installation_cache():  # without a home, matplotlib would warn, and list the fonts each time
        os.environ.setdefault("MPLCONFIGDIR", str(folder / "fonts"))


def _open_window(paths: list[Path], demo: "CohortParameters | None") -> int:
    from omicsviewer.gui.app import run

    return run(paths, demo=demo)


if __name__ == "__main__":
    sys.exit(main())
