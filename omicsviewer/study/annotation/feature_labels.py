"""A table's features, grouped into molecules by their isotopes and adducts."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from omicsviewer.methods.alignment.eics.traces import smooth_rows
from omicsviewer.methods.chemistry.metabolites import FeatureLabels, LabelParameters, label_features
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study import scales, tables
from omicsviewer.study.seen_labels import saw_labels
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study

STEP = "label"
ASSUMED_WIDTH = 10.0  # s, for a table that comes without its runs
_COMPARED_RUNS = 5  # those in which the weaker feature is strongest
_REACH_IN_WIDTHS = 1.5


@dataclass(frozen=True)
class LabelRequest:
    table: str
    parameters: LabelParameters = field(default_factory=LabelParameters)
    scale: str = "auto"
    polarity: int = 0  # of a table without runs: 1 or -1; with 0, only isotopes are labelled
    by_molecule: bool = False  # the new table keeps one feature of each molecule


@dataclass(frozen=True, eq=False)
class Labelled:
    """Arrays go by the table's features."""

    request: LabelRequest
    version: str
    table: Table  # linear
    mz: Floats
    rt: Floats
    labels: FeatureLabels
    has_eics: bool  # the features are the study's own

    @functools.cached_property
    def molecules(self) -> list[Ints]:
        """Each molecule's rows, its main feature first: one without heavy isotopes, in most samples, strongest."""
        values, labels = self.table.values, self.labels
        order = np.lexsort(
            (-np.nansum(values, axis=1), -(values > 0).sum(axis=1), labels.isotope > 0, labels.molecule)
        )
        return np.split(order, np.flatnonzero(np.diff(labels.molecule[order])) + 1)


@dataclass(frozen=True, eq=False)
class MoleculeEics:
    """Of one molecule's features, in the run where they are clearest."""

    run: str
    curves: list[tuple[Floats, Floats]]  # raw s and intensities, in the order of the rows asked for
    correlations: Floats  # (features, features), as the labelling saw them


LABELLING = Kind("labelling", LabelRequest)  # keyed by the table that it made


def why_not(study: Study, name: str) -> str:
    """Empty if the table can be labelled."""
    if saw_labels(study, name):
        return f"{name}: it has been purified, which changes the ratios of isotopes. Label an earlier table."
    if name != tables.AREAS and not {"mz", "rt"} <= tables.load(study, name, Progress()).annotations.keys():
        return (
            f"{name}: it does not give its features' m/z and time. Align runs, or open a table that has both."
        )
    return ""


def label(study: Study, request: LabelRequest, progress: Progress) -> Labelled:
    name = request.table
    if reason := why_not(study, name):
        raise InputError(reason)
    version, table = tables.version(study, name), scales.load_linear(study, name, request.scale, progress)
    mz, rt = places_of(table)
    cohort = study.cohort()
    own = tables.lineage(study, name)[0] == tables.AREAS and all(f in study.features for f in table.features)
    widths, polarity, correlate = np.full(len(mz), ASSUMED_WIDTH), request.polarity, None
    if own and cohort:
        widths = np.array([study.features.entry(feature).width for feature in table.features])
        polarity, correlate = cohort.polarity or polarity, _correlator(study, table, progress)
    with naming(name):
        labels = label_features(
            mz, rt, widths, table.values, correlate, polarity, request.parameters, progress
        )
    return Labelled(request, version, table, mz, rt, labels, own)


def eics(study: Study, labelled: Labelled, rows: Ints) -> MoleculeEics:
    features = [labelled.table.features[row] for row in rows]
    areas = np.array([study.features.current_peaks(feature).area for feature in features])
    run = int(np.log1p(np.nan_to_num(areas).clip(0)).sum(axis=0).argmax())
    cut = [study.evidence(feature).eics for feature in features]
    curves = [
        (each.raw_times[run, : each.counts[run]], each.intensities[run, : each.counts[run]]) for each in cut
    ]
    first, second = np.triu_indices(len(rows), 1)
    correlations = np.eye(len(rows))
    found = _correlator(study, labelled.table, Progress())(rows[first], rows[second])
    correlations[first, second] = correlations[second, first] = found
    return MoleculeEics(study.features.runs[run], curves, correlations)


def make_table(study: Study, labelled: Labelled, *, by_molecule: bool) -> str:
    """Add the table with its labels, in one edit. Returns its name."""
    request, labels, table = (
        replace(labelled.request, by_molecule=by_molecule),
        labelled.labels,
        labelled.table,
    )
    leaders = np.array([rows[0] for rows in labelled.molecules])
    notes = {
        "ion": labels.labels,
        "molecule": tuple(table.features[row] for row in leaders[labels.molecule]),
        "mass": tuple("" if np.isnan(mass) else f"{mass:.5f}" for mass in labels.neutral_mass),
    }
    table = replace(table, annotations=table.annotations | notes)
    description = [
        f"The {len(table.features):,} features were grouped into {len(leaders):,} molecules by the spacing, "
        "co-elution and ratios of their isotopes and adducts."
    ]
    if by_molecule:
        table = table.take_features(np.sort(leaders))
        description.append("Each molecule is represented by its most complete monoisotopic feature.")
    name, writes = tables.table_writes(
        study,
        "Molecules" if by_molecule else "Labelled",
        table,
        STEP,
        parent=request.table,
        parent_version=labelled.version,
        description=tuple(description),
        parameters=request.parameters.labelled(),
        scale="linear",
    )
    writes[LABELLING, name] = request
    study.store.write(writes, Edit("Label features", request.table, "", name))
    return name


def places_of(table: Table) -> tuple[Floats, Floats]:
    """Each feature's m/z and time; NaN where its cell holds no number."""
    mz, rt = (np.array([_number(text) for text in table.annotations[key]]) for key in ("mz", "rt"))
    return mz, rt


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


def _correlator(study: Study, table: Table, progress: Progress) -> Callable[[Ints, Ints], Floats]:
    """Two features' EICs are compared run by run, on raw times, so no alignment plays a part."""

    @functools.lru_cache(maxsize=256)
    def loaded(row: int) -> tuple[Floats, Floats, Floats, Floats, float]:
        feature = table.features[row]
        evidence, peaks = study.evidence(feature), study.features.current_peaks(feature)
        cut = evidence.eics
        smoothed = smooth_rows(np.asarray(cut.intensities, float), 1.0, cut.counts)
        return cut.raw_times, smoothed, peaks.apex, np.nan_to_num(peaks.area), evidence.feature.width

    def correlation(first: int, second: int) -> float:
        progress.check()
        (times, curves, apexes, areas, width), (other_times, others, _, other_areas, _) = map(
            loaded, (first, second)
        )
        weaker, found = np.minimum(areas, other_areas), []
        for run in np.argsort(-weaker, kind="stable")[: min(_COMPARED_RUNS, np.count_nonzero(weaker > 0))]:
            near = np.abs(times[run] - apexes[run]) <= _REACH_IN_WIDTHS * width
            pair = np.array([curves[run, near], np.interp(times[run, near], other_times[run], others[run])])
            if near.sum() > 3 and np.ptp(pair, axis=1).all():
                found.append(np.corrcoef(pair)[0, 1])
        return float(np.median(found)) if found else np.nan

    return lambda first, second: np.array(list(map(correlation, first.tolist(), second.tolist())), float)
