"""What a nested cross-validation gives."""

from dataclasses import dataclass

from omicsviewer.methods.statistics.roc import Roc
from omicsviewer.model.arrays import Floats, Ints


@dataclass(frozen=True)
class HeldOut:
    """How panels did on samples that they had not seen. All but `scores` count every repeat's score singly."""

    scores: Floats  # (samples,) the mean over repeats; above 0 calls a case
    roc: Roc
    accuracy: float
    sensitivity: float
    specificity: float


@dataclass(frozen=True)
class SizeCurve:
    """Held-out results against panel size: means over folds, with their standard errors."""

    sizes: Ints  # rising
    error: Floats  # the share of samples called wrongly
    error_spread: Floats
    auc: Floats
    auc_spread: Floats


@dataclass(frozen=True)
class Panel:
    """The panel fitted to all samples, best feature first, and how the way of choosing it holds up."""

    block: Ints  # (panel size,) which table
    row: Ints  # which feature of that table
    rank: Ints  # from 1
    weight: Floats  # per standard deviation; positive speaks for a case
    frequency: tuple[Floats, ...]  # for each block, (features,): the share of outer folds that chose it
    held_out: HeldOut  # all blocks joined
    alone: tuple[HeldOut, ...]  # each block by itself on the same folds; empty with one block
    curve: SizeCurve
    cost: float
    folds: int
    repeats: int
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class PanelSoFar:
    """Handed to `Progress.partial` after each outer fold."""

    done: int
    total: int
    auc: float  # the mean over the folds done
    curve: SizeCurve
