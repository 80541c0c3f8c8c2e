"""A table as MetaboAnalyst takes it: samples in columns, with a row of labels under their names."""

import itertools
from collections import Counter
from collections.abc import Sequence

from omicsviewer.formats.exports.sheets import Sheet, table_sheet
from omicsviewer.model.samples import Sample
from omicsviewer.model.table import Table

_TYPE_LABELS = {"qc": "QC", "blank": "BLANK"}
_NO_GROUP = "Ungrouped"
_SMALLEST_GROUP = 3


def metaboanalyst_sheet(table: Table, samples: Sequence[Sample]) -> Sheet:
    labels = ("Label", *map(_label, samples))
    rows = itertools.chain([labels], table_sheet("", table).rows)
    return Sheet("metaboanalyst", ["Sample", *table.samples], rows)


def _label(sample: Sample) -> str:
    return _TYPE_LABELS.get(sample.type) or sample.group or _NO_GROUP


def label_warnings(samples: Sequence[Sample]) -> list[str]:
    """What in the labels will keep MetaboAnalyst from comparing groups."""
    sizes = Counter(_label(sample) for sample in samples if sample.type not in _TYPE_LABELS)
    warnings = []
    if ungrouped := sizes.pop(_NO_GROUP, 0):
        warnings.append(
            f"Samples without a group ({ungrouped}) are labelled {_NO_GROUP}. Give them groups in the sample sheet."
        )
    if len(sizes) < 2 or min(sizes.values()) < _SMALLEST_GROUP:
        warnings.append(
            f"MetaboAnalyst needs two groups or more, each of at least {_SMALLEST_GROUP} samples."
        )
    return warnings
