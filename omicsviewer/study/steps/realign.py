"""Has ncGTW propose a realignment: for all features that wait for one, or for one while a slider moves."""

import functools
from dataclasses import dataclass, replace

from omicsviewer.methods.alignment.realign import RealignParameters, realign_feature
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Realignment, Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.study import records
from omicsviewer.study.feature_edits import request_realignment, with_parameters
from omicsviewer.study.features import outcome_of
from omicsviewer.study.records import ProposalEntry, Review
from omicsviewer.study.study import Study
from omicsviewer.study.workers import Workers


@dataclass(frozen=True)
class Proposal:
    """A solve that is not in the study until it is given to `keep`."""

    feature_id: str
    key: str
    solved: Realignment
    shown: Realignment  # with the analyst's bounds applied


def propose(
    study: Study, feature_id: str, progress: Progress, parameters: RealignParameters | None = None
) -> Proposal:
    """Solve with the feature's present parameters, or preview others. Writes nothing."""
    review = study.features.review(feature_id)
    return propose_for(
        study, feature_id, with_parameters(review, parameters) if parameters else review, progress
    )


def propose_for(study: Study, feature_id: str, review: Review, progress: Progress) -> Proposal:
    features = study.features
    with study.store.lock:
        key, evidence = features.proposal_key(feature_id, review), features.evidence(feature_id)
        before, parameters = features.baseline(feature_id, evidence), features.parameters(review)
        pins = {i: review.pins[name] for i, name in enumerate(features.runs) if name in review.pins}
        solved = study.store.get(records.PROPOSAL, key)
    solved = solved or realign_feature(evidence, before, parameters, pins=pins, progress=progress)
    shown = replace(solved, alignment=features.edited(evidence, solved.alignment, review))
    return Proposal(feature_id, key, solved, shown)


def keep(study: Study, proposal: Proposal) -> None:
    """Store a solve. The feature shows it whenever its parameters and pins are those it was solved with."""
    solved = proposal.solved
    entry = ProposalEntry(outcome_of(solved.alignment), solved.helps, solved.reason)
    study.store.remember(
        {(records.PROPOSAL, proposal.key): solved, (records.PROPOSAL_ENTRY, proposal.key): entry}
    )


def realign_one(study: Study, feature_id: str, progress: Progress) -> None:
    """Solve and store one pending feature."""
    keep(study, propose(study, feature_id, progress))


def realign_pending(study: Study, progress: Progress, *, workers: int | None = None) -> None:
    """Solve every pending feature, worst first. Each is in the study as soon as it is solved."""
    pending = [row.id for row in sorted(study.rows(), key=lambda row: row.priority) if row.pending]
    if not pending:
        return
    progress.report("Realigning", 0, len(pending))
    with Workers(workers, progress) as threads:
        for done, (_, proposal) in enumerate(
            threads.map(functools.partial(propose, study), pending), start=1
        ):
            if isinstance(proposal, InputError):
                raise proposal
            keep(study, proposal)
            progress.report("Realigning", done, len(pending))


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
        with Workers(workers, progress) as threads:
            solves = threads.map(functools.partial(propose, study), candidates)
            for done, (feature_id, proposal) in enumerate(solves, start=1):
                if not isinstance(proposal, InputError) and proposal.solved.helps:
                    keep(study, proposal)
                    improved.append(feature_id)
                progress.report("Trying ncGTW", done, len(candidates))
    finally:
        request_realignment(study, sorted(name for name in improved if name in study.features))
    return sorted(improved)
