"""The workspaces on the rail. A new one needs only a line here, and an icon."""

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING

from omicsviewer.gui.session import has_chromatograms
from omicsviewer.gui.workspace import Workspace

if TYPE_CHECKING:
    from omicsviewer.study.study import Study


@dataclass(frozen=True)
class WorkspaceEntry:
    """It lives in gui/<name>/workspace.py as <Name>Workspace, and its icon is resources/icons/<name>.svg."""

    name: str
    tip: str

    def load(self) -> type[Workspace]:
        """Imported late, with the libraries behind it, so that the first screen does not wait for them."""
        module = importlib.import_module(f"omicsviewer.gui.{self.name.lower()}.workspace")
        return getattr(module, f"{self.name}Workspace")


WORKSPACES = (
    WorkspaceEntry("Runs", "The sample sheet and the raw data"),
    WorkspaceEntry("Align", "Review and realign features"),
    WorkspaceEntry("Annotate", "Turn peaks into peptides, glycans and other molecules"),
    WorkspaceEntry("Normalize", "Remove signal drift and fill in missing values"),
    WorkspaceEntry("Deconvolve", "Find the sources that the samples are mixed from"),
    WorkspaceEntry("Compare", "Find the features that differ between groups"),
    WorkspaceEntry("Plan", "Try a study on the computer, and find how many samples it needs"),
)
_FEWEST_QCS = 3


def load_all() -> None:
    for entry in WORKSPACES:
        entry.load()


def for_study(study: "Study") -> str:
    """Where a study opens that has not been open here before."""
    from omicsviewer.study import tables
    from omicsviewer.study.planning import scenarios

    if study.cohort():
        return "Align"
    if tables.entries(study):
        return for_table(study)
    if study.runs():
        return "Runs" if has_chromatograms(study) else "Annotate"
    return "Plan" if scenarios.names(study) else "Runs"


def for_table(study: "Study") -> str:
    """Where its sample sheet points: QCs in a known order to Normalize, two groups to Compare."""
    from omicsviewer.study.tables import sample_names

    samples = [study.sample(name) for name in sample_names(study)]
    if sum(sample.type == "qc" and sample.order is not None for sample in samples) >= _FEWEST_QCS:
        return "Normalize"
    groups = {sample.group for sample in samples if sample.type == "sample"} - {""}
    return "Compare" if len(groups) == 2 else "Deconvolve"
