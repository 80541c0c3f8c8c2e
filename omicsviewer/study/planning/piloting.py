"""Starts a scenario from a table of the study."""

from dataclasses import replace

import numpy as np

from omicsviewer.methods.planning.pilot import Pilot, from_pilot
from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.progress import Progress
from omicsviewer.study import contrast, scales
from omicsviewer.study.planning import scenarios
from omicsviewer.study.planning.scenarios import Scenario
from omicsviewer.study.seen_labels import saw_labels
from omicsviewer.study.study import Study


def from_table(
    study: Study, scenario: Scenario, name: str, scale: str, progress: Progress
) -> tuple[Scenario, Pilot]:
    """`scenario` with the pilot's settings and without its results; and how they were found."""
    if saw_labels(study, name):
        raise InputError(
            f"{name}: it has been purified, so it varies less than samples do. Take an earlier table."
        )
    table = scales.load_linear(study, name, scale, progress)
    table = table.take_samples(
        [k for k, sample in enumerate(table.samples) if study.sample(sample).type != "blank"]
    )
    values = table.values if table.imputed is None else np.where(table.imputed, np.nan, table.values)
    codes = {group: code for code, group in enumerate(contrast.levels(study, table.samples))}
    groups = np.array([codes.get(group, -1) for group in contrast.labels(study, table.samples)], int)
    is_qc = np.array([study.sample(sample).type == "qc" for sample in table.samples], bool)
    proteome = scenarios.proteome(study, scenario)
    with naming(name):
        pilot = from_pilot(
            values,
            groups,
            is_qc,
            scenario.parameters,
            proteome=proteome,
            seed=scenario.seed,
            progress=progress,
        )
    taken = ", ".join(f"{estimate.label} {estimate.value:.3g}" for estimate in pilot.estimates)
    notes = (f"These were estimated from the pilot table {name}: {taken}.", *pilot.warnings)
    return replace(scenario, parameters=pilot.parameters, pilot=notes, sweep=None, sample_size=None), pilot
