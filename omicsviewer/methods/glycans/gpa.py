"""GPA, from a run to glycans (Wang 2017, chapter 3), in a slow stage and a quick one."""

from typing import Any

from omicsviewer.methods.glycans.parameters import GlycanParameters
from omicsviewer.methods.glycans.result import GlycanFit, Ions
from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run


def find_ions(
    run: Run, parameters: GlycanParameters, *, polarity: int, progress: Progress | None = None
) -> Ions:
    """The deisotoped ions of a run. `polarity` is +1 or -1."""
    raise NotImplementedError


def group_glycans(ions: Ions, parameters: GlycanParameters, library: Any = None) -> GlycanFit:
    """Joins charge states and adducts, and names compositions from `library` or else the N-glycans."""
    raise NotImplementedError


def gpa(
    run: Run,
    parameters: GlycanParameters,
    library: Any = None,
    *,
    polarity: int,
    progress: Progress | None = None,
) -> tuple[Ions, GlycanFit]:
    ions = find_ions(run, parameters, polarity=polarity, progress=progress)
    return ions, group_glycans(ions, parameters, library)
