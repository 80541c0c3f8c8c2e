"""Finding a study's runs again after they have moved. Reviewing needs none of them."""

from collections import defaultdict
from pathlib import Path

from omicsviewer.formats.runs import find_runs
from omicsviewer.model.errors import InputError
from omicsviewer.model.progress import Progress
from omicsviewer.study import records
from omicsviewer.study.feature_edits import Writes, listed
from omicsviewer.study.run_cache import RunRef, stamp_of
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.study import Study


def missing_runs(study: Study) -> list[str]:
    return [run.name for run in study.runs() if not study.run_path(run.name).exists()]


def relink(study: Study, folder: Path, progress: Progress) -> list[str]:
    """Look for the missing runs under `folder`, by content, so renamed files are found too.

    A run that was never read is found by its file name. Returns those still missing.
    """
    missing = missing_runs(study)
    by_size, by_name = defaultdict(list), defaultdict(list)
    for path in find_runs([folder]):
        by_size[stamp_of(path).partition(":")[0]].append(path)
        by_name[path.name].append(path)
    hashes: dict[Path, str] = {}
    writes: Writes = {}
    for done, name in enumerate(missing):
        progress.report("Looking for runs", done, len(missing))
        source, file_name = study.store.get(records.RUN_SOURCE, name), study.run_path(name).name
        found = by_name[file_name] if source is None and len(by_name[file_name]) == 1 else []
        for path in (
            sorted(by_size[source.stamp.partition(":")[0]], key=lambda p: p.name != file_name)
            if source
            else ()
        ):
            hashes[path] = hashes.get(path) or RunRef(path).identified(progress).content_hash
            if source and hashes[path] == source.content_hash:
                found = [path]
                break
        if found:
            writes[records.RUN, name] = study.located(study.store.require(records.RUN, name), found[0])
    if missing and not writes:
        raise InputError(
            f"{folder}: none of the missing runs is there ({listed(missing, 'runs')}). Choose another folder."
        )
    study.store.write(writes, Edit("Relink", listed([name for _, name in writes], "runs"), "", str(folder)))
    return missing_runs(study)
