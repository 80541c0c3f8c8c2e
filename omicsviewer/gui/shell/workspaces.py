"""The workspaces on the rail. A new one needs only a line here, and an icon."""

import importlib
from dataclasses import dataclass

from omicsviewer.gui.workspace import Workspace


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
FOR_TABLES = "Deconvolve"  # where a table opens
FOR_SPECTRA = "Annotate"  # and a lone spectrum
FOR_PLANS = "Plan"  # the one that needs no data


def load_all() -> None:
    for entry in WORKSPACES:
        entry.load()
