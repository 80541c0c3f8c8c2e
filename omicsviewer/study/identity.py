"""Feature identifiers. A feature that is found again keeps its identifier, and with it the analyst's decisions."""

from collections.abc import Mapping, Sequence

import numpy as np

from omicsviewer.model.feature import Feature
from omicsviewer.study.records import Cohort, Place

_RUNS_REMEMBERED = 7
_SAME_WITHIN_WIDTHS = 0.75  # isomers lie further apart than this, or they would be one peak


def place_of(feature: Feature, runs: Sequence[str]) -> Place:
    found = np.flatnonzero(np.isfinite(feature.detected[:, 0]))
    spread = found[np.linspace(0, len(found) - 1, min(len(found), _RUNS_REMEMBERED)).astype(int)]
    return Place(feature.mz, feature.rt, {runs[i]: round(float(feature.detected[i, 0]), 2) for i in spread})


def identify(features: Sequence[Feature], cohort: Cohort, known: Mapping[str, Place]) -> list[str]:
    """An identifier for each feature: that of the known place which it matches best, else a new one."""
    inherited = match_places(features, cohort, known)
    taken = set(known)
    ids = []
    for index, feature in enumerate(features):
        ids.append(inherited.get(index) or new_id(feature.mz, feature.rt, taken))
        taken.add(ids[-1])
    return ids


def new_id(mz: float, rt: float, taken: set[str]) -> str:
    stem = candidate = f"M{mz:.3f}T{rt:.0f}"
    number = 1
    while candidate in taken:
        number += 1
        candidate = f"{stem}_{number}"
    return candidate


def match_places(features: Sequence[Feature], cohort: Cohort, known: Mapping[str, Place]) -> dict[int, str]:
    """Pairs features with places one to one, closest first."""
    mz = np.array([feature.mz for feature in features])
    order = np.argsort(mz)
    mz = mz[order]
    run_index = {name: i for i, name in enumerate(cohort.runs)}
    pairs = []
    for name, place in known.items():
        reach = float(cohort.peak_parameters.mz_half_width(np.array([place.mz]))[0])
        for index in order[slice(*np.searchsorted(mz, [place.mz - reach, place.mz + reach]))]:
            feature = features[index]
            widths = _time_distance(feature, place, cohort, run_index) / feature.width
            if widths < _SAME_WITHIN_WIDTHS:
                pairs.append((widths + abs(feature.mz - place.mz) / reach, name, int(index)))
    matched: dict[int, str] = {}
    used = set()
    for _, name, index in sorted(pairs):
        if index not in matched and name not in used:
            matched[index] = name
            used.add(name)
    return matched


def _time_distance(feature: Feature, place: Place, cohort: Cohort, run_index: Mapping[str, int]) -> float:
    shared = [(run_index[run], apex) for run, apex in place.apexes.items() if run in run_index]
    distances = [
        abs(feature.detected[run, 0] - apex) for run, apex in shared if np.isfinite(feature.detected[run, 0])
    ]
    if not distances:
        corrected = [float(cohort.corrections[run].to_corrected(np.array(apex))) for run, apex in shared]
        distances = [abs(feature.rt - time) for time in corrected or [place.rt]]
    return float(sorted(distances)[len(distances) // 2])
