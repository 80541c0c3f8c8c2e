"""Edits that change which features there are: split, merge, add, and another m/z tolerance.

Each is one edit that can be undone and that survives reprocessing. Adding a feature and changing its
tolerance read the runs; splitting and merging need only the study.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from omicsviewer.formats.peak_lists import read_peak_list
from omicsviewer.methods.alignment.curation import regrouping
from omicsviewer.methods.alignment.curation.targets import features_at, match_targets, time_reach
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Feature
from omicsviewer.model.parameters import Parameters, parameter
from omicsviewer.model.peaks import Peaks
from omicsviewer.model.progress import Progress
from omicsviewer.study import records
from omicsviewer.study.custom_features import custom
from omicsviewer.study.feature_edits import Writes, listed, review_writes, unaccepted
from omicsviewer.study.features import FeatureRow, results_key, scan_times
from omicsviewer.study.identity import new_id
from omicsviewer.study.records import Cohort, FeatureData, Review
from omicsviewer.study.steps.cut import cut_features
from omicsviewer.study.steps.group import in_seconds, peak_width
from omicsviewer.study.steps.integrate import stage_features
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import digest_of
from omicsviewer.study.study import Study
from omicsviewer.study.workers import Workers


@dataclass(frozen=True)
class EicParameters(Parameters):
    mz_tolerance: float | None = parameter(
        None,
        "m/z tolerance",
        "How far to either side of its m/z this feature's EICs reach. Changing it reads the runs again.",
        unit="ppm",
        low=0.5,
        high=5000,
        log=True,
    )


@dataclass(frozen=True)
class Added:
    new: list[str]  # identifiers
    known: list[str]  # features that the study already had at a target
    warnings: list[str]


def tolerance_of(feature: Feature) -> float:
    """In ppm."""
    return 1e6 * (feature.mz_high - feature.mz_low) / 2 / feature.mz


def split_feature(
    study: Study, feature_id: str, time: float, progress: Progress, *, realigned: bool = False
) -> str:
    """Cut at `time`, on the global axis or on the proposal's. The earlier piece keeps the identifier.

    Returns that of the later piece.
    """
    view, data = study.feature(feature_id), study.features.data(feature_id)
    axis = view.proposal.alignment if realigned and view.proposal else view.before
    first, second = regrouping.split(view.evidence, axis, time)
    second_id = new_id(second.mz, second.rt, _taken(study))
    edit = Edit("Split", feature_id, "", f"at {time:.1f} s, from {second_id}")
    pieces = {feature_id: first, second_id: second}
    _commit(
        study,
        pieces,
        [replace(data, feature=f) for f in pieces.values()],
        _reshaped(study, feature_id),
        edit,
        progress,
    )
    return second_id


def merge_partners(study: Study, feature_id: str) -> list[FeatureRow]:
    """The features that it can be merged with, nearest first, in units of its own extent in m/z and time."""
    own, rt = study.features.data(feature_id).feature, study.row(feature_id).before.rt
    span = own.mz_high - own.mz_low
    close = [row for row in study.rows() if row.id != feature_id and abs(row.mz - own.mz) < 5 * span]
    partners = [
        row for row in close if not regrouping.why_not_merge(own, study.features.data(row.id).feature)
    ]
    return sorted(
        partners, key=lambda row: np.hypot((row.mz - own.mz) / span, (row.before.rt - rt) / own.width)
    )


def merge_features(study: Study, feature_id: str, other_id: str, progress: Progress) -> None:
    """The merged feature keeps `feature_id` and both notes, and is put in the queue."""
    if feature_id == other_id:
        raise InputError("Choose two different features to merge.")
    other = study.features.review(other_id)
    merged = regrouping.merge(study.evidence(feature_id), study.evidence(other_id))
    first, counts = scan_times(_cohort(study)).windows(
        np.array([merged.window_start]), np.array([merged.window_end])
    )
    a, b = map(study.features.data, (feature_id, other_id))
    intensities = regrouping.overlay_eics(
        first[:, 0],
        counts[:, 0],
        [(part.first_scans, part.counts, part.intensities) for part in (a, b)],
        shared=regrouping.share_centroids(a.feature, b.feature),
    )
    data = FeatureData(merged, first[:, 0], counts[:, 0], intensities)
    review = _reshaped(study, feature_id)[feature_id]
    note = " ".join(filter(None, [review.note, other.note]))
    reviews = {
        feature_id: replace(review, note=note, wants_realignment=True),
        other_id: replace(unaccepted(other), merged_into=feature_id),
    }
    _commit(
        study,
        {feature_id: merged},
        [data],
        reviews,
        Edit("Merge", feature_id, "", f"with {other_id}"),
        progress,
    )


def set_mz_tolerance(study: Study, feature_id: str, parameters: EicParameters, progress: Progress) -> None:
    """Cut one feature's EICs again. Automatic is the study's tolerance."""
    old, cohort = study.features.data(feature_id).feature, _cohort(study)
    usual = float(cohort.peak_parameters.mz_half_width(np.array([old.mz]))[0])
    reach = old.mz * 1e-6 * parameters.mz_tolerance if parameters.mz_tolerance else usual
    feature = replace(old, mz_low=old.mz - reach, mz_high=old.mz + reach)
    edit = Edit(
        "m/z tolerance", feature_id, f"{tolerance_of(old):.3g} ppm", f"{tolerance_of(feature):.3g} ppm"
    )
    review = unaccepted(study.features.review(feature_id))
    with Workers(None, progress) as pool:
        cut = cut_features(study, cohort, [feature], pool, progress)
        _commit(study, {feature_id: feature}, cut, {feature_id: review}, edit, progress)


def add_feature(study: Study, mz: float, rt: float, progress: Progress, *, note: str = "") -> Added:
    """At an m/z and a corrected time that the analyst points at."""
    cohort = _cohort(study)
    first, last = cohort.scan_times.min(), cohort.scan_times.max()
    if not (0 < mz < np.inf and first <= rt <= last):
        raise InputError(
            f"Give a positive m/z, and a time within the runs: from {first:.0f} to {last:.0f} s."
        )
    return _add(study, np.array([mz]), np.array([rt]), [note], progress, exact=True)


def add_targets(study: Study, path: Path, progress: Progress) -> Added:
    """From a list of m/z and time. A target's name becomes the note of its feature, if that has none."""
    cohort = _cohort(study)
    targets, warnings = in_seconds(
        read_peak_list(path), _places(study)[1], cohort.scan_times, cohort.peak_parameters
    )
    names = list(targets.names or [""] * len(targets.peaks))
    return replace(
        _add(study, targets.peaks.mz, targets.peaks.apex, names, progress, exact=False), warnings=warnings
    )


