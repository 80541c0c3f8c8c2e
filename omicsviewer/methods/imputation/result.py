"""What imputation, its diagnosis and its scoreboard give back."""

from dataclasses import dataclass

from omicsviewer.model.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Imputed:
    values: Floats  # (features, samples), without NaN
    imputed: Bools  # (features, samples): the cells that were filled in
    method: str  # the key of METHODS that really ran
    description: tuple[str, ...]  # sentences for a methods paragraph
    warnings: tuple[str, ...]
    used: dict[str, float]  # settings as they were used: neighbours, components, low_share


@dataclass(frozen=True)
class Diagnosis:
    """Why values are missing. The four arrays have an entry for each bin of features of similar level."""

    missing_share: float  # of all cells, 0 to 1
    low_share: float  # of the missing cells, those missing because they are low, 0 to 1
    levels: Floats  # log2 of the intensity, or the value itself where no logarithm was taken; rising
    missing_rates: Floats  # 0 to 1
    fitted_rates: Floats  # what the fitted detection curve expects
    feature_counts: Ints
    random_rate: float  # the chance that a value goes missing however high it is
    level_label: str  # for the axis
    sentence: str


@dataclass(frozen=True)
class Score:
    method: str  # a key of METHODS
    label: str
    rmse: float  # on the hidden values, in log2 or the table's own scale; NaN if the method cannot run
    bias: float  # mean of imputed minus true, likewise
    classification_error: float  # 0 to 1; NaN without groups
    note: str = ""  # why the method cannot run


@dataclass(frozen=True)
class Scoreboard:
    scores: tuple[Score, ...]  # in the order of METHODS; empty if there is nothing to score
    recommended: str  # a key of METHODS
    why: str
    diagnosis: Diagnosis
    warnings: tuple[str, ...]
    description: tuple[str, ...] = ()  # how the scores were made, and on how much of the table
