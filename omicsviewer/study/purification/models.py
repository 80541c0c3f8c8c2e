"""IPM and DDM behind one interface. SPM is IPM on areas that were fitted first, without labels."""

from dataclasses import dataclass

import numpy as np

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


def blind(values: Floats, sides: Sides, columns: Ints, request: PurifyRequest, progress: Progress) -> Floats:
    """Fit to `sides`, then purify all `columns` alike, whatever their side. Returns the whole table."""
    if request.parameters.model == "ddm":
        result = ddm(values[:, columns], sides.groups[columns], request.ddm, progress=progress)
        return with_columns(values, columns, result.profiles)
    fitted, purified = _ipm(values, sides, request, progress), values.copy()
    dealt = columns[np.argsort(sides.groups[columns], kind="stable")]
    for part in range(min(_PARTS, len(dealt))):
        progress.check()
        mine, panel = dealt[part::_PARTS], sides.is_control.copy()
        panel[mine] = False
        purified[:, mine] = purify_unlabelled(fitted, values[:, panel], values[:, mine], request.parameters)[
            1
        ]
    return purified


def _ipm(values: Floats, sides: Sides, request: PurifyRequest, progress: Progress) -> Purification:
    return ipm(values[:, sides.is_case], values[:, sides.is_control], request.parameters, progress=progress)
