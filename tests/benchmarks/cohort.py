"""`align` on large simulated cohorts: growth with their size, gain from a second worker, and one feature.

python -m tests.benchmarks.cohort [scale] [workers] [feature] [--folder DIR] [--runs 200 2000]

Cohorts are simulated into DIR/200 and DIR/2000 unless they are there. Every `align` is a new process with an
empty run cache. Memory is the proportional set size, summed over its processes.
"""

import argparse
import contextlib
import os
import resource
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import psutil

from omicsviewer.methods.alignment.eics.integration import integrate_feature
from omicsviewer.methods.alignment.realign import RealignParameters, realign_feature
from omicsviewer.model.progress import Progress
from tests.benchmarks.ncgtw import planted_cohort
from tests.studies import read_rows

PROGRAM = [sys.executable, "-m", "omicsviewer"]
COMPOUNDS = 100
PPM, SECONDS = 15, 10


def simulated(folder, runs):
    cohort = folder / str(runs)
    if not (cohort / "truth_peaks.csv").exists():
        sizes = ["--runs", str(runs), "--features", str(COMPOUNDS), "--seed", "1"]
        subprocess.run([*PROGRAM, "simulate", "--out", cohort, *sizes], check=True)
    return cohort


def memory_of(process):
    total = 0
    with contextlib.suppress(psutil.Error):
        for member in (process, *process.children(recursive=True)):
            memory = member.memory_full_info()
            total += getattr(memory, "pss", memory.rss)
    return total


def children_cpu():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed_align(cohort, workers):
    """Prints the figures, and returns the wall and CPU seconds."""
    with tempfile.TemporaryDirectory(dir=cohort.parent) as scratch:
        cpu, start, stages, peak = children_cpu(), time.perf_counter(), [("Starting", 0.0)], 0
        with psutil.Popen(
            [*PROGRAM, "align", cohort, "--out", f"{scratch}/out", "--workers", str(workers)],
            env=os.environ | {"OMICSVIEWER_HOME": scratch},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        ) as job:
            listener = threading.Thread(
                target=lambda: stages.extend(
                    (line.strip(), time.perf_counter() - start) for line in job.stderr
                )
            )
            listener.start()
            while listener.is_alive():
                peak = max(peak, memory_of(job))
                listener.join(0.25)
            if job.wait():
                sys.exit(stages[-1][0])
        wall, cpu = time.perf_counter() - start, children_cpu() - cpu
        print(
            f"{cohort.name} runs, {workers} workers: {wall:.1f} s, {cpu:.1f} s of CPU, "
            f"{peak / 1e9:.2f} GB at the peak, load {os.getloadavg()[0]:.1f}"
        )
        for (stage, begun), (_, ended) in zip(stages, [*stages[1:], ("", wall)], strict=True):
            print(f"  {ended - begun:6.1f} s  {stage}")
        print_accuracy(read_rows(Path(scratch, "out/features.csv")), read_rows(cohort / "truth.csv"))
    return np.array([wall, cpu])


def print_accuracy(features, compounds):
    def column(rows, name):
        return np.array([float(row[name]) for row in rows])

    planted = np.array([column(compounds, name) for name in ("mz", "mz_isotope_1", "mz_isotope_2")])
    same_mz = np.abs(column(features, "mz")[:, None, None] / planted - 1) < PPM * 1e-6
    apart = np.abs(column(features, "rt")[:, None, None] - column(compounds, "rt"))
    distance = np.where(same_mz, apart, np.inf).reshape(len(features), -1)
    isotope, compound = np.divmod(distance.argmin(axis=1), len(compounds))
    real = distance.min(axis=1) < SECONDS
    flagged = np.array([row["flagged"] == "true" for row in features])
    drifts = np.array([row["drifts_alone"] == "true" for row in compounds])
    right = flagged & real & drifts[compound]
    print(
        f"  features: recall {len(set(compound[real & (isotope == 0)]))}/{len(compounds)}, "
        f"precision {len(set(zip(compound[real], isotope[real], strict=True)))}/{len(features)}; "
        f"flags: recall {len(set(compound[right & (isotope == 0)]))}/{drifts.sum()}, "
        f"precision {right.sum()}/{flagged.sum()}"
    )


def scale(folder, sizes):
    times = [timed_align(simulated(folder, runs), 2) for runs in sizes]
    wall, cpu = times[-1] / times[0]
    print(f"{sizes[-1]} runs against {sizes[0]}: {wall:.1f} times the time, {cpu:.1f} times the CPU")


def workers(folder, sizes):
    one, two = (timed_align(simulated(folder, sizes[0]), count) for count in (1, 2))
    print(f"2 workers against 1: {one[0] / two[0]:.2f} times as fast, {two[1] / one[1]:.2f} times the CPU")


class Watching(Progress):
    def on_partial(self, result):
        self.first_picture = clocks()


def clocks():
    return np.array([time.perf_counter(), time.process_time()])


def feature(_, sizes):
    for runs in (60, sizes[-1]):  # the first loads the kernels
        evidence, progress = planted_cohort(runs), Watching()
        before, start = integrate_feature(evidence), clocks()
        realign_feature(evidence, before, RealignParameters(), progress=progress)
    whole, first = clocks() - start, progress.first_picture - start
    print(
        f"One feature of {runs} runs: {whole[0]:.2f} s ({whole[1]:.2f} s of CPU), first picture after "
        f"{first[0]:.2f} s ({first[1]:.2f} s of CPU), load {os.getloadavg()[0]:.1f}"
    )


def main():
    parts = {part.__name__: part for part in (scale, workers, feature)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir(), "cohort"))
    parser.add_argument("--runs", type=int, nargs="+", default=[200, 2000], help="`workers` uses the first")
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments.folder, arguments.runs)


if __name__ == "__main__":
    main()
