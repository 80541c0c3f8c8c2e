"""What belongs to one cohort alone. It is carried over to the same runs and tables, and to no others."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np

from omicsviewer.model.errors import InputError
from omicsviewer.model.peak_list import PeakList
from omicsviewer.model.progress import Progress
from omicsviewer.model.samples import SAMPLE_TYPES, Sample
from omicsviewer.study import records, tables
from omicsviewer.study.annotation import records as annotation
from omicsviewer.study.annotation.records import MoleculeReview
from omicsviewer.study.custom_features import carried_customs
from omicsviewer.study.deconvolution.solutions import REFERENCES, References
from omicsviewer.study.feature_edits import Writes, listed
from omicsviewer.study.features import feature_of
from omicsviewer.study.identity import new_id
from omicsviewer.study.recipes.plain import one_of
from omicsviewer.study.records import AcceptedPeaks, CustomFeature, FeatureData, Place, Review
from omicsviewer.study.steps.align import align
from omicsviewer.study.steps.detect import run_ref
from omicsviewer.study.steps.integrate import stage_features
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.study import Study

_CURRENT = "current"  # in place of a digest: accepted on the alignment that the study had when it was saved


@dataclass(frozen=True)
class KnownRun:
    content: str  # hash of the file; empty for one that was gone before it was ever read
    excluded: bool = False
    note: str = ""


@dataclass(frozen=True)
class OneCohort:
    runs: dict[str, KnownRun] = field(default_factory=dict)
    tables: dict[str, str] = field(default_factory=dict)  # digest of each opened table
    sheet: tuple[Sample, ...] = ()
    peak_list: PeakList | None = None  # another tool's peaks, or targets from reviewed molecules
    # Features whose identifiers do not follow from their places, as after aligning again in mid-review.
    identifiers: dict[str, Place] = field(default_factory=dict)
    reviews: dict[str, Review] = field(default_factory=dict)
    accepted_peaks: dict[str, AcceptedPeaks] = field(default_factory=dict)
    custom_features: dict[str, CustomFeature] = field(default_factory=dict)
    # A merge overlays the EICs of its parts, which cutting the runs again would not give.
    merged_eics: dict[str, FeatureData] = field(default_factory=dict)
    molecule_reviews: dict[str, MoleculeReview] = field(default_factory=dict)
    references: References | None = None

    def __post_init__(self) -> None:
        for sample in self.sheet:
            one_of(sample.type, SAMPLE_TYPES, "sample type")
        for name, review in self.reviews.items():
            kept = self.accepted_peaks.get(name)
            shapes = {values.shape for values in vars(kept.peaks).values()} if kept else set()
            if review.accepted and not (kept and shapes == {(len(kept.runs),)}):
                raise InputError(f"the accepted peaks of {name} are not whole. Save the recipe again.")
        for name, made in self.custom_features.items():
            shapes = {made.feature.detected.shape, (*made.corrected_apexes.shape, 3)}
            if shapes != {(len(made.runs), 3)} or made.feature.neighbours.shape[1:] != (4,):
                raise InputError(f"the feature {name} is not whole. Save the recipe again.")
        for name, data in self.merged_eics.items():
            shapes = {data.first_scans.shape, data.counts.shape, data.intensities.shape[:-1]}
            if shapes != {data.feature.detected.shape[:1]}:
                raise InputError(f"the EICs of {name} are not whole. Save the recipe again.")

    def decisions_on_runs(self) -> list[str]:
        """In words."""
        excluded = [name for name, run in self.runs.items() if run.excluded]
        counts = {
            "verdicts, notes and repairs of features": len(self.reviews),
            "features that were split, merged or added": len(self.custom_features),
            "verdicts and corrections of molecules": len(self.molecule_reviews),
        }
        words = [f"{what} ({count:,})" for what, count in counts.items() if count]
        words += [f"the exclusion of {listed(excluded, 'runs')}"] if excluded else []
        foreign = self.peak_list and self.peak_list.runs and self.peak_list.source
        return words + ([f"the peaks of {foreign}, which are detected anew"] if foreign else [])


def cohort_of(study: Study, progress: Progress) -> OneCohort:
    store, peaks = study.store, study.store.get(records.PEAK_LIST)
    molecule_reviews = store.all(annotation.REVIEW)
    places = {key: entry.place for key, entry in store.all(records.FEATURE).items() if feature_of(key) == key}
    return OneCohort(
        {
            run.name: KnownRun(_content_as_read(study, run.name, progress), run.file.excluded, run.file.note)
            for run in study.runs()
        },
        {name: tables.version(study, name) for name in opened_tables(study)},
        tuple(store.all(records.SAMPLE).values()),
        peaks if peaks and (peaks.runs or (molecule_reviews and molecules_behind(peaks))) else None,
        {name: place for name, place in places.items() if name != new_id(place.mz, place.rt, set())},
        _with_cohort(store.all(records.REVIEW), store.digest(records.COHORT), _CURRENT),
        store.all(records.ACCEPTED),
        store.all(records.CUSTOM),
        _merged_eics(study),
        molecule_reviews,
        store.get(REFERENCES),
    )


def _merged_eics(study: Study) -> dict[str, FeatureData]:
    """Of merged features, and of others at their m/z, which may have been split from them."""
    made = {name: custom.feature for name, custom in study.store.all(records.CUSTOM).items()}
    merged = [made[r.merged_into] for r in study.store.all(records.REVIEW).values() if r.merged_into in made]
    return {
        name: study.features.data(name)
        for name, feature in made.items()
        if study.features.was_found(name) and any(m.mz_low <= feature.mz <= m.mz_high for m in merged)
    }


def opened_tables(study: Study) -> list[str]:
    return [name for name, entry in tables.entries(study).items() if entry.step == "import"]


def molecules_behind(peaks: PeakList) -> str:
    """The kind of molecule that these targets were made from; empty if they came from a file."""
    return next((kind for kind in annotation.KINDS if peaks.source == f"the {kind}"), "")


def _content_as_read(study: Study, name: str, progress: Progress) -> str:
    ref = run_ref(study, name)
    return ref.content_hash or (ref.identified(progress).content_hash if ref.path.exists() else "")


def _with_cohort(reviews: dict[str, Review], old: str, new: str) -> dict[str, Review]:
    return {
        name: replace(review, accepted=replace(review.accepted, cohort=new))
        if review.accepted and review.accepted.cohort == old
        else review
        for name, review in reviews.items()
    }


def recognise_runs(study: Study, cohort: OneCohort, progress: Progress) -> dict[str, str]:
    """The recipe's name for each of the study's runs; empty unless they are its runs. Excluded ones may lack."""
    names, found, runs = defaultdict(list), dict[str, str](), study.runs()
    for name, known in cohort.runs.items():
        names[known.content].append(name)
    for done, run in enumerate(runs):
        progress.report("Looking for the recipe's runs", done, len(runs))
        ref = run_ref(study, run.name)
        same = names[(ref.identified(progress) if ref.path.exists() else ref).content_hash]
        if not same:
            return {}
        found[run.name] = same.pop(same.index(run.name) if run.name in same else 0)
    lacking = cohort.runs.keys() - found.values()
    return found if all(cohort.runs[name].excluded for name in lacking) else {}


def rename_runs(study: Study, names: dict[str, str]) -> None:
    """Only for a study without results, since those are kept by the runs' names."""
    store, kinds = study.store, (records.RUN, records.SAMPLE)
    writes: Writes = {(kind, old): None for kind in kinds for old in names}
    for old, new in names.items():
        writes[records.RUN, new] = store.require(records.RUN, old)
        writes[records.SAMPLE, new] = replace(study.sample(old), name=new)
    store.write(writes, Edit("Name runs", "as in the recipe"))


