"""The analyst's repairs of one feature's peaks. Areas and scores follow at once; an acceptance follows too."""

from collections.abc import Sequence
from dataclasses import replace

from omicsviewer.model.errors import InputError
from omicsviewer.study import records
from omicsviewer.study.feature_edits import accepting, listed, review_writes, unaccepted
from omicsviewer.study.records import Review
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.study import Study


def set_bounds(study: Study, feature_id: str, start: float, end: float, *, realigned: bool = False) -> None:
    """Integration bounds for all runs, on the global axis or on the proposal's."""
    with study.store.lock:
        review = study.features.review(feature_id)
        _, before, proposal = study.features.alignments(
            feature_id, replace(review, bounds=None), as_accepted=False
        )
        view = study.feature(feature_id)
        on_proposal = realigned and proposal is not None and view.proposal is not None
        rt = proposal.alignment.rt if on_proposal and proposal else before.rt
        shown = view.proposal.alignment if on_proposal and view.proposal else view.before
        changed = replace(review, bounds=(float(min(start, end) - rt), float(max(start, end) - rt)))
        _write(
            study,
            feature_id,
            changed,
            Edit("Bounds", feature_id, _span(shown.start, shown.end), _span(start, end)),
        )


def set_run_bounds(study: Study, feature_id: str, run: str, start: float, end: float) -> None:
    """Integration bounds for one run, in raw seconds."""
    with study.store.lock:
        review, index = study.features.review(feature_id), _index(study, run)
        peaks = study.feature(feature_id).current.peaks
        changed = replace(
            review,
            run_bounds={**review.run_bounds, run: (float(min(start, end)), float(max(start, end)))},
            absent=tuple(name for name in review.absent if name != run),
        )
        old = _span(peaks.start[index], peaks.end[index])
        _write(study, feature_id, changed, Edit("Bounds", f"{feature_id} in {run}", old, _span(start, end)))


def set_absent(study: Study, feature_id: str, runs: Sequence[str], absent: bool) -> None:
    """Mark the peak absent in some runs, or take that mark off."""
    with study.store.lock:
        review = study.features.review(feature_id)
        for run in runs:
            _index(study, run)
        marked = {*review.absent, *runs} if absent else {*review.absent} - {*runs}
        old, new = ("automatic", "absent") if absent else ("absent", "automatic")
        edit = Edit("Peak", f"{feature_id} in {listed(runs, 'runs')}", old, new)
        _write(study, feature_id, replace(review, absent=tuple(sorted(marked))), edit)


def set_pin(study: Study, feature_id: str, run: str, raw_time: float | None) -> None:
    """Say where the apex is in one run, or with None no longer. The feature is then pending, and not accepted."""
    with study.store.lock:
        review, index = study.features.review(feature_id), _index(study, run)
        eics = study.evidence(feature_id).eics
        if (
            raw_time is not None
            and not eics.raw_times[index, 0] <= raw_time <= eics.raw_times[index, eics.counts[index] - 1]
        ):
            raise InputError(
                f"{raw_time:.1f} s lies outside this feature's EIC in {run}. Pin a point on its curve."
            )
        old, new = (f"{time:.1f} s" if time is not None else "" for time in (review.pins.get(run), raw_time))
        changed = with_pin(review, run, raw_time)
        study.store.write(
            review_writes(study, feature_id, changed), Edit("Pin", f"{feature_id} in {run}", old, new)
        )


def with_pin(review: Review, run: str, raw_time: float | None) -> Review:
    """Also for a preview through `steps.realign.propose_for`. A pin outranks that run's earlier repairs."""
    pins = {name: time for name, time in review.pins.items() if name != run}
    if raw_time is None:
        return replace(unaccepted(review), pins=pins) if run in review.pins else review
    return replace(
        unaccepted(review),
        pins={**pins, run: float(raw_time)},
        wants_realignment=True,
        run_bounds={name: bounds for name, bounds in review.run_bounds.items() if name != run},
        absent=tuple(name for name in review.absent if name != run),
    )


def clear_repairs(study: Study, feature_id: str) -> None:
    """Back to automatic bounds, with no pins and no absent marks."""
    with study.store.lock:
        review = study.features.review(feature_id)
        changed = replace(
            unaccepted(review) if review.pins else review, pins={}, bounds=None, run_bounds={}, absent=()
        )
        _write(study, feature_id, changed, Edit("Repairs", feature_id, "manual", "automatic"))


def discard_unmatched(study: Study, feature_ids: Sequence[str]) -> None:
    """Forget decisions on features that the study no longer has."""
    writes = {(kind, name): None for kind in (records.REVIEW, records.ACCEPTED) for name in feature_ids}
    study.store.write(writes, Edit("Discard unmatched decisions", listed(feature_ids, "features")))


def _write(study: Study, feature_id: str, review: Review, edit: Edit) -> None:
    if review == study.features.review(feature_id):
        return
    study.features.alignments(
        feature_id, review
    )  # raises for bounds that make no sense, before they are stored
    writes = (
        accepting(study, feature_id, review, repaired=True)
        if review.accepted
        else review_writes(study, feature_id, review)
    )
    study.store.write(writes, edit)


def _index(study: Study, run: str) -> int:
    if run not in study.features.runs:
        raise InputError(f"{run} is not among the aligned runs. Align again to include it.")
    return study.features.runs.index(run)


def _span(start: float, end: float) -> str:
    return f"{min(start, end):.1f} to {max(start, end):.1f} s"
