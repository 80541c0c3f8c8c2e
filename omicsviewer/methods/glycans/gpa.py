"""GPA, from a run to glycans (Wang 2017, chapter 3), in a slow stage and a quick one."""

from omicsviewer.methods.glycans.grouping import group_glycans
from omicsviewer.methods.glycans.ions import find_ions
from omicsviewer.methods.glycans.library import GlycanLibrary
from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.glycans.result import GlycanFit, Ions
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run

__all__ = ["find_ions", "gpa", "group_glycans"]


def gpa(
    run: Run,
    parameters: GlycanParameters,
    library: GlycanLibrary | None = None,
    *,
    polarity: int,
    progress: Progress | None = None,
) -> tuple[Ions, GlycanFit]:
    ions = find_ions(run, parameters, polarity=polarity, progress=progress)
    return ions, group_glycans(ions, parameters, library)
