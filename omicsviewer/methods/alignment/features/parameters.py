"""The settings of correction, grouping and flagging."""

from dataclasses import dataclass

from omicsviewer.model.parameters import Parameters, parameter


@dataclass(frozen=True)
class GroupingParameters(Parameters):
    min_fraction: float | None = parameter(
        None,
        "Least share of runs",
        "A feature needs a peak in this share of the runs, or in most runs of one batch, or in most QCs. "
        "Automatic: a tenth, and more in a small cohort.",
        low=0.0,
        high=1.0,
    )
    clear_signal: float = parameter(
        10.0,
        "Clear signal-to-noise",
        "A feature with fainter peaks is kept only if they recur more often than the noise peaks around "
        "them would by chance. 0 keeps them all.",
        low=0.0,
        high=1000.0,
        advanced=True,
    )
    max_drift: float | None = parameter(
        None,
        "Largest drift between runs",
        "How far a run's retention times may lie from those of a typical run. "
        "Automatic: 20 peak widths or a tenth of the run, whichever is more.",
        unit="s",
        low=0.1,
        high=3600.0,
        log=True,
    )
    correct_runs: bool = parameter(
        True,
        "Correct each run",
        "Put every run on a common time axis with one smooth warp. Turn it off for corrected times.",
        advanced=True,
    )
    flag_alpha: float = parameter(
        0.05,
        "False discovery rate of flags",
        "The share of the features found to follow run order or batch that may do so by chance.",
        low=1e-6,
        high=0.5,
        log=True,
        advanced=True,
    )
    flag_drift: float = parameter(
        0.6,
        "Least drift to flag",
        "A feature is flagged only if its apex moves at least this far after the runs are corrected.",
        unit="peak widths",
        low=0.0,
        high=10.0,
        advanced=True,
    )
