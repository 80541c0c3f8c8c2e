"""Makes a stale table anew, from what its ancestors are now."""

from dataclasses import replace

from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.annotation import across_runs, feature_labels
from omicsviewer.study.normalization.imputing import IMPUTATION, Imputer
from omicsviewer.study.normalization.normalizing import NORMALIZATION, Normalizer
from omicsviewer.study.purification.purifying import Purifier
from omicsviewer.study.purification.records import PURIFICATION
from omicsviewer.study.study import Study


def _stale_steps(study: Study, name: str) -> list[str]:
    return [each for each in tables.lineage(study, name) if tables.is_stale(study, each)]


def why_not_again(study: Study, name: str) -> str:
    """Empty if `run_again` can do it."""
    steps, known = _stale_steps(study, name), tables.entries(study)
    if not steps:
        return "This table is up to date."
    if (parent := known[steps[0]].parent) not in known and not tables.molecule_kind(parent):
        return f"{parent}, which {steps[0]} was made from, has been removed."
    others = [step for step in steps if known[step].step not in _REPEATS]
    return f"{others[0]} was made by a step that cannot be repeated." if others else ""


def run_again(study: Study, name: str, progress: Progress) -> str:
    """Repeat each stale step down to `name` with its settings, as new tables. Returns the name of the last."""
    if reason := why_not_again(study, name):
        raise InputError(f"{name}: {reason}")
    steps, known = _stale_steps(study, name), tables.entries(study)
    table = known[steps[0]].parent
    for step in steps:
        table = _REPEATS[known[step].step](study, step, table, progress)
    return table


def _normalize(study: Study, like: str, table: str, progress: Progress) -> str:
    made = study.store.get(NORMALIZATION, like)
    assert made
    request = replace(made.request, table=table)
    normalizer = Normalizer(study, request, progress)
    board = normalizer.score(request, progress) if made.scoreboard else None
    return normalizer.apply(request, normalizer.run(request, progress), board)


def _impute(study: Study, like: str, table: str, progress: Progress) -> str:
    made = study.store.get(IMPUTATION, like)
    assert made
    request = replace(made.request, table=table)
    imputer = Imputer(study, request, progress)
    board = imputer.score(request, progress) if made.scoreboard else None
    return imputer.apply(request, imputer.run(request, progress), board)


def _purify(study: Study, like: str, table: str, progress: Progress) -> str:
    request = replace(study.store.require(PURIFICATION, like).request, table=table)
    purifier = Purifier(study, request, progress)
    return purifier.apply(request, purifier.run(request, progress))


def _annotate(study: Study, like: str, source: str, progress: Progress) -> str:
    return across_runs.make_table(study, tables.molecule_kind(source), progress)


def _label(study: Study, like: str, table: str, progress: Progress) -> str:
    request = replace(study.store.require(feature_labels.LABELLING, like), table=table)
    labelled = feature_labels.label(study, request, progress)
    return feature_labels.make_table(study, labelled, by_molecule=request.by_molecule)


_REPEATS = {
    "annotate": _annotate,
    "label": _label,
    "normalize": _normalize,
    "impute": _impute,
    "purify": _purify,
}
