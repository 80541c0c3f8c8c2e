"""From raw files to a feature table, as whole commands, beside asari and pyopenms.

python -m tests.benchmarks.peers DATA_FOLDER --asari COMMAND [--folder DIR] [--only NAME...] [--repeats N]

COMMAND is the `asari` of another environment, which has asari-metabolomics. DIR keeps the simulated runs.
Every tool gets two workers and an empty cache of runs. CPU times include the workers'. POSIX only.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

WORKERS = 2
SIMULATION = ("--runs", "200", "--seed", "1")
COMMON_SHARE = 0.25  # of the runs; OmicsViewer keeps no rarer feature, and the peers keep all
MATCH_PPM, MATCH_SECONDS = 10, 10
OMICSVIEWER = (sys.executable, "-m", "omicsviewer")


@dataclass(frozen=True)
class Settings:
    """What the peers are told about the data. OmicsViewer is told nothing."""

    ppm: float
    floor: int  # weaker points are ignored
    height: int  # of the lowest peak
    width: float  # s at half height


SETTINGS = {
    "plasma": Settings(ppm=30, floor=65, height=195, width=6),
    "simulated": Settings(ppm=10, floor=150, height=300, width=5),
}


class OmicsViewer:
    def command(self, runs, out, settings):
        return [*OMICSVIEWER, "align", runs, "--out", out, "--workers", WORKERS]

    def features(self, out):
        """m/z, time, and in how many runs each feature has a value."""
        return pd.read_csv(out / "features.csv")[["mz", "rt", "runs_found"]].to_numpy().T


@dataclass
class Asari:
    program: Path

    def command(self, runs, out, settings):
        return [
            *(self.program, "process", "--input", runs, "--output", out / "asari", "--multicores", WORKERS),
            *("--ppm", settings.ppm, "--min_intensity_threshold", settings.floor),
            *("--min_peak_height", settings.height, "--min_prominence_threshold", settings.height // 3),
            *("--cal_min_peak_height", 10 * settings.height),
        ]

    def features(self, out):
        table = pd.read_csv(next(out.rglob("full_Feature_table.tsv")), sep="\t")
        areas = table.iloc[:, table.columns.get_loc("detection_counts") + 1 :]
        return np.array([table.mz, table.rtime, (areas > 0).sum(axis=1)])


class OpenMS:
    def command(self, runs, out, settings):
        script = Path(__file__).with_name("openms_pipeline.py")
        flags = [f"--{name}={value}" for name, value in asdict(settings).items()]
        return [sys.executable, "-P", script, runs, out / "table.csv", "--workers", WORKERS, *flags]

    def features(self, out):
        table = pd.read_csv(out / "table.csv")
        return np.array([table.mz, table.rt, (table.iloc[:, 2:] > 0).sum(axis=1)])


def timed(command, folder, timeout):
    """Wall and CPU seconds. A failure ends the benchmark with the command's last words."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    environment = os.environ | threads | {"OMICSVIEWER_HOME": str(folder / "home")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # the peers' code was compiled when it was installed
    log, before, started = folder / "log.txt", os.times(), time.perf_counter()
    with log.open("w") as file:
        process = subprocess.Popen(
            list(map(str, command)), env=environment, stdout=file, stderr=file, start_new_session=True
        )
        try:
            process.wait(timeout)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    if process.returncode:
        sys.exit(log.read_text()[-2000:])
    return time.perf_counter() - started, sum(os.times()[2:4]) - sum(before[2:4])


def recall(mz, rt, truth):
    """The share of compounds with a monoisotopic feature of their own: isomers cannot share one."""
    from scipy.sparse import csgraph, csr_array

    ppm = 1e6 * np.abs(mz / truth.mz.to_numpy()[:, None] - 1)
    near = (ppm < MATCH_PPM) & (np.abs(rt - truth.rt.to_numpy()[:, None]) < MATCH_SECONDS)
    return np.mean(csgraph.maximum_bipartite_matching(csr_array(near), perm_type="column") >= 0)


def measure(tool, runs, settings, timeout):
    with tempfile.TemporaryDirectory() as name:
        out = Path(name) / "out"
        out.mkdir()
        wall, cpu = timed(tool.command(runs, out, settings), out.parent, timeout)
        mz, rt, found = tool.features(out)
    common = found >= COMMON_SHARE * len(list(runs.glob("*.mzML")))
    line = f"{wall:7.1f} {cpu:7.1f} {len(mz):9} {common.sum():7}"
    if (runs / "truth.csv").exists():
        truth = pd.read_csv(runs / "truth.csv")
        line += f" {recall(mz, rt, truth):7.3f} {recall(mz[common], rt[common], truth):10.3f}"
    return line


def simulated_runs(folder):
    runs = folder / "sim200"
    if not (runs / "truth.csv").exists():
        subprocess.run([*OMICSVIEWER, "simulate", "--out", runs, *SIMULATION], check=True)
    return runs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--asari", type=Path, help="left out if not given")
    parser.add_argument("--folder", type=Path, default=Path(tempfile.gettempdir()) / "peers")
    parser.add_argument(
        "--only", nargs="+", default=[], choices=[*SETTINGS, "omicsviewer", "pyopenms", "asari"]
    )
    parser.add_argument("--floor", type=int, help="the peers' noise level; peaks must be three times as high")
    parser.add_argument("--repeats", type=int, default=1)
    parser.add_argument("--timeout", type=float, default=900, help="seconds for each command")
    arguments = parser.parse_args()
    tools = {"omicsviewer": OmicsViewer(), "pyopenms": OpenMS()}
    if arguments.asari:
        tools["asari"] = Asari(arguments.asari)

    def chosen(names):
        return [name for name in names if name in arguments.only] or list(names)

    subprocess.run([sys.executable, "-m", "omicsviewer.study.warmup"], check=True)
    print("data       tool          wall s   CPU s  features  common  recall  of common")
    for data in chosen(SETTINGS):
        runs = arguments.data / "runs-plasma-qc" if data == "plasma" else simulated_runs(arguments.folder)
        settings = SETTINGS[data]
        if arguments.floor:
            settings = replace(settings, floor=arguments.floor, height=3 * arguments.floor)
        for name in chosen(tools) * arguments.repeats:
            try:
                line = measure(tools[name], runs, settings, arguments.timeout)
            except subprocess.TimeoutExpired:
                line = f"not finished in {arguments.timeout:.0f} s"
            print(f"{data:10} {name:12} {line}", flush=True)


if __name__ == "__main__":
    main()