def has_reviews(study: Study) -> bool:
    return any(study.store.keys(kind) for kind in (records.REVIEW, records.CUSTOM, annotation.REVIEW))


def carry_run_decisions(study: Study, cohort: OneCohort) -> None:
    """Those that need no alignment first."""
    writes: Writes = {(annotation.REVIEW, key): review for key, review in cohort.molecule_reviews.items()}
    for run in study.runs():
        known = cohort.runs[run.name]
        writes[records.RUN, run.name] = replace(run.file, excluded=known.excluded, note=known.note)
    study.store.write(writes, Edit("Recipe", "decisions on runs"))


def carry_sheet(study: Study, cohort: OneCohort, samples: set[str]) -> list[str]:
    """Returns the samples of which the study had said something else."""
    rows = {sample.name: sample for sample in cohort.sheet}
    replaced = [name for name in sorted(samples) if study.sample(name) not in (Sample(name), rows.get(name))]
    writes: Writes = {(records.SAMPLE, name): rows.get(name) for name in samples}
    study.store.write(writes, Edit("Sample sheet", "from the recipe"))
    return replaced


def align_as_before(study: Study, cohort: OneCohort, progress: Progress, workers: int | None) -> list[str]:
    """Align, and then lay the decisions over the features, in the order in which the analyst did."""
    store = study.store
    # A review hands its identifier to the feature that is found at its place.
    marks: Writes = {(records.REVIEW, name): Review(place) for name, place in cohort.identifiers.items()}
    store.write(marks)
    try:
        warnings = align(study, progress, workers=workers)
    finally:
        store.write({key: None for key, mark in marks.items() if store.get(*key) == mark})
    reviews = _with_cohort(cohort.reviews, _CURRENT, store.digest(records.COHORT))
    writes: Writes = {(records.REVIEW, name): review for name, review in reviews.items()}
    writes |= {(records.ACCEPTED, name): peaks for name, peaks in cohort.accepted_peaks.items()}
    writes |= {(records.CUSTOM, name): made for name, made in cohort.custom_features.items()}
    store.write(writes, Edit("Recipe", "verdicts and repairs"))
    _restore_merged(study, cohort, progress)
    return warnings + (align(study, progress, workers=workers) if writes else [])


def _restore_merged(study: Study, cohort: OneCohort, progress: Progress) -> None:
    """Where an edited recipe has moved a feature, it is cut from the runs instead."""
    aligned = study.store.require(records.COHORT)
    kept = {
        key: data
        for key, now in carried_customs(study, aligned).items()
        if (data := cohort.merged_eics.get(feature_of(key)))
        and data.feature.rt == now.rt
        and np.array_equal(data.feature.detected, now.detected, equal_nan=True)
    }
    study.store.write(stage_features(study, aligned, list(kept), kept.values(), progress))
