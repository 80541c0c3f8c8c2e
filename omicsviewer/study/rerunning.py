"""Makes a stale table anew, from what its ancestors are now."""

from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.recipes.step import Application
from omicsviewer.study.recipes.table_steps import TABLE_STEPS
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
    others = [step for step in steps if known[step].step not in TABLE_STEPS]
    return f"{others[0]} was made by a step that cannot be repeated." if others else ""


def run_again(study: Study, name: str, progress: Progress) -> str:
    """Repeat each stale step down to `name` with its settings, as new tables. Returns the name of the last."""
    if reason := why_not_again(study, name):
        raise InputError(f"{name}: {reason}")
    known = tables.entries(study)
    work = Application(study, same=set(known), tables={each: each for each in known})
    for stale in _stale_steps(study, name):
        work.tables[stale] = TABLE_STEPS[known[stale].step].of(study, stale, progress).make(work, progress)
    return work.tables[name]
