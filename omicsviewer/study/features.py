"""A feature as the analyst sees it: the results, with the decisions laid over them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from omicsviewer.methods.alignment.eics.cutting import ScanTimes
from omicsviewer.methods.alignment.eics.integration import reintegrate
from omicsviewer.methods.alignment.eics.scores import area_cv, repeated_runs
from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Alignment, Evidence, Origin, Realignment, RunPeaks, Verdict
from omicsviewer.study import records
from omicsviewer.study.records import (
    AcceptedPeaks,
    Cohort,
    FeatureData,
    FeatureEntry,
    Outcome,
    ProposalEntry,
    Review,
)
from omicsviewer.study.storage.store import Change, Store, digest_of


@dataclass(frozen=True)
class FeatureRow:
    """One line of the feature list."""

    id: str
    mz: float
    flagged: bool  # by the detector
    p_value: float
    reason: str  # why it is flagged
    height: float
    review: Review
    before: Outcome  # on the globally corrected axis
    proposal: ProposalEntry | None  # what ncGTW proposes, whether or not it is used
    realigned: bool  # the areas rest on the proposal
    current: Outcome  # of the alignment that the areas rest on
    pending: bool  # a proposal is wanted and not yet solved

    @property
    def rt(self) -> float:
        return self.current.rt

    @property
    def verdict(self) -> Verdict:
        return self.review.verdict

    @property
    def in_queue(self) -> bool:
        return self.flagged or self.review.analyst_flag or self.review.wants_realignment

    @property
    def priority(self) -> tuple[bool, float]:
        """Sorts worst first: the queue, and within it the poorest correlation."""
        correlation = self.before.scores.correlation
        return not self.in_queue, 1.0 if math.isnan(correlation) else correlation


@dataclass(frozen=True)
class FeatureView:
    """All there is to draw of one feature. The analyst's bounds are applied to both alignments."""

    row: FeatureRow
    runs: tuple[str, ...]  # names, in the order of every per-run array
    evidence: Evidence
    before: Alignment
    proposal: Realignment | None
    parameters: RealignParameters  # its own, else the study's

    @property
    def current(self) -> Alignment:
        return self.proposal.alignment if self.row.realigned and self.proposal else self.before


def outcome_of(alignment: Alignment) -> Outcome:
    return Outcome(alignment.rt, alignment.scores, int(np.sum(alignment.peaks.origin != Origin.ABSENT)))


def scan_times(cohort: Cohort) -> ScanTimes:
    return ScanTimes.of(cohort.scan_times, cohort.scan_offsets, cohort.corrections)


def evidence_of(data: FeatureData, cohort: Cohort, times: ScanTimes) -> Evidence:
    return Evidence(data.feature, times.eics(data.first_scans, data.counts, data.intensities), cohort.design)


