"""IPM and DDM behind one interface. SPM is IPM on areas that were fitted first, without labels."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.normalization.gaps import mean_of
from omicsviewer.methods.purification.ddm import GroupPurification, ddm
from omicsviewer.methods.purification.ipm import ipm, purify_unlabelled
from omicsviewer.methods.purification.result import Purification
from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.progress import Progress
from omicsviewer.study.contrast import Sides
from omicsviewer.study.purification.records import PurifyRequest

_PARTS = 5


@dataclass(frozen=True)
class Fit:
    columns: Ints  # of the table: the samples that were purified
    result: Purification | GroupPurification  # of those columns


def fit(values: Floats, sides: Sides, request: PurifyRequest, progress: Progress) -> Fit:
    if request.parameters.model == "ddm":
        columns = sides.columns
        return Fit(columns, ddm(values[:, columns], sides.groups[columns], request.ddm, progress=progress))
    return Fit(np.flatnonzero(sides.is_case), _ipm(values, sides, request, progress))


def with_columns(values: Floats, columns: Ints | Bools, profiles: Floats) -> Floats:
    values = values.copy()
    values[:, columns] = profiles
    return values


def tempered(observed: Floats, purity: Floats, pure: Floats) -> Floats:
    """Each sample purified only as far as it is pure.

    A sample that the controls explain gets a "pure profile" that is all model and no data. Taken whole, such
    profiles make shuffled labels look more different than true ones, and held-out controls look like cases.
    """
    return purity * pure + (1 - purity) * observed


def blind(values: Floats, sides: Sides, columns: Ints, request: PurifyRequest, progress: Progress) -> Floats:
    """Fit to `sides`, then purify all `columns` alike, whatever their side. Returns the whole table."""
    if request.parameters.model == "ddm":
        result = ddm(values[:, columns], sides.groups[columns], request.ddm, progress=progress)
        return with_columns(values, columns, result.profiles)
    fitted, purified = _ipm(values, sides, request, progress), values.copy()
    columns = columns[(values[fitted.weights > 0][:, columns] > 0).any(axis=0)]
    # A control would explain itself wholly, and so be unlike any held-out one. So the samples are dealt into
    # parts, and each part is purified of the controls in the others.
    dealt = columns[np.argsort(sides.groups[columns], kind="stable")]
    for part in range(min(_PARTS, len(dealt))):
        progress.check()
        mine = dealt[part::_PARTS]
        purity, pure = purify_unlabelled(fitted, _panel(values, sides, mine), values[:, mine])
        purified[:, mine] = tempered(values[:, mine], purity, pure)
    return purified


def _panel(values: Floats, sides: Sides, left_out: Ints) -> Floats:
    """The controls but those `left_out`, which only stand in for a feature that all the others lack."""
    panel = values[:, np.setdiff1d(np.flatnonzero(sides.is_control), left_out)]
    lacking = np.isnan(panel).all(axis=1)
    panel[lacking] = mean_of(values[lacking][:, sides.is_control])[:, None]
    return panel


def _ipm(values: Floats, sides: Sides, request: PurifyRequest, progress: Progress) -> Purification:
    return ipm(values[:, sides.is_case], values[:, sides.is_control], request.parameters, progress=progress)
