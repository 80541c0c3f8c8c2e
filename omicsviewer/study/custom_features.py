"""Features that the analyst made, and how they are carried into a reprocessed cohort."""

from dataclasses import replace

import numpy as np

from omicsviewer.model.arrays import Floats
from omicsviewer.model.feature import Feature
from omicsviewer.study import records
from omicsviewer.study.features import results_key
from omicsviewer.study.identity import place_of
from omicsviewer.study.records import Cohort, CustomFeature
from omicsviewer.study.study import Study


def custom(feature: Feature, cohort: Cohort) -> CustomFeature:
    return CustomFeature(
        place_of(feature, cohort.runs), feature, cohort.runs, _corrected(feature.detected, cohort)
    )


def carried_customs(study: Study, cohort: Cohort) -> dict[str, Feature]:
    """Each custom feature on the runs and time axis of `cohort`, by the key of its results."""
    with study.store.lock:
        return {
            results_key(name, study.store.digest(records.CUSTOM, name)): _carried(made, cohort)
            for name, made in study.store.all(records.CUSTOM).items()
        }


def _carried(made: CustomFeature, cohort: Cohort) -> Feature:
    """Runs that are new to it have no detected peak, and are filled."""
    feature, index = made.feature, {name: i for i, name in enumerate(cohort.runs)}
    now = np.array([index.get(name, -1) for name in made.runs])
    detected = np.full((len(cohort.runs), 3), np.nan)
    detected[now[now >= 0]] = feature.detected[now >= 0]
    neighbours = feature.neighbours.copy()
    neighbours[:, 0] = now[neighbours[:, 0].astype(int)]
    moves = _corrected(detected, cohort)[now[now >= 0]] - made.corrected_apexes[now >= 0]
    move = 0.0 if np.isnan(moves).all() else float(np.nanmedian(moves))
    return replace(
        feature,
        rt=feature.rt + move,
        window_start=feature.window_start + move,
        window_end=feature.window_end + move,
        detected=detected,
        neighbours=neighbours[neighbours[:, 0] >= 0],
    )


def _corrected(detected: Floats, cohort: Cohort) -> Floats:
    return np.array(
        [c.to_corrected(apex) for c, apex in zip(cohort.corrections, detected[:, 0], strict=True)]
    )