def _add(study: Study, mz: Floats, rt: Floats, notes: list[str], progress: Progress, *, exact: bool) -> Added:
    cohort, (ids, places) = _cohort(study), _places(study)
    used, width = cohort.peak_parameters, peak_width(cohort.peak_parameters)
    reach = width if exact else float(time_reach(width))
    made = features_at(
        mz, rt, _run_peaks(study, progress), cohort.corrections, used.mz_half_width, width=width, reach=reach
    )
    features: dict[str, Feature] = {}
    reviews: dict[str, Review] = {}
    known, taken = [], _taken(study)
    for feature, note in zip(made, notes, strict=True):
        (match,) = match_targets(np.array([feature.mz]), np.array([feature.rt]), places, used.mz_half_width)
        if match >= 0 and (not exact or abs(places[match, 1] - feature.rt) < 0.5 * places[match, 2]):
            if ids[match] not in features:
                known.append(ids[match])
                review = study.features.review(ids[match])
                reviews[ids[match]] = replace(review, note=review.note or note)
            continue
        ids.append(new_id(feature.mz, feature.rt, taken))
        taken.add(ids[-1])
        places = np.vstack([places, [feature.mz, feature.rt, feature.width]])
        features[ids[-1]] = feature
        reviews[ids[-1]] = Review(custom(feature, cohort).place, note=note)
    with Workers(None, progress) as pool:
        cut = cut_features(study, cohort, list(features.values()), pool, progress)
        _commit(
            study,
            features,
            cut,
            reviews,
            Edit("Add features", listed([*features, *known], "features")),
            progress,
        )
    return Added(list(features), known, [])


def _run_peaks(study: Study, progress: Progress) -> Iterator[Peaks]:
    runs = study.features.runs
    for done, name in enumerate(runs):
        progress.report("Looking for peaks", done, len(runs))
        yield study.store.get(records.RUN_PEAKS, name) or Peaks.empty()


def _cohort(study: Study) -> Cohort:
    cohort = study.cohort()
    if cohort is None:
        raise InputError("The study has no features yet. Align its runs first.")
    return cohort


def _places(study: Study) -> tuple[list[str], Floats]:
    rows = study.rows()
    places = [(row.mz, row.before.rt, study.features.entry(row.id).width) for row in rows]
    return [row.id for row in rows], np.array(places).reshape(-1, 3)


def _taken(study: Study) -> set[str]:
    return {*study.features.ids(), *study.store.keys(records.REVIEW), *study.store.keys(records.CUSTOM)}


def _reshaped(study: Study, feature_id: str) -> dict[str, Review]:
    """Bounds and pins belonged to the peak that the feature had before."""
    review = unaccepted(study.features.review(feature_id))
    return {feature_id: replace(review, pins={}, bounds=None, run_bounds={}, absent=())}


def _commit(
    study: Study,
    features: dict[str, Feature],
    data: Iterable[FeatureData],
    reviews: dict[str, Review],
    edit: Edit,
    progress: Progress,
) -> None:
    cohort, version = _cohort(study), study.store.digest(records.COHORT)
    customs = {name: custom(feature, cohort) for name, feature in features.items()}
    keys = [results_key(name, digest_of(made)) for name, made in customs.items()]
    results = stage_features(study, cohort, keys, data, progress)
    decisions: Writes = {(records.CUSTOM, name): made for name, made in customs.items()}
    for name, review in reviews.items():
        decisions |= review_writes(study, name, review)
    with study.store.lock:
        if study.store.digest(records.COHORT) != version:
            raise InputError(
                "The study was aligned again meanwhile, so nothing was changed. Please do it once more."
            )
        study.store.write(results)  # unseen until the decision points at them
        study.store.write(decisions, edit)
