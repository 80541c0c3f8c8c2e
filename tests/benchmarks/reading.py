"""Time the reading of runs beside pyopenms: python -m tests.benchmarks.reading FILES_OR_FOLDERS"""

import argparse
import subprocess
import sys
import time
from pathlib import Path

import pyopenms

from omicsviewer.formats.runs import check_run_file, find_runs, read_scans
from omicsviewer.methods.peaks.centroid import centroid_run


def read_with_pyopenms(path):
    experiment, loader = pyopenms.MSExperiment(), pyopenms.FileHandler()
    options = loader.getOptions()
    options.setMSLevels([1])
    loader.setOptions(options)
    loader.loadExperiment(str(path), experiment)
    return [spectrum.get_peaks() for spectrum in experiment]


def best_times(job, inputs, repeats=5):
    """The least CPU time and the least wall time, in ms for each input."""
    cpu, wall = [], []
    for _ in range(repeats):
        cpu_start, wall_start = time.process_time(), time.perf_counter()
        for item in inputs:
            job(item)
        cpu.append(time.process_time() - cpu_start)
        wall.append(time.perf_counter() - wall_start)
    return 1000 * min(cpu) / len(inputs), 1000 * min(wall) / len(inputs)


def import_seconds(module):
    code = f"import time; start = time.process_time(); import {module}; print(time.process_time() - start)"
    return float(subprocess.check_output([sys.executable, "-c", code]).split()[-1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="+", type=Path)
    paths = find_runs(parser.parse_args().runs)
    print(
        f"{len(paths)} runs, {sum(path.stat().st_size for path in paths) / 1e6:.1f} MB; ms a run, best of 5"
    )
    for name, job, inputs in [
        ("check_run_file", check_run_file, paths),
        ("read_scans", read_scans, paths),
        ("pyopenms", read_with_pyopenms, paths),
        ("centroid_run", centroid_run, [read_scans(path) for path in paths]),
    ]:
        print("{:16} CPU {:7.1f}  wall {:7.1f}".format(name, *best_times(job, inputs)))
    for module in ("omicsviewer.formats.runs", "pyopenms"):
        print(f"import {module}: {import_seconds(module):.2f} s of CPU")


if __name__ == "__main__":
    main()
