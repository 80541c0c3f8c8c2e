"""Do shuffled labels find nothing, also after purification? The commands, on cohort-mtbls92."""

import argparse
import contextlib
import io
import json
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.studies import command


def run(*words):
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()) as said:
        assert command(*words) == 0, said.getvalue()


def one_labelling(table, sheet, folder):
    """For each way: the share of p-values under 0.05, the hits, and the panel's AUC."""
    sides = ("--samples", sheet, "--case", "after", "--control", "before")
    run("purify", table, *sides, "--out", folder / "pure", "--overwrite")
    ways = {
        "plain": (table,),
        "--purify": (table, "--purify"),
        "purified earlier": (folder / "pure/study.omicsviewer",),
        "purified CSV, without its history": (folder / "pure/table.csv",),
    }
    for way, words in ways.items():
        run("compare", *words, *sides, "--panel", 20, "--repeats", 1, "--out", folder / "out", "--overwrite")
        p_values = pd.read_csv(folder / "out/tests.csv").p_value
        summary = json.loads((folder / "out/summary.json").read_text())
        yield way, 100 * (p_values < 0.05).mean(), summary["hits"], summary["panel_auc"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shuffles", type=int, default=5)
    data = Path(os.environ.get("OMICSVIEWER_TEST_DATA", "../shared/data")) / "cohort-mtbls92"
    sheet, rows = pd.read_csv(data / "samples.csv"), []
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for seed in range(parser.parse_args().shuffles + 1):
            groups = np.random.default_rng(seed).permutation(sheet.group) if seed else sheet.group
            sheet.assign(group=groups).to_csv(folder / "sheet.csv", index=False)
            found = one_labelling(data / "table.csv", folder / "sheet.csv", folder)
            rows += [("shuffled" if seed else "true", *row) for row in found]
    results = pd.DataFrame(rows, columns=["labels", "way", "p < 0.05 (%)", "hits", "panel AUC"])
    print(results.groupby(["labels", "way"], sort=False).agg(["mean", "min", "max"]).round(2).to_string())


if __name__ == "__main__":
    main()
