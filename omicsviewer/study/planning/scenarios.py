"""A study's scenarios, by name, and the proteomes that they draw from. Each change is one edit."""

import functools
from dataclasses import dataclass, field
from pathlib import Path

from omicsviewer.formats.sequences import read_fasta
from omicsviewer.methods.planning.imputation import ExperimentParameters
from omicsviewer.methods.planning.parameters import PipelineParameters
from omicsviewer.methods.planning.proteome import Proteome, proteome_of, synthetic_proteome
from omicsviewer.methods.planning.sample_size import SampleSize
from omicsviewer.methods.planning.sweeps import Sweep
from omicsviewer.model.errors import InputError, naming
from omicsviewer.study import tables
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind, digest_of
from omicsviewer.study.study import Study


@dataclass(frozen=True, eq=False)
class Fasta:
    file_name: str
    proteome: Proteome  # digested, so the file is not needed again


@dataclass(frozen=True, eq=False)
class Scenario:
    """Settings, and whatever has been worked out for them."""

    parameters: PipelineParameters = field(default_factory=PipelineParameters)
    fasta: str = ""  # the key of a stored `Fasta`; empty for the synthetic proteome
    seed: int = 0
    pilot: tuple[str, ...] = ()  # sentences on what was taken from a pilot
    sweep: Sweep | None = None
    sample_size: SampleSize | None = None
    experiment: ExperimentParameters = field(default_factory=ExperimentParameters)  # on imputation
    experiment_sweep: Sweep | None = None

    @property
    def changes(self) -> str:
        """How it differs from the defaults, in words."""
        pipeline, _ = self.parameters.differences(PipelineParameters())
        experiment, _ = self.experiment.differences(ExperimentParameters())
        return ", ".join(filter(None, [pipeline, experiment]))


SCENARIO = Kind("scenario", Scenario)
DRAFT = Kind("scenario being tried", Scenario)
FASTA = Kind("digested proteome", Fasta)


def names(study: Study) -> list[str]:
    return study.store.keys(SCENARIO)


def load(study: Study, name: str) -> Scenario:
    return study.store.require(SCENARIO, name)


def new_name(study: Study) -> str:
    return tables.free_name("Scenario", set(names(study)))


def save(study: Study, name: str, scenario: Scenario) -> None:
    """Keep `scenario` under `name`, in place of the one that had it."""
    earlier = study.store.get(SCENARIO, name)
    old, new = ((each.changes or "the defaults") if each else "" for each in (earlier, scenario))
    study.store.write({(SCENARIO, name): scenario}, Edit("Keep scenario", name, old, new))


def rename(study: Study, name: str, wanted: str) -> None:
    wanted = wanted.strip()
    if wanted == name:
        return
    if not wanted or wanted in names(study):
        raise InputError(f"A scenario needs a name of its own, and {wanted!r} is not one.")
    writes = {(SCENARIO, wanted): load(study, name), (SCENARIO, name): None}
    study.store.write(writes, Edit("Rename scenario", name, name, wanted))


def remove(study: Study, name: str) -> None:
    study.store.write({(SCENARIO, name): None}, Edit("Remove scenario", name))


def draft(study: Study) -> Scenario | None:
    return study.store.get(DRAFT)


def remember_draft(study: Study, scenario: Scenario) -> None:
    """It is no edit: trying settings out must not fill the history."""
    study.store.remember({(DRAFT, ""): scenario})


def read_proteome(path: Path) -> Fasta:
    sequences = list(read_fasta(path).values())
    with naming(path):
        return Fasta(path.name, proteome_of(sequences))


def add_fasta(study: Study, fasta: Fasta) -> str:
    """Returns its key. It is no edit: it changes nothing until a scenario names it."""
    key = digest_of(fasta)
    study.store.remember({(FASTA, key): fasta})
    return key


def proteome(study: Study, scenario: Scenario) -> Proteome:
    return study.store.require(FASTA, scenario.fasta).proteome if scenario.fasta else _synthetic()


def proteome_name(study: Study, scenario: Scenario) -> str:
    return (
        study.store.require(FASTA, scenario.fasta).file_name if scenario.fasta else "the synthetic proteome"
    )


_synthetic = functools.cache(synthetic_proteome)
