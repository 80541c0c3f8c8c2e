"""The sample sheet, column by column."""

from collections.abc import Sequence

import numpy as np

from omicsviewer.model.arrays import Floats
from omicsviewer.model.samples import SHEET_COLUMNS
from omicsviewer.study.study import Study

_MOST_LEVELS = 5  # numbers with no more values than this are codes for categories


def columns(study: Study, samples: Sequence[str]) -> dict[str, list[str]]:
    """Each column that says anything about `samples`, as text. Runs have an order even without a sheet."""
    rows = [study.sample(name) for name in samples]
    names = [*SHEET_COLUMNS, *dict.fromkeys(name for row in rows for name in row.factors)]
    cells = {name: [row.cell(name) for row in rows] for name in names}
    places = {run.name: str(place) for place, run in enumerate(study.runs(), start=1)}
    if places.keys() >= set(samples):
        cells["order"] = [places[name] for name in samples]
    return {name: texts for name, texts in cells.items() if len(set(texts)) > 1}


def factors(study: Study, samples: Sequence[str]) -> dict[str, list[str] | Floats]:
    """`columns`, with those that hold measurements as numbers; NaN where a cell is empty."""
    return {name: _typed(name, texts) for name, texts in columns(study, samples).items()}


def _typed(name: str, texts: list[str]) -> list[str] | Floats:
    if name in ("type", "group", "batch") or (name != "order" and len(set(texts) - {""}) <= _MOST_LEVELS):
        return texts
    try:
        return np.array([float(text or "nan") for text in texts])
    except ValueError:
        return texts
