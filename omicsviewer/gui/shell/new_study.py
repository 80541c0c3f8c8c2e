"""A study's file, made and filled in one job."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from omicsviewer.gui.shell import workspaces
from omicsviewer.model.progress import Progress
from omicsviewer.study.folders import new_study_path

if TYPE_CHECKING:
    from omicsviewer.study.study import Study


def new_study(title: str, fill: Callable[["Study", Progress], None], progress: Progress) -> "Study":
    """On a worker. Nothing is left of it if filling it fails."""
    from omicsviewer.study.study import Study

    workspaces.load_all()
    study = Study.create(new_study_path(title))
    try:
        fill(study, progress)
        progress.check()
    except BaseException:
        study.close()
        study.path.unlink(missing_ok=True)
        raise
    return study
