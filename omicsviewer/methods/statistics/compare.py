"""`omicsviewer.compare`: a comparison from intensities and labels."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from omicsviewer.methods.statistics.differences import Differences, differences, log2_of
from omicsviewer.methods.statistics.layout import Layout
from omicsviewer.methods.statistics.parameters import CompareParameters
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.errors import InputError


def compare(
    values: Floats,
    groups: ArrayLike,
    *,
    case: Hashable,
    control: Hashable | Sequence[Hashable],
    test: str = "welch",
    correction: str = "benjamini-hochberg",
    batches: ArrayLike | None = None,
    pairs: ArrayLike | None = None,
    covariates: ArrayLike | None = None,
    logged: bool = False,
) -> Differences:
    """Test each row of `values`: (features, samples) intensities, or log2 values if `logged`; NaN is missing.

    `groups`, `batches` and `pairs` give each sample a label, and `covariates` is (samples,) or (samples, k).
    `control` names one group or several; samples of any other group are left out.
    """
    parameters = CompareParameters(test=test, correction=correction)
    values = np.asarray(values, dtype=float)
    if values.ndim != 2:
        raise InputError(f"The values must be (features, samples), not of shape {values.shape}.")
    samples = values.shape[1]
    labels = _per_sample(groups, samples, "groups", object).tolist()
    codes = _group_codes(labels, [case, *np.atleast_1d(np.asarray(control, dtype=object))])
    used = codes >= 0
    layout = Layout(
        is_case=codes == 0,
        groups=codes,
        batches=None if batches is None else _codes(_per_sample(batches, samples, "batches", object)),
        pairs=None if pairs is None else _codes(_per_sample(pairs, samples, "pairs", object)),
        covariates=None if covariates is None else _per_sample(covariates, samples, "covariates", float),
    ).take(used)
    values = values[:, used]
    if not logged and (values < 0).sum() > (values > 0).sum() / 4:
        raise InputError("Many values are negative, unlike intensities. If they are log2, pass logged=True.")
    return differences(values if logged else log2_of(values), layout, parameters)


def _per_sample(given: ArrayLike, samples: int, name: str, kind: type) -> np.ndarray:
    try:
        array: np.ndarray = np.atleast_1d(np.asarray(given, dtype=kind))
    except ValueError as error:
        raise InputError(f"The {name} must be numbers. Give a category as columns of 0 and 1.") from error
    if len(array) != samples:
        raise InputError(f"There are {samples} samples, but {name} has {len(array)} entries. Give one each.")
    return array


def _group_codes(labels: list[Hashable], chosen: list[Hashable]) -> Ints:
    """Each sample's place in `chosen`, or -1."""
    for name in chosen:
        if name not in labels:
            known = ", ".join(sorted({str(label) for label in labels}))
            raise InputError(f"There is no group {name!r}. The groups are: {known}.")
    if chosen[0] in chosen[1:]:
        raise InputError(f"{chosen[0]!r} is both the case and a control. Choose different groups.")
    return np.array([chosen.index(label) if label in chosen else -1 for label in labels])


def _codes(labels: np.ndarray) -> Ints:
    """A number for each distinct label; -1 for None, NaN and empty text."""
    seen: dict[Hashable, int] = {}
    absent = [label is None or label == "" or label != label for label in labels]
    return np.array(
        [-1 if gap else seen.setdefault(x, len(seen)) for x, gap in zip(labels, absent, strict=True)]
    )
