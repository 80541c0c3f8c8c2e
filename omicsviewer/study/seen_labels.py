"""Marks the tables that know their samples' labels. A plain test on one finds differences in noise."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from omicsviewer.study import contrast
from omicsviewer.study.contrast import Contrast, Sides
from omicsviewer.study.storage.store import Kind
from omicsviewer.study.study import Study


@dataclass(frozen=True)
class SeenLabels:
    """The labels as a step saw them."""

    contrast: Contrast  # spelled as in the sheet
    labels: dict[str, str]  # by sample; QCs and blanks are not in it
    inherited: bool = False  # the parent table had seen labels already

    @classmethod
    def of(cls, study: Study, samples: Sequence[str], asked: Contrast) -> "SeenLabels":
        sides = contrast.split(study, samples, asked)
        cases = 1 + int(sides.groups[sides.is_case].max())
        rows = (row for row in map(study.sample, samples) if row.type == "sample")
        return cls(
            Contrast(sides.names[:cases], sides.names[cases:], asked.factor),
            {row.name: row.cell(asked.factor) for row in rows},
        )

    def sides(self, samples: Sequence[str]) -> Sides:
        names, cases = (*self.contrast.case, *self.contrast.control), len(self.contrast.case)
        codes = {name: code for code, name in enumerate(names)}
        groups = np.array([codes.get(self.labels.get(sample, ""), -1) for sample in samples], int)
        return Sides((groups >= 0) & (groups < cases), groups >= cases, groups, names)

    def with_labels(self, changed: Mapping[str, str]) -> "SeenLabels":
        return replace(self, labels=self.labels | dict(changed))

    def still_hold(self, study: Study, samples: Sequence[str]) -> bool:
        """Whether the sheet still puts the same samples in each group of the contrast."""
        now = dict(zip(samples, contrast.labels(study, samples, self.contrast.factor), strict=True))
        return np.array_equal(self.sides(samples).groups, self.with_labels(now).sides(samples).groups)


# Keyed by table. A table inherits its parent's, so the mark outlives the removal of any ancestor.
SEEN_LABELS = Kind("seen labels", SeenLabels)


def saw_labels(study: Study, table: str) -> bool:
    """Whether this table, or any that it descends from, was made by a step that saw labels."""
    return bool(study.store.digest(SEEN_LABELS, table))
