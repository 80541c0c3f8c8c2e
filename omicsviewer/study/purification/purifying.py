"""Purifies one table. Only `apply` writes to the study."""

from dataclasses import replace

import numpy as np

from omicsviewer.methods.normalization.diagnostics import principal_components
from omicsviewer.model.errors import naming
from omicsviewer.model.progress import Progress
from omicsviewer.study import scales, tables
from omicsviewer.study.contrast import Sides
from omicsviewer.study.purification import models
from omicsviewer.study.purification.records import INPUT, PURIFICATION, Projection, Purified, PurifyRequest
from omicsviewer.study.seen_labels import SEEN_LABELS, SeenLabels
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import pack
from omicsviewer.study.study import Study

__all__ = ["Purified", "Purifier", "PurifyRequest", "load", "names", "why_not_spm"]

STEP = "purify"


def names(study: Study) -> list[str]:
    """The purified tables, oldest first."""
    return [name for name, entry in tables.entries(study).items() if entry.step == STEP]


def load(study: Study, name: str) -> Purified:
    """The purification that made the table `name`."""
    purified, table = study.store.require(PURIFICATION, name), tables.load(study, name, Progress())
    place = {sample: column for column, sample in enumerate(table.samples)}
    return replace(purified, profiles=table.values[:, [place[sample] for sample in purified.samples]])


def why_not_spm(study: Study, table: str) -> str:
    """Empty if the table has scans behind it."""
    if tables.lineage(study, table)[:1] == [tables.AREAS]:
        return ""
    return (
        f"SPM works on the scans of raw runs. Give it a study of aligned runs, and its table {tables.AREAS} or "
        "one made from that. For a plain table, choose IPM."
    )


class Purifier:
    """Holds the table, on a linear scale, and its labels."""

    def __init__(self, study: Study, request: PurifyRequest, progress: Progress) -> None:
        self._study, self._contrast = study, request.contrast
        self._source = tables.Source(study, request.table, request.scale)
        self.table = scales.load_linear(study, request.table, request.scale, progress)
        self._seen = SeenLabels.of(study, self.table.samples, request.contrast)

    def serves(self, request: PurifyRequest) -> bool:
        """False once the table, its scale, the contrast or its groups have changed; then make a new one."""
        same = self._source.serves(request.table, request.scale) and request.contrast == self._contrast
        return same and self._seen.still_hold(self._study, self.table.samples)

    def run(self, request: PurifyRequest, progress: Progress) -> Purified:
        """`progress.partial` gets the objective so far, as an array."""
        table, sides = self.table, self._seen.sides(self.table.samples)
        with naming(request.table):
            fit = models.fit(table.values, sides, request.parameters, progress)
        result, controls = fit.result, np.flatnonzero(sides.is_control)
        codes = np.unique(sides.groups[controls])
        return Purified(
            request,
            tuple(table.samples[column] for column in fit.columns),
            tuple(sides.names[code] for code in sides.groups[fit.columns]),
            result.purity,
            tuple(table.samples[column] for column in controls),
            result.proportions,
            tuple(sides.names[code] for code in codes),
            result.proportions @ (sides.groups[controls, None] == codes),
            result.profiles,
            result.objective,
            result.second_step,
            result.converged,
            "The objective settled." if result.converged else "The objective had not settled.",
            self._projection(fit, sides),
            result.used,
            result.warnings,
        )

    def apply(self, request: PurifyRequest, purified: Purified) -> str:
        """Add the result to the study as a new table, in one edit. Returns its name."""
        values = self.table.values.copy()
        values[:, np.isin(self.table.samples, purified.samples)] = purified.profiles
        name, writes = tables.table_writes(
            self._study,
            "Purified",
            replace(self.table, values=values),
            STEP,
            parent=request.table,
            parent_version=self._source.version,
            description=(f"Samples were purified: {self._seen.contrast.label}.",),
            parameters=request.parameters.labelled(),
            scale="linear",
        )
        writes[PURIFICATION, name] = pack(replace(purified, profiles=np.zeros((0, 0))))  # the table has them
        writes[INPUT, name] = pack(self.table)
        writes[SEEN_LABELS, name] = replace(self._seen, inherited=(SEEN_LABELS, name) in writes)
        self._study.store.write(writes, Edit("Purify", request.table, "", name))
        return name

    def _projection(self, fit: models.Fit, sides: Sides) -> Projection:
        columns = sides.columns
        components = principal_components(np.hstack([self.table.values[:, columns], fit.result.profiles]))
        before = components.scores[: len(columns)]
        after = before.copy()
        after[np.isin(columns, fit.columns)] = components.scores[len(columns) :]
        samples = tuple(self.table.samples[column] for column in columns)
        groups = tuple(sides.names[code] for code in sides.groups[columns])
        return Projection(samples, groups, before, after, components.explained)
