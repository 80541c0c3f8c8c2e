"""Time the writing and reading of a large table beside pandas: python -m tests.benchmarks.tables"""

import argparse
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd

from omicsviewer.formats.tables import preview_table, read_table, write_table
from omicsviewer.model.table import Table


def timed(label, job):
    """Runs `job` on a thread, while this one measures how long it is kept waiting."""
    results = []
    worker = threading.Thread(target=lambda: results.append(job()))
    cpu, start = time.process_time(), time.perf_counter()
    last, stall = start, 0.0
    worker.start()
    while worker.is_alive():
        time.sleep(0.005)
        now = time.perf_counter()
        last, stall = now, max(stall, now - last)
    cpu = time.process_time() - cpu
    print(f"{label:18} {last - start:5.1f} s, {cpu:5.1f} s of CPU, longest stall {1000 * stall:.0f} ms")
    return results[0]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--features", type=int, default=50_000)
    parser.add_argument("--samples", type=int, default=500)
    parser.add_argument("--decimals", type=int, help="default: all 17 digits")
    arguments = parser.parse_args()
    random = np.random.default_rng(0)
    values = random.lognormal(10, 2, (arguments.features, arguments.samples))
    values[random.random(values.shape) < 0.05] = np.nan
    if arguments.decimals is not None:
        values = values.round(arguments.decimals)
    names = [
        tuple(f"{letter}{n}" for n in range(count)) for letter, count in zip("FS", values.shape, strict=True)
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table.csv"
        timed("write_table", lambda: write_table(path, Table(*names, values)))
        print(f"{path.stat().st_size / 1e6:.0f} MB")
        timed("preview_table", lambda: preview_table(path))
        read = timed("read_table", lambda: read_table(path))
        timed("pandas.read_csv", lambda: pd.read_csv(path, index_col=0))
    np.testing.assert_allclose(read.table.values, values, rtol=1e-15)


if __name__ == "__main__":
    main()