class Features:
    """Reads features from a store, and keeps their rows until a write outdates them."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._rows: dict[str, FeatureRow] = {}
        self._cohort: tuple[Cohort, ScanTimes] | None = None
        store.subscribe(self._forget)

    def _forget(self, change: Change) -> None:
        if change.touches(records.COHORT):
            self._cohort = None
        if change.touches(records.COHORT, records.REALIGN_PARAMETERS):
            self._rows.clear()
        for feature_id in changed_features(change):
            self._rows.pop(feature_id, None)

    def _cohort_and_times(self) -> tuple[Cohort, ScanTimes]:
        if self._cohort is None:
            cohort = self._store.require(records.COHORT)
            self._cohort = cohort, scan_times(cohort)
        return self._cohort

    @property
    def runs(self) -> tuple[str, ...]:
        with self._store.lock:
            return self._cohort_and_times()[0].runs

    def __contains__(self, feature_id: str) -> bool:
        with self._store.lock:
            review = self._store.get(records.REVIEW, feature_id)
            return self.was_found(feature_id) and not (review and review.merged_into)

    def was_found(self, feature_id: str) -> bool:
        return bool(self._store.digest(records.FEATURE, self._results(feature_id)))

    def _results(self, feature_id: str) -> str:
        return results_key(feature_id, self._store.digest(records.CUSTOM, feature_id))

    def entry(self, feature_id: str) -> FeatureEntry:
        return self._store.require(records.FEATURE, self._results(feature_id))

    def data(self, feature_id: str) -> FeatureData:
        return self._store.require(records.FEATURE_DATA, self._results(feature_id))

    def ids(self) -> list[str]:
        """Those that the study has results for, whether or not they are listed."""
        return list(dict.fromkeys(map(feature_of, self._store.keys(records.FEATURE))))

    def unmatched(self) -> dict[str, Review]:
        """Decisions on features that the last alignment did not find. They return if the feature does."""
        with self._store.lock:
            reviews = self._store.all(records.REVIEW)
            return {name: r for name, r in reviews.items() if not self.was_found(name) and not r.merged_into}

    def rows(self) -> list[FeatureRow]:
        rows = []
        for feature_id in self.ids():
            with self._store.lock:  # row by row, so that the window is not locked out meanwhile
                if known := self._rows.get(feature_id):
                    rows.append(known)
                elif feature_id in self:
                    rows.append(self.row(feature_id))
        return sorted(rows, key=lambda row: (row.mz, row.before.rt))

    def row(self, feature_id: str) -> FeatureRow:
        with self._store.lock:
            if feature_id not in self._rows:
                self._rows[feature_id] = self._make_row(feature_id)
            return self._rows[feature_id]

    def review(self, feature_id: str) -> Review:
        if feature_id not in self:
            raise InputError(f"{self._store.path}: the study has no feature {feature_id!r}.")
        stored = self._store.get(records.REVIEW, feature_id)
        return stored or Review(self.entry(feature_id).place)

    def parameters(self, review: Review) -> RealignParameters:
        if review.accepted and review.accepted.realigned:
            return review.accepted.parameters
        return review.parameters or self._store.get(records.REALIGN_PARAMETERS) or RealignParameters()

    def proposal_key(self, feature_id: str, review: Review) -> str:
        """Names all that a proposal depends on, so an undo finds the earlier one still there."""
        data = [
            self._store.digest(records.COHORT),
            self._store.digest(records.FEATURE_DATA, self._results(feature_id)),
        ]
        return f"{feature_id}/{digest_of([data, self.parameters(review), sorted(review.pins.items())])}"

    def evidence(self, feature_id: str) -> Evidence:
        with self._store.lock:
            data, (cohort, times) = (
                self.data(feature_id),
                self._cohort_and_times(),
            )
        return evidence_of(data, cohort, times)

    def baseline(self, feature_id: str, evidence: Evidence) -> Alignment:
        """The global alignment without the analyst's edits."""
        return replace(
            self._store.require(records.BASELINE, self._results(feature_id)),
            times=evidence.eics.corrected_times,
        )

    def view(self, feature_id: str) -> FeatureView:
        with self._store.lock:
            row = self.row(feature_id)
            evidence, before, proposal = self.alignments(feature_id, row.review)
            return FeatureView(row, self.runs, evidence, before, proposal, self.parameters(row.review))

    def current_peaks(self, feature_id: str) -> RunPeaks:
        """The peaks that are exported. Most features need no EIC read for it."""
        with self._store.lock:
            row = self.row(feature_id)
            if row.realigned or row.review.accepted or row.review.changes_peaks:
                return self.view(feature_id).current.peaks
            return self.baseline_peaks(feature_id)

    def baseline_peaks(self, feature_id: str) -> RunPeaks:
        return self._store.require(records.BASELINE, self._results(feature_id)).peaks

    def alignments(
        self, feature_id: str, review: Review, *, as_accepted: bool = True
    ) -> tuple[Evidence, Alignment, Realignment | None]:
        """The feature as it is under `review`, which need not be the stored one."""
        evidence = self.evidence(feature_id)
        before = self.edited(evidence, self.baseline(feature_id, evidence), review)
        proposal = None
        if self._wants_proposal(feature_id, review):
            proposal = self._store.get(records.PROPOSAL, self.proposal_key(feature_id, review))
        if proposal:
            proposal = replace(proposal, alignment=self.edited(evidence, proposal.alignment, review))
        if review.accepted and as_accepted:
            kept = self._store.require(records.ACCEPTED, feature_id)
            if not review.accepted.realigned:
                before = _with_accepted(evidence, before, kept, self.runs)
            elif proposal:
                proposal = replace(
                    proposal, alignment=_with_accepted(evidence, proposal.alignment, kept, self.runs)
                )
        return evidence, before, proposal

    def edited(self, evidence: Evidence, alignment: Alignment, review: Review) -> Alignment:
        """`alignment` with the analyst's bounds and absent marks."""
        if not review.changes_peaks:
            return alignment
        index = {name: i for i, name in enumerate(self.runs)}
        bounds = review.bounds and (alignment.rt + review.bounds[0], alignment.rt + review.bounds[1])
        return reintegrate(
            evidence,
            alignment,
            bounds=bounds,
            run_bounds={index[run]: limits for run, limits in review.run_bounds.items() if run in index},
            absent=[index[run] for run in review.absent if run in index],
        )

    def _wants_proposal(self, feature_id: str, review: Review) -> bool:
        asked = review.analyst_flag or review.wants_realignment
        used = review.accepted is not None and review.accepted.realigned
        return asked or used or self.entry(feature_id).flagged

    def _make_row(self, feature_id: str) -> FeatureRow:
        review, entry = self.review(feature_id), self.entry(feature_id)
        wanted = self._wants_proposal(feature_id, review)
        proposal = (
            self._store.get(records.PROPOSAL_ENTRY, self.proposal_key(feature_id, review)) if wanted else None
        )
        before, accepted = entry.before, review.accepted
        reprocessed = accepted is not None and accepted.cohort != self._store.digest(records.COHORT)
        if review.changes_peaks or reprocessed:
            _, baseline, realignment = self.alignments(feature_id, review)
            before = outcome_of(baseline)
            if proposal and realignment:
                proposal = replace(proposal, outcome=outcome_of(realignment.alignment))
        if accepted:
            realigned = accepted.realigned
        else:
            realigned = (
                review.verdict == Verdict.UNREVIEWED and entry.flagged and bool(proposal and proposal.helps)
            )
        current = before
        if realigned:
            current = proposal.outcome if proposal else accepted.outcome if accepted else before
        pending = wanted and proposal is None and review.verdict != Verdict.EXCLUDED
        found = (entry.place.mz, entry.flagged, entry.p_value, entry.reason, entry.height)
        return FeatureRow(feature_id, *found, review, before, proposal, realigned, current, pending)


