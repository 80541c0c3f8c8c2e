"""Has ncGTW propose a realignment: for all features that wait for one, or for one while a slider moves."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace

from omicsviewer.methods.alignment.realign import RealignParameters, realign_feature
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Alignment, Evidence, Realignment, Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import records
from omicsviewer.study.feature_edits import request_realignment, with_parameters
from omicsviewer.study.features import outcome_of
from omicsviewer.study.records import ProposalEntry, Review
from omicsviewer.study.study import Study
from omicsviewer.study.workers import Workers, default_workers

_PROCESSES_FROM_EICS = 10_000  # fewer are solved before worker processes have paid for their start


@dataclass(frozen=True)
class Proposal:
    """A solve that is not in the study until it is given to `keep`."""

    feature_id: str
    key: str
    solved: Realignment
    shown: Realignment  # with the analyst's bounds applied


@dataclass(frozen=True)
class _Task:
    """All that a solve needs, so that it can run in another process or on another machine."""

    feature_id: str
    key: str
    evidence: Evidence
    before: Alignment
    parameters: RealignParameters
    pins: dict[int, float]
    known: Realignment | None


def propose(
    study: Study, feature_id: str, progress: Progress, parameters: RealignParameters | None = None
) -> Proposal:
    """Solve with the feature's present parameters, or preview others. Writes nothing."""
    review = study.features.review(feature_id)
    return propose_for(
        study, feature_id, with_parameters(review, parameters) if parameters else review, progress
    )


def propose_for(study: Study, feature_id: str, review: Review, progress: Progress) -> Proposal:
    task = _task(study, feature_id, review)
    solved = _solve(task, progress)
    shown = replace(solved, alignment=study.features.edited(task.evidence, solved.alignment, review))
    return Proposal(feature_id, task.key, solved, shown)


def _task(study: Study, feature_id: str, review: Review) -> _Task:
    features = study.features
    with study.store.lock:
        key, evidence = features.proposal_key(feature_id, review), features.evidence(feature_id)
        before, parameters = features.baseline(feature_id, evidence), features.parameters(review)
        pins = {i: review.pins[name] for i, name in enumerate(features.runs) if name in review.pins}
        return _Task(
            feature_id, key, evidence, before, parameters, pins, study.store.get(records.PROPOSAL, key)
        )


def _tasks(study: Study, feature_ids: list[str]) -> Iterator[_Task]:
    for name in feature_ids:
        with study.store.lock:  # the analyst may merge a feature away while others are solved
            task = _task(study, name, study.features.review(name)) if name in study.features else None
        if task:
            yield task


def _solve(task: _Task, progress: Progress) -> Realignment:
    return task.known or realign_feature(
        task.evidence, task.before, task.parameters, pins=task.pins, progress=progress
    )


def keep(study: Study, proposal: Proposal) -> None:
    """Store a solve. The feature shows it whenever its parameters and pins are those it was solved with."""
    _keep(study, proposal.key, proposal.solved)


def _keep(study: Study, key: str, solved: Realignment) -> None:
    entry = ProposalEntry(outcome_of(solved.alignment), solved.helps, solved.reason)
    study.store.remember({(records.PROPOSAL, key): solved, (records.PROPOSAL_ENTRY, key): entry})


def realign_one(study: Study, feature_id: str, progress: Progress) -> None:
    """Solve and store one pending feature."""
    keep(study, propose(study, feature_id, progress))


def realign_pending(study: Study, progress: Progress, *, pool: Workers | None = None) -> None:
    """Solve every pending feature, worst first. Each is in the study as soon as it is solved."""
    pending = [row.id for row in sorted(study.rows(), key=lambda row: row.priority) if row.pending]
    if not pending:
        return
    progress.report("Realigning", 0, len(pending))
    with contextlib.nullcontext(pool) if pool else _own_pool(study, len(pending), None, progress) as workers:
        for done, (task, solved) in enumerate(workers.map(_solve, _tasks(study, pending)), start=1):
            if isinstance(solved, InputError):
                raise InputError(f"Feature {task.feature_id} could not be realigned: {solved}")
            _keep(study, task.key, solved)
            progress.report("Realigning", done, len(pending))


def _own_pool(study: Study, features: int, workers: int | None, progress: Progress) -> Workers:
    workers = workers or default_workers()
    is_much = features > 1 and features * len(study.features.runs) >= _PROCESSES_FROM_EICS
    return Workers(workers, progress, processes=workers > 1 and is_much)


def try_every_feature(study: Study, progress: Progress, *, workers: int | None = None) -> list[str]:
    """Solve each unreviewed feature outside the queue, and put those that improve in it, as one edit.

    Their areas stay as they are until they are accepted. A cancelled search keeps what it found.
    """
    study.store.check_writable()
    candidates = [
        row.id
        for row in sorted(study.rows(), key=lambda row: row.priority)
        if not row.in_queue and row.verdict == Verdict.UNREVIEWED
    ]
    improved = []
    try:
        with _own_pool(study, len(candidates), workers, progress) as pool:
            for done, (task, solved) in enumerate(pool.map(_solve, _tasks(study, candidates)), start=1):
                if not isinstance(solved, InputError) and solved.helps:
                    _keep(study, task.key, solved)
                    improved.append(task.feature_id)
                progress.report("Trying ncGTW", done, len(candidates))
    finally:
        request_realignment(study, sorted(name for name in improved if name in study.features))
    return sorted(improved)
