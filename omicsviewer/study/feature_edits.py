"""The analyst's decisions on features. Each call is one edit: on disk when it returns, and undone as one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from omicsviewer.methods.alignment.realign import RealignParameters
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.study import records
from omicsviewer.study.features import outcome_of
from omicsviewer.study.records import Acceptance, AcceptedPeaks, Review
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study

Writes = dict[tuple[Kind[Any], str], object]


def set_verdict(study: Study, feature_ids: Sequence[str], verdict: Verdict) -> None:
    """Accepting takes the stored proposal where there is one, else the global alignment."""

    def judge(feature_id: str, review: Review) -> Writes:
        if verdict != Verdict.ACCEPTED:
            return review_writes(study, feature_id, replace(review, verdict=verdict, accepted=None))
        return accepting(study, feature_id, review)

    _edit(study, feature_ids, "Verdict", lambda review: review.verdict.value, verdict.value, judge)


def set_flag(study: Study, feature_ids: Sequence[str], flag: bool) -> None:
    """The analyst's own "this is misaligned". The feature is then pending until `steps.realign` solves it."""
    _edit(
        study,
        feature_ids,
        "Flag",
        lambda review: "flagged" if review.analyst_flag else "not flagged",
        "flagged" if flag else "not flagged",
        lambda feature_id, review: review_writes(study, feature_id, replace(review, analyst_flag=flag)),
    )


def set_note(study: Study, feature_id: str, note: str) -> None:
    _edit(
        study,
        [feature_id],
        "Note",
        lambda review: review.note,
        note,
        lambda feature_id, review: review_writes(study, feature_id, replace(review, note=note)),
    )


def request_realignment(study: Study, feature_ids: Sequence[str]) -> None:
    """Have ncGTW try features that nobody flagged."""
    _edit(
        study,
        feature_ids,
        "Realign",
        lambda review: "asked for" if review.wants_realignment else "",
        "asked for",
        lambda feature_id, review: review_writes(study, feature_id, replace(review, wants_realignment=True)),
    )


def set_parameters(study: Study, feature_id: str, parameters: RealignParameters | None) -> None:
    """Give one feature its own parameters, or with None the study's again. An acceptance lapses."""
    with study.store.lock:
        review = study.features.review(feature_id)
        changed = with_parameters(review, parameters)
        old, new = study.features.parameters(review).differences(study.features.parameters(changed))
        if old or not study.row(feature_id).in_queue or parameters is None:
            changed = changed if old else replace(review, parameters=parameters, wants_realignment=True)
            study.store.write(
                review_writes(study, feature_id, changed), Edit("Parameters", feature_id, old, new)
            )


def set_parameters_for_all(study: Study, parameters: RealignParameters, shown: str | None = None) -> None:
    """Features with parameters of their own keep them, except `shown`, where these were tried out."""
    with study.store.lock:
        writes: Writes = {(records.REALIGN_PARAMETERS, ""): parameters}
        if shown and study.features.review(shown).parameters:
            writes |= review_writes(study, shown, replace(study.features.review(shown), parameters=None))
        old, new = study.settings(records.REALIGN_PARAMETERS).differences(parameters)
        study.store.write(writes, Edit("Parameters", "all features", old, new))


def with_parameters(review: Review, parameters: RealignParameters | None) -> Review:
    return replace(unaccepted(review), parameters=parameters, wants_realignment=True)


def unaccepted(review: Review) -> Review:
    """For an edit that leads to a new alignment, which the analyst has yet to see."""
    return replace(review, verdict=Verdict.UNREVIEWED, accepted=None) if review.accepted else review


def review_writes(study: Study, feature_id: str, review: Review) -> Writes:
    writes: Writes = {(records.REVIEW, feature_id): None if review == Review(review.place) else review}
    if review.accepted is None:
        writes[records.ACCEPTED, feature_id] = None
    return writes


def accepting(study: Study, feature_id: str, review: Review, *, repaired: bool = False) -> Writes:
    """Keep the feature's peaks as they are under `review`. After a repair, it stays on the accepted axis."""
    was_realigned = review.accepted is not None and review.accepted.realigned
    _, before, proposal = study.features.alignments(feature_id, review, as_accepted=not repaired)
    if was_realigned and proposal is None:
        if repaired:
            raise InputError("This feature is still being realigned. Repair it when its result is shown.")
        return {}
    proposal = proposal if was_realigned or not repaired else None
    seen = proposal.alignment if proposal else before
    acceptance = Acceptance(
        outcome_of(seen),
        proposal is not None,
        study.features.parameters(review),
        study.store.digest(records.COHORT),
    )
    return {
        (records.REVIEW, feature_id): replace(review, verdict=Verdict.ACCEPTED, accepted=acceptance),
        (records.ACCEPTED, feature_id): AcceptedPeaks(study.features.runs, seen.peaks, seen.rt),
    }


def _edit(
    study: Study,
    feature_ids: Sequence[str],
    what: str,
    describe: Callable[[Review], str],
    new: str,
    change: Callable[[str, Review], Writes],
) -> None:
    with study.store.lock:
        reviews = {feature_id: study.features.review(feature_id) for feature_id in feature_ids}
        writes: Writes = {}
        for feature_id, review in reviews.items():
            writes |= change(feature_id, review)
        old = ", ".join(dict.fromkeys(map(describe, reviews.values())))
        study.store.write(writes, Edit(what, listed(list(reviews), "features"), old, new))


def listed(names: Sequence[str], noun: str) -> str:
    return ", ".join(names) if len(names) <= 3 else f"{len(names)} {noun}: {', '.join(names[:3])} and others"
