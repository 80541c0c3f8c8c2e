"""The sample sheet, column by column."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from omicsviewer.model.arrays import Floats
from omicsviewer.model.samples import SHEET_COLUMNS, Sample
from omicsviewer.study.study import Study

_MOST_LEVELS = 5  # numbers with no more values than this are codes for categories


def ordered_samples(study: Study, names: Sequence[str]) -> list[Sample]:
    """The sheet's rows. Runs have an order even where it gives none, or counts anew in each batch."""
    samples = [study.sample(name) for name in names]
    places = {run.name: place for place, run in enumerate(study.runs(), start=1)}
    stated = {sample.order for sample in samples} - {None}
    if len(stated) < len(samples) and places.keys() >= set(names):
        return [replace(sample, order=places[sample.name]) for sample in samples]
    return samples


def columns(study: Study, samples: Sequence[str]) -> dict[str, list[str]]:
    """Each column that says anything about `samples`, as text."""
    rows = ordered_samples(study, samples)
    names = [*SHEET_COLUMNS, *dict.fromkeys(name for row in rows for name in row.factors)]
    cells = {name: [row.cell(name) for row in rows] for name in names}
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
