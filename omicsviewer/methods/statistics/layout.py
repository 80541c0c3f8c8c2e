"""Which sample is which in a comparison, and whether that allows a test."""

from dataclasses import dataclass, replace

import numpy as np

from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.errors import InputError

_COLLINEAR = 1e-5  # a column is explained when less than this share of its length is left


@dataclass(frozen=True, eq=False)
class Layout:
    """One entry for each sample."""

    is_case: Bools  # the other samples are controls
    groups: Ints  # a code for each named group; only the ANOVAs read it
    batches: Ints | None = None
    pairs: Ints | None = None  # a code for each subject; -1 is unpaired
    covariates: Floats | None = None  # (samples, k)

    def take(self, columns: Ints | Bools) -> "Layout":
        return Layout(**{name: part[columns] for name, part in vars(self).items() if part is not None})

    def relabelled(self, order: Ints) -> "Layout":
        """Sample i takes the group of sample `order[i]`, and keeps its batch, subject and covariates."""
        return replace(self, is_case=self.is_case[order], groups=self.groups[order])

    @property
    def adjusted(self) -> bool:
        return self.covariates is not None and self.covariates.size > 0

    def is_paired(self, test: str) -> bool:
        has_pairs = self.pairs is not None and bool((self.pairs >= 0).any())
        return test == "paired" or (test == "wilcoxon" and has_pairs)

    def levels(self, test: str) -> Ints:
        """The groups that `test` tells apart, numbered from 0."""
        codes = 2 * self.groups + self.is_case if test in ("anova", "two-way") else self.is_case
        return np.unique(codes, return_inverse=True)[1]

    def partners(self) -> tuple[Ints, Ints]:
        """The column of the case and of the control, for each subject that has both."""
        pairs = np.full(len(self.is_case), -1) if self.pairs is None else self.pairs
        cases, controls = (np.flatnonzero(side & (pairs >= 0)) for side in (self.is_case, ~self.is_case))
        _, first, second = np.intersect1d(pairs[cases], pairs[controls], return_indices=True)
        return cases[first], controls[second]

    def covariate_columns(self) -> Floats:
        """(samples, k), centred and of unit length, so that one tolerance serves every unit."""
        if self.covariates is None or not self.adjusted:
            return np.empty((len(self.is_case), 0))
        columns = np.asarray(self.covariates, dtype=float).reshape(len(self.is_case), -1)
        columns = columns[:, np.ptp(columns, axis=0) > 1e-12 * np.abs(columns).max(axis=0)]
        columns = columns - columns.mean(axis=0)
        return columns / np.linalg.norm(columns, axis=0)


def indicators(codes: Ints) -> Floats:
    """(samples, distinct codes) of zeros and ones."""
    return (codes[:, None] == np.unique(codes)).astype(float)


def check_layout(layout: Layout, test: str) -> None:
    """Raise `InputError` if no table could be tested in this way."""
    for name, count in (("case", layout.is_case.sum()), ("control", (~layout.is_case).sum())):
        if count < 2:
            raise InputError(
                f"The {name} group has {'only one sample' if count else 'no samples'}, and a test needs at "
                "least two in each group. Choose another group, or add samples to it in the sample sheet."
            )
    if np.bincount(layout.levels(test)).min() < 2:
        raise InputError(
            "One of the groups has only one sample, and a test needs at least two in each group. "
            "Leave that group out, or add samples to it in the sample sheet."
        )
    if layout.is_paired(test):
        _check_pairs(layout)
    if test == "two-way":
        _check_batches(layout)
    if layout.adjusted:
        _check_covariates(layout, test)


def _check_pairs(layout: Layout) -> None:
    if layout.pairs is None or len(layout.partners()[0]) < 2:
        raise InputError(
            "A paired test needs at least two subjects that each have a case and a control sample. "
            "Name each sample's subject in the sample sheet, or compare without pairs."
        )
    places = (2 * layout.pairs + layout.is_case)[layout.pairs >= 0]
    if len(np.unique(places)) < len(places):
        raise InputError(
            "A subject has more than one sample in the same group, so its pair is not clear. "
            "Keep one case and one control sample of each subject, or compare without pairs."
        )


def _check_batches(layout: Layout) -> None:
    if layout.batches is None or len(np.unique(layout.batches)) < 2:
        raise InputError(
            "Two-way ANOVA needs at least two batches. "
            "Name each sample's batch in the sample sheet, or choose another test."
        )
    if not np.intersect1d(layout.batches[layout.is_case], layout.batches[~layout.is_case]).size:
        raise InputError(
            "Group and batch are confounded: no batch holds both cases and controls, so no test can tell a "
            "difference between groups from one between batches. Check the batches in the sample sheet."
        )


def _check_covariates(layout: Layout, test: str) -> None:
    if test == "wilcoxon":
        raise InputError("The Wilcoxon test cannot take covariates. Remove them, or choose another test.")
    if layout.covariates is not None and not np.isfinite(layout.covariates).all():
        raise InputError("A covariate is missing for some samples. Fill it in, or leave those samples out.")
    columns, is_case = layout.covariate_columns(), layout.is_case.astype(float)
    if test == "paired":
        cases, controls = layout.partners()
        columns, is_case = columns[cases] - columns[controls], np.ones(len(cases))
    else:
        blocks = layout.batches if test == "two-way" and layout.batches is not None else 0 * layout.groups
        columns = np.column_stack([indicators(blocks), columns])
    fit, _, rank, _ = np.linalg.lstsq(columns, is_case, rcond=1e-9)
    if rank + 2 > len(is_case):
        raise InputError("There are too many covariates for this number of samples. Remove some of them.")
    if np.linalg.norm(is_case - columns @ fit) < _COLLINEAR * np.linalg.norm(is_case):
        raise InputError(
            "The covariates are confounded with the group: they alone tell cases from controls, so no "
            "difference is left to test. Remove the covariate that follows the group."
        )
