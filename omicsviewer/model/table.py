"""Features by samples."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from omicsviewer.model.arrays import Bools, Floats, Ints
from omicsviewer.model.parameters import Parameters
from omicsviewer.model.samples import Sample


@dataclass(frozen=True)
class Table:
    """Identifiers are unique, and as they were typed."""

    features: tuple[str, ...]
    samples: tuple[str, ...]
    values: Floats  # (features, samples); NaN is missing
    # Text for each feature. The keys "mz", "rt" (in seconds) and "name" are understood; others are carried along.
    annotations: dict[str, tuple[str, ...]] = field(default_factory=dict)
    imputed: Bools | None = None  # (features, samples): which values were not observed

    def label(self, row: int) -> str:
        name = self.annotations["name"][row] if "name" in self.annotations else ""
        return f"{self.features[row]} ({name})" if name and name != self.features[row] else self.features[row]

    def take_features(self, rows: Ints | Sequence[int]) -> "Table":
        rows = np.asarray(rows, int)
        return replace(
            self,
            features=tuple(self.features[row] for row in rows),
            values=self.values[rows],
            annotations={key: tuple(texts[row] for row in rows) for key, texts in self.annotations.items()},
            imputed=None if self.imputed is None else self.imputed[rows],
        )

    def take_samples(self, columns: Ints | Sequence[int]) -> "Table":
        columns = np.asarray(columns, int)
        return replace(
            self,
            samples=tuple(self.samples[column] for column in columns),
            values=self.values[:, columns],
            imputed=None if self.imputed is None else self.imputed[:, columns],
        )


@dataclass(frozen=True)
class ImportedTable:
    """A table, and what else its file told."""

    table: Table
    sheet: tuple[Sample, ...] = ()  # groups, batches and order, where the file carries them
    notes: tuple[str, ...] = ()  # how it was understood, in plain words
    warnings: tuple[str, ...] = ()
    options: Parameters | None = None  # how it was read, if the analyst said
