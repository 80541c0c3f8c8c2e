"""The three models behind one interface: a table and its sides in, purified columns out."""

from dataclasses import dataclass

import numpy as np

from omicsviewer.methods.purification.ipm import ipm, purify_unlabelled
from omicsviewer.methods.purification.parameters import PurifyParameters
from omicsviewer.methods.purification.result import Purification
from omicsviewer.model.arrays import Floats, Ints
from omicsviewer.model.progress import Progress
from omicsviewer.study.contrast import Sides


@dataclass(frozen=True)
class Fit:
    columns: Ints  # of the table: the samples that were purified
    result: Purification

    def put_into(self, values: Floats) -> Floats:
        values = values.copy()
        values[:, self.columns] = self.result.profiles
        return values


def fit(values: Floats, sides: Sides, parameters: PurifyParameters, progress: Progress) -> Fit:
    result = ipm(values[:, sides.is_case], values[:, sides.is_control], parameters, progress=progress)
    return Fit(np.flatnonzero(sides.is_case), result)


def blind(
    values: Floats, sides: Sides, columns: Ints, parameters: PurifyParameters, progress: Progress
) -> Floats:
    """Fit to `sides`, then purify all `columns` alike, whatever their side. Returns the whole table."""
    fitted, controls, purified = fit(values, sides, parameters, progress), sides.is_control, values.copy()
    for part in (0, 1):
        mine = np.zeros(len(controls), bool)
        mine[columns[np.argsort(controls[columns], kind="stable")][part::2]] = True
        panel = values[:, controls & ~mine]
        purified[:, mine] = purify_unlabelled(fitted.result, panel, values[:, mine], parameters)[1]
    return purified
