"""Decides whether a realignment helps. Even a wrong warp raises the scores, so they are not enough."""

import numpy as np

from omicsviewer.methods.alignment.eics.scores import FEWEST_QCS, aligned_curves, area_cv, correlation
from omicsviewer.methods.alignment.eics.traces import convert_times
from omicsviewer.model.arrays import Bools, Floats
from omicsviewer.model.feature import Alignment, Evidence, Origin

LEAST_GAIN = 0.03  # in the correlation of the peak itself
MOST_LOST = 0.25  # of the detected peaks
MOST_QCS = 0.75
CV_SLACK = 0.005
STEP_SLACK = 0.02


def judge(evidence: Evidence, before: Alignment, after: Alignment, max_shift: float) -> tuple[bool, str]:
    """Whether `after` should replace `before`, and why, in plain words."""
    fault = (
        _too_few_peaks(after)
        or _too_far(evidence, before, after, max_shift)
        or _peaks_lost(before, after)
        or _neighbours_merged(evidence, after)
        or _less_repeatable(evidence, before, after)
        or _no_better(evidence, before, after)
    )
    if fault:
        return False, fault
    old, new = before.scores, after.scores
    gained = int((_present(after) & ~_present(before)).sum())
    return True, (
        f"Correlation rose from {old.correlation:.2f} to {new.correlation:.2f} "
        f"and overlap from {old.overlap:.2f} to {new.overlap:.2f}."
        + (f" The peak was found in {_runs(gained)} where it had been missed." if gained else "")
    )


def _present(alignment: Alignment) -> Bools:
    return alignment.peaks.origin != Origin.ABSENT


def _lost(before: Alignment, after: Alignment) -> Bools:
    return (before.peaks.origin == Origin.DETECTED) & ~_present(after)


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count} runs"


def _too_few_peaks(after: Alignment) -> str:
    return (
        "Fewer than two runs have this peak, so there is nothing to align."
        if _present(after).sum() < 2
        else ""
    )


def _too_far(evidence: Evidence, before: Alignment, after: Alignment, max_shift: float) -> str:
    eics = evidence.eics
    apexes = np.where(_lost(before, after), before.peaks.apex, after.peaks.apex)
    needed = np.abs(convert_times(apexes, eics.raw_times, eics.corrected_times) - after.rt)
    beyond = (needed > max_shift + 0.25 * evidence.feature.width) & (after.peaks.origin != Origin.MANUAL)
    if not beyond.any():
        return ""
    return (
        f"In {_runs(beyond.sum())} the peak would have to move by up to {needed[beyond].max():.1f} s, "
        f"more than the maximum shift of {max_shift:.3g} s."
    )


def _peaks_lost(before: Alignment, after: Alignment) -> str:
    lost = int(_lost(before, after).sum())
    if lost <= MOST_LOST * (before.peaks.origin == Origin.DETECTED).sum():
        return ""
    return f"The peaks detected in {_runs(lost)} do not line up with the others, and would be lost."


def _neighbours_merged(evidence: Evidence, after: Alignment) -> str:
    feature, raw = evidence.feature, evidence.eics.raw_times
    runs, others = feature.neighbours[:, 0].astype(int), feature.neighbours[:, 1]
    gaps = others - after.peaks.apex[runs]
    new_gaps = convert_times(others, raw[runs], after.times[runs]) - after.peaks.aligned_apex[runs]
    merged = (np.abs(gaps) > feature.width) & (new_gaps * np.sign(gaps) < 0.6 * feature.width)
    if not merged.any():
        return ""
    return f"In {_runs(len(np.unique(runs[merged])))} a neighbouring peak would be pulled onto this one."


def _less_repeatable(evidence: Evidence, before: Alignment, after: Alignment) -> str:
    is_qc = evidence.design.is_qc
    both = is_qc & _present(before) & _present(after)
    if both.sum() < FEWEST_QCS:
        return ""
    old, new = area_cv(before.peaks.area[both]), area_cv(after.peaks.area[both])
    if new <= old + CV_SLACK:
        old, new = area_cv(before.peaks.area[is_qc]), area_cv(after.peaks.area[is_qc])
        # A CV that left out many of the QCs flatters. They may add spread, but not that of a wrong peak.
        was_partial = both.sum() < MOST_QCS * (is_qc & _present(after)).sum()
        if new <= (max(1.5 * old, old + 0.1) if was_partial else old + CV_SLACK):
            return ""
        # Missed runs lie at one end of the run order, where the signal may have drifted too.
        old_step, new_step = (_step_cv(alignment.peaks.area[is_qc]) for alignment in (before, after))
        if np.any(is_qc & _present(after) & ~both) and new_step <= old_step + STEP_SLACK:
            return ""
    return f"The QC areas would be less repeatable: their CV would rise from {old:.1%} to {new:.1%}."


def _step_cv(areas: Floats) -> float:
    """The CV from the differences between successive areas, which a slow drift hardly enters."""
    areas = areas[np.isfinite(areas)]
    return float(np.sqrt(np.mean(np.diff(areas) ** 2) / 2) / areas.mean())


def _no_better(evidence: Evidence, before: Alignment, after: Alignment) -> str:
    old, new = before.scores, after.scores
    for name, was, now in (
        ("Correlation", old.correlation, new.correlation),
        ("Overlap", old.overlap, new.overlap),
    ):
        if now < was:
            return f"{name} would not rise: {was:.3f} before and {now:.3f} after."
    # Judged close to the apex and where the compound is, so that neither a tall neighbour nor noise decides.
    reach = evidence.feature.width
    was, now = (
        correlation(aligned_curves(evidence.eics, alignment.times, alignment.rt, reach)[_present(after)])
        for alignment in (before, after)
    )
    risen = max(new.correlation - old.correlation, new.overlap - old.overlap) >= LEAST_GAIN / 2
    if now - was < LEAST_GAIN or not (risen or _present(after).sum() > _present(before).sum()):
        return (
            f"The peaks line up hardly better: correlation {old.correlation:.2f} before "
            f"and {new.correlation:.2f} after."
        )
    return ""
