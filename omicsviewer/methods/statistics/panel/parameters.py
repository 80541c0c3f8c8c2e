"""The settings of a biomarker panel."""

from dataclasses import dataclass

from omicsviewer.model.parameters import Parameters, parameter


@dataclass(frozen=True)
class PanelParameters(Parameters):
    panel: int | None = parameter(
        None,
        "Panel size",
        "How many features the panel holds. Automatic: chosen by the inner cross-validation, up to 50.",
        low=1,
        high=1000,
        log=True,
    )
    folds: int = parameter(
        10,
        "Folds",
        "Parts into which the samples are split, each held out once. Small groups get fewer.",
        low=2,
        high=20,
        advanced=True,
    )
    repeats: int = parameter(
        3,
        "Repeats",
        "How often the cross-validation is run, each time on a new split. More gives steadier numbers.",
        low=1,
        high=20,
        advanced=True,
    )
    cost: float | None = parameter(
        None,
        "Cost",
        "How closely the SVM fits its training samples. Automatic: chosen by the inner cross-validation.",
        low=0.01,
        high=100,
        log=True,
        advanced=True,
    )
