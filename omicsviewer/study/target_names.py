"""Features that were aligned for a list of targets bear the targets' names."""

import numpy as np

from omicsviewer.methods.alignment.curation.targets import match_targets
from omicsviewer.model.arrays import Floats
from omicsviewer.study import records
from omicsviewer.study.steps.group import in_seconds, peak_width
from omicsviewer.study.study import Study


def target_names(study: Study, mz: Floats, rt: Floats) -> tuple[str, ...]:
    """For the features at these places; none unless they were found from a list with names."""
    listed, cohort = study.store.get(records.PEAK_LIST), study.cohort()
    if not (listed and cohort and any(listed.names) and len(mz)) or listed.runs or study.is_stale():
        return ()
    used = cohort.peak_parameters
    width = peak_width(used)
    targets = in_seconds(listed, np.column_stack([mz, rt, np.full(len(mz), width)]), cohort.scan_times, used)[
        0
    ].peaks
    places = np.column_stack([targets.mz, targets.apex, np.full(len(targets), width)])
    nearest = match_targets(mz, rt, places, used.mz_half_width)
    return tuple(listed.names[target] if target >= 0 else "" for target in nearest.tolist())