def results_key(feature_id: str, custom_digest: str) -> str:
    """A custom feature's results lie beside the automatic ones, which an undo goes back to."""
    return f"{feature_id}/{custom_digest}" if custom_digest else feature_id


def feature_of(key: str) -> str:
    return key.partition("/")[0]


def changed_features(change: Change) -> set[str]:
    """The features whose rows a write touched, some of which may be new or gone.

    A new cohort or new study parameters touch all, besides.
    """
    kinds = (records.FEATURE, records.PROPOSAL_ENTRY, records.REVIEW, records.ACCEPTED, records.CUSTOM)
    return {feature_of(key) for kind in kinds for key in change.of(kind)}


def _with_accepted(
    evidence: Evidence, alignment: Alignment, kept: AcceptedPeaks, runs: tuple[str, ...]
) -> Alignment:
    """`alignment` with the accepted peaks in place of its own, in the runs that the analyst saw."""
    index = {name: i for i, name in enumerate(kept.runs)}
    source = np.array([index.get(name, -1) for name in runs])
    seen = source >= 0
    accepted = replace(kept.peaks, aligned_apex=kept.peaks.aligned_apex + (alignment.rt - kept.rt))
    peaks = RunPeaks(
        **{
            name: np.where(seen, values[source], getattr(alignment.peaks, name))
            for name, values in vars(accepted).items()
        }
    )
    times = alignment.times.copy()
    for run in np.flatnonzero(np.abs(peaks.aligned_apex - alignment.peaks.aligned_apex) > 1e-3):
        times[run] += peaks.aligned_apex[run] - np.interp(
            peaks.apex[run], evidence.eics.raw_times[run], times[run]
        )
    scores = replace(alignment.scores, cv=area_cv(peaks.area[repeated_runs(evidence.design)]))
    return replace(alignment, times=times, peaks=peaks, scores=scores)
