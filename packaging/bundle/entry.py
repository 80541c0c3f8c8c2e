"""What the bundle's program runs."""

import os
import sys

from omicsviewer.__main__ import main

if sys.platform == "linux":
    # The browser that shows a report must not load the bundle's libraries. A worker process must, and so is
    # told to set itself up afresh.
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original
    os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"

sys.exit(main())
