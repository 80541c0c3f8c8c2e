"""pyopenms from raw runs to a feature table, as a command of its own for `tests.benchmarks.peers` to time."""

import argparse
import csv
import functools
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pyopenms as oms


def configured(algorithm, values):
    settings = algorithm.getDefaults()
    for name, value in values.items():
        settings.setValue(name, value)
    algorithm.setParameters(settings)
    return algorithm


def find_features(arguments, scratch, path):
    """Feature maps cannot be pickled, so they pass between processes as files, as between OpenMS's tools."""
    experiment, features = oms.MSExperiment(), oms.FeatureMap()
    oms.MzMLFile().load(str(path), experiment)
    experiment.sortSpectra(True)
    tracing = {
        "mass_error_ppm": arguments.ppm,
        "noise_threshold_int": arguments.floor,
        "chrom_peak_snr": arguments.height / arguments.floor,
        "min_trace_length": arguments.width / 2,
    }
    width = {"chrom_fwhm": arguments.width}
    traces = configured(oms.MassTraceDetection(), tracing).run(experiment, 0)
    peaks = configured(oms.ElutionPeakDetection(), width).detectPeaks(traces)
    configured(oms.FeatureFindingMetabo(), width | {"isotope_filtering_model": "none"}).run(peaks, features)
    features.setUniqueIds()
    target = str(Path(scratch) / f"{path.stem}.featureXML")
    oms.FeatureXMLFile().store(target, features)
    return target


def loaded(path):
    features = oms.FeatureMap()
    oms.FeatureXMLFile().load(path, features)
    return features


def aligned_and_linked(maps, arguments):
    pairing = {"pairfinder:distance_MZ:max_difference": arguments.ppm, "pairfinder:distance_MZ:unit": "ppm"}
    aligner = configured(oms.MapAlignmentAlgorithmPoseClustering(), pairing)
    reference = max(maps, key=lambda features: features.size())
    aligner.setReference(reference)
    for features in maps:
        if features is not reference:
            oms.MapAlignmentTransformer().transformRetentionTimes(features, aligner.align(features), True)
    linking = {"warp:mz_tol": arguments.ppm, "link:mz_tol": arguments.ppm, "link:rt_tol": 2 * arguments.width}
    consensus = oms.ConsensusMap()
    configured(oms.FeatureGroupingAlgorithmKD(), linking).group(maps, consensus)
    return consensus


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path)
    parser.add_argument("table", type=Path)
    parser.add_argument("--workers", type=int, required=True)
    for name in ("ppm", "floor", "height", "width"):
        parser.add_argument(f"--{name}", type=float, required=True)
    arguments = parser.parse_args()
    paths = sorted(arguments.runs.glob("*.mzML"))
    with tempfile.TemporaryDirectory() as scratch, ProcessPoolExecutor(arguments.workers) as pool:
        maps = list(map(loaded, pool.map(functools.partial(find_features, arguments, scratch), paths)))
    with arguments.table.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["mz", "rt", *(path.stem for path in paths)])
        for feature in aligned_and_linked(maps, arguments):
            areas = {member.getMapIndex(): member.getIntensity() for member in feature.getFeatureList()}
            writer.writerow([feature.getMZ(), feature.getRT(), *(areas.get(i, 0) for i in range(len(paths)))])


if __name__ == "__main__":
    main()
