"""Purifies one table. Only `apply` writes to the study."""

from dataclasses import replace

import numpy as np

from omicsviewer.methods.normalization.diagnostics import principal_components
from omicsviewer.methods.purification.ddm import GroupPurification
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.study import scales, tables
from omicsviewer.study.purification import models, wording
from omicsviewer.study.purification.peaks import Peaks, why_not_spm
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
    return replace(purified, profiles=table.values[:, np.isin(table.samples, purified.samples)])


class Purifier:
    """Holds the table, on a linear scale, and its labels."""

    def __init__(
        self, study: Study, request: PurifyRequest, progress: Progress, earlier: "Purifier | None" = None
    ) -> None:
        """SPM's peak fits see no labels, so those of an `earlier` one on the same table are taken over."""
        self._study, self._contrast = study, request.contrast
        self._source = tables.Source(study, request.table, request.scale)
        self.table = scales.load_linear(study, request.table, request.scale, progress)
        self._seen = SeenLabels.of(study, self.table.samples, request.contrast)
        self._sides = self._seen.sides(self.table.samples)
        self._fitted: dict[object, Peaks] = {}  # the latest only
        if earlier and earlier._source.serves(request.table, request.scale):
            self._fitted = earlier._fitted

    def serves(self, request: PurifyRequest) -> bool:
        """False once the table, its scale, the contrast or its groups have changed; then make a new one."""
        same = self._source.serves(request.table, request.scale) and request.contrast == self._contrast
        return same and self._seen.still_hold(self._study, self.table.samples)

    def run(self, request: PurifyRequest, progress: Progress) -> Purified:
        """`progress.partial` gets the objective so far, as an array."""
        with naming(request.table):
            self._check_signal()
            peaks = self._peaks(request, progress)
            values = peaks.fits.areas if peaks else self.table.values
            fit = models.fit(values, self._sides, request, progress)
        result, sides = fit.result, self._sides
        convergence = peaks.fits.convergence if peaks else None
        names, shares, owners = self._shares(fit)
        group_names = tuple(dict.fromkeys(owners))
        doubts = [convergence.verdict] if convergence and not convergence.converged else []
        second_step = 0 if isinstance(result, GroupPurification) else result.second_step
        return Purified(
            request=request,
            samples=tuple(self.table.samples[column] for column in fit.columns),
            groups=tuple(sides.names[code] for code in sides.groups[fit.columns]),
            purity=result.purity,
            names=tuple(names),
            shares=shares,
            group_names=group_names,
            group_shares=shares @ (np.array(owners)[:, None] == np.array(group_names)),
            profiles=result.profiles,
            objective=result.objective,
            second_step=second_step,
            converged=bool(result.converged) and not doubts,
            check=wording.check(result.converged, second_step or len(result.objective), convergence),
            projection=self._projection(fit, values),
            used={} if isinstance(result, GroupPurification) else result.used,
            warnings=(*doubts, *result.warnings, *wording.twice(self._study, request.table)),
            eics=peaks.eics(fit.columns, result.profiles) if peaks else None,
            convergence=convergence,
        )

    def apply(self, request: PurifyRequest, purified: Purified) -> str:
        """Add the result to the study as a new table, in one edit. Returns its name."""
        # Under SPM all samples get their fitted areas, or the fit alone would set the cases apart.
        peaks = self._peaks(request, Progress())
        start = replace(self.table, values=peaks.fits.areas) if peaks else self.table
        values = models.with_columns(
            start.values, np.isin(start.samples, purified.samples), purified.profiles
        )
        name, writes = tables.table_writes(
            self._study,
            "Purified",
            replace(start, values=values),
            STEP,
            parent=request.table,
            parent_version=self._source.version,
            description=wording.description(purified, self._seen.contrast),
            parameters=wording.facts(request, self._seen.contrast),
            scale="linear",
        )
        writes[PURIFICATION, name] = pack(replace(purified, profiles=np.zeros((0, 0))))  # the table has them
        writes[INPUT, name] = pack(start)
        writes[SEEN_LABELS, name] = replace(self._seen, inherited=(SEEN_LABELS, name) in writes)
        self._study.store.write(writes, Edit("Purify", request.table, "", name))
        return name

    def _check_signal(self) -> None:
        empty = np.flatnonzero((self._sides.groups >= 0) & ~np.nan_to_num(self.table.values).any(axis=0))
        if len(empty):
            raise InputError(
                f"the sample {self.table.samples[empty[0]]} has no signal at all. Take it out of its group in the "
                "sample sheet, or make it a blank."
            )

    def _peaks(self, request: PurifyRequest, progress: Progress) -> Peaks | None:
        if request.parameters.model != "spm":
            return None
        key = (request.spm, request.parameters.seed)
        peaks = self._fitted.get(key) or Peaks.of(self._study, self.table, request, progress)
        self._fitted = {key: peaks}
        return peaks

    def _shares(self, fit: models.Fit) -> tuple[list[str], Floats, list[str]]:
        """The names of the contaminants or sources, their shares, and the group of each."""
        result, sides = fit.result, self._sides
        if not isinstance(result, GroupPurification):
            controls = np.flatnonzero(sides.is_control)
            groups = [sides.names[code] for code in sides.groups[controls]]
            return [self.table.samples[column] for column in controls], result.proportions, groups
        groups = [sides.names[code] for code in result.source_groups]
        names: list[str] = []
        for wanted in (*groups, "noise"):
            names.append(tables.free_name(wanted, set(names)))
        return names, np.column_stack([result.proportions, result.noise_share]), [*groups, names[-1]]

    def _projection(self, fit: models.Fit, values: Floats) -> Projection:
        sides, columns = self._sides, self._sides.columns
        components = principal_components(np.hstack([values[:, columns], fit.result.profiles]))
        before = components.scores[: len(columns)]
        after = before.copy()
        after[np.isin(columns, fit.columns)] = components.scores[len(columns) :]
        samples = tuple(self.table.samples[column] for column in columns)
        groups = tuple(sides.names[code] for code in sides.groups[columns])
        return Projection(samples, groups, before, after, components.explained)
