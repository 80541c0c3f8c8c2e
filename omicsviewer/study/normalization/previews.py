"""What is drawn of a normalization or an imputation before it is applied."""

import math
from dataclasses import dataclass, replace

import numpy as np

from omicsviewer.methods.imputation.diagnosis import diagnose
from omicsviewer.methods.imputation.result import Diagnosis, Imputed
from omicsviewer.methods.normalization import diagnostics
from omicsviewer.methods.normalization.gaps import logs_of, mean_of
from omicsviewer.methods.normalization.result import Normalized
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import naming
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study.factors import ordered_samples
from omicsviewer.study.normalization.imputing import Imputer, ImputeRequest
from omicsviewer.study.normalization.normalizing import ALL_METHODS, Normalizer, NormalizeRequest
from omicsviewer.study.normalization.run_order import RunOrder
from omicsviewer.study.study import Study

_FEWEST_QCS = 3  # for an RSD
_MAP_BLOCKS = (240, 360)  # no more than the map has pixels, so that no gap falls between them


def median_of(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else math.nan


@dataclass(frozen=True)
class Quality:
    rsd: Floats  # (features,) in percent
    points: Floats  # (samples, 2) principal components
    explained: Floats  # (2,) in percent

    @classmethod
    def of(cls, values: Floats, judged: Bools, used: Bools) -> "Quality":
        """The components are those of the `used` columns. The others would take them over, and are projected."""
        components = diagnostics.principal_components(values[:, used])
        scores, logs = components.scores, logs_of(values)
        centred = np.nan_to_num(logs - mean_of(logs[:, used])[:, None], copy=False)
        loadings = centred[:, used] @ scores / np.maximum((scores**2).sum(0), np.finfo(float).tiny)
        return cls(diagnostics.qc_rsd(values, judged), centred.T @ loadings, components.explained)


@dataclass(frozen=True)
class NormalizePreview:
    source: Normalizer
    request: NormalizeRequest
    result: Normalized
    runs: RunOrder
    reasons: dict[int, str]  # by column, why an injection is out of the fit
    used: Bools  # (samples,) the others
    rsd_of: str  # "QCs", or without them "samples"
    before: Quality
    after: Quality  # corrected, but not transformed or scaled
    worst_first: Ints  # by the RSD before, so that the list stays put from method to method

    @property
    def table(self) -> Table:
        return self.source.table

    @property
    def method_label(self) -> str:
        return ALL_METHODS[self.request.method][0]

    @property
    def warnings(self) -> list[str]:
        injections = self.source.injections
        lacks = ["QCs (type qc)"] * (not injections.is_qc.any())
        lacks += ["the run order (order)"] * bool(np.isnan(injections.order).any())
        advice = f"The sample sheet does not give {' or '.join(lacks)}. Import one that does."
        return [advice] * bool(lacks) + list(self.result.warnings)

    @property
    def summary(self) -> list[str]:
        kept = self.result.kept
        return [
            f"{kept.sum():,} of {len(kept):,} features kept",
            f"QCs: {self.runs.is_qc.sum():,}",
            f"out of the fit: {len(self.reasons):,}",
        ]


def preview_normalization(
    study: Study, request: NormalizeRequest, earlier: NormalizePreview | None, progress: Progress
) -> NormalizePreview:
    """What `earlier` has worked out is used again where it still holds."""
    if earlier and not earlier.source.serves(request):
        earlier = None
    source = earlier.source if earlier else Normalizer(study, request, progress)
    table, result = source.table, source.run(request, progress)
    plain = replace(request, parameters=replace(request.parameters, transform="none", scaling="none"))
    corrected = result.values if result.linear else source.run(plain, progress).values
    reasons = {one.column: one.reason for one in result.left_out}
    reasons |= {
        column: "excluded by you" for column, name in enumerate(table.samples) if name in request.excluded
    }
    used = ~np.isin(np.arange(len(table.samples)), list(reasons))
    has_qcs = (source.injections.is_qc & used).sum() >= _FEWEST_QCS
    judged = used & (source.injections.is_qc if has_qcs else source.injections.is_sample)
    progress.check()
    before = (
        earlier.before if earlier and earlier.reasons == reasons else Quality.of(table.values, judged, used)
    )
    progress.check()
    return NormalizePreview(
        source,
        request,
        result,
        earlier.runs if earlier else RunOrder.of(ordered_samples(study, table.samples)),
        reasons,
        used,
        "QCs" if has_qcs else "samples",
        before,
        Quality.of(corrected, judged, used),
        np.argsort(-before.rsd, kind="stable"),
    )


@dataclass(frozen=True)
class Gaps:
    """Where values are missing, or were until they were imputed."""

    features: tuple[str, ...]
    missing: int  # cells that still are
    counts: Ints  # (features,)
    rows: Ints  # of the table, lowest level first
    injections: int
    shares: Floats  # (blocks of `rows`, blocks of injections in run order)

    @classmethod
    def of(cls, table: Table, columns: Ints) -> "Gaps":
        missing = np.isnan(table.values)
        gaps = missing if table.imputed is None else missing | table.imputed
        rows = np.argsort(np.nan_to_num(mean_of(table.values), nan=-np.inf), kind="stable")
        shares: Floats = gaps[rows][:, columns].astype(np.float32)
        for axis, most in enumerate(_MAP_BLOCKS):
            size = shares.shape[axis]
            edges = np.linspace(0, size, min(size, most) + 1).astype(int)
            sums = np.add.reduceat(shares, edges[:-1], axis)
            shares = sums / np.expand_dims(np.diff(edges), 1 - axis)
        return cls(table.features, int(missing.sum()), gaps.sum(1), rows, len(columns), shares)


@dataclass(frozen=True)
class ImputePreview:
    source: Imputer
    request: ImputeRequest
    result: Imputed | None  # None until it is known, and if nothing is missing
    runs: RunOrder
    gaps: Gaps
    diagnosis: Diagnosis | None  # likewise

    @property
    def table(self) -> Table:
        return self.source.table

    @property
    def worst_first(self) -> Ints:
        return np.argsort(-self.gaps.counts, kind="stable")

    @property
    def warnings(self) -> list[str]:
        return list(self.result.warnings) if self.result else []

    @property
    def summary(self) -> list[str]:
        imputed = self.gaps.counts.sum() - self.gaps.missing
        missing = f"{self.gaps.missing:,} of {self.table.values.size:,} values missing"
        return [missing, f"{imputed:,} imputed earlier"] if imputed else [missing]


def preview_imputation(
    study: Study, request: ImputeRequest, earlier: ImputePreview | None, progress: Progress
) -> ImputePreview:
    """`progress.partial` gets the map, and then the diagnosis, which are known long before the result."""
    if earlier and not earlier.source.serves(request):
        earlier = None
    source = earlier.source if earlier else Imputer(study, request, progress)
    runs = RunOrder.of(ordered_samples(study, source.table.samples))
    same_order = earlier and np.array_equal(earlier.runs.columns, runs.columns)
    gaps = earlier.gaps if earlier and same_order else Gaps.of(source.table, runs.columns)
    preview = ImputePreview(source, request, None, runs, gaps, earlier.diagnosis if earlier else None)
    if not gaps.missing:
        return preview
    if preview.diagnosis is None:
        progress.partial(preview)
        with naming(request.table):
            diagnosis = diagnose(source.table.values, logged=source.logged, progress=progress)
        preview = replace(preview, diagnosis=diagnosis)
        progress.partial(preview)
    return replace(preview, result=source.run(request, progress))
