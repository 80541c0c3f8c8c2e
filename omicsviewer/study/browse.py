"""Raw data for looking at. A run that is not in the cache is parsed, so call these on a worker."""

from omicsviewer.model.progress import Progress
from omicsviewer.model.run import Run
from omicsviewer.study import records, run_cache
from omicsviewer.study.records import RunTraces
from omicsviewer.study.steps.detect import run_ref
from omicsviewer.study.study import Study


def open_run(study: Study, name: str, progress: Progress) -> Run:
    """The run in the study's polarity; before the first alignment, in the one that it mostly has."""
    estimate = study.store.get(records.ESTIMATE)
    chosen = run_cache.POLARITIES.get(study.settings(records.READING).polarity)
    polarity = chosen or (estimate.polarity if estimate else 0)
    ref = run_ref(study, name)
    if ref.path.exists() or not ref.content_hash:  # the cache may outlive the file
        ref = ref.identified(progress)
    if polarity == 0:
        _, polarity = run_cache.probe_run(ref, progress)
    return run_cache.load_run(ref, polarity, progress)


def traces(study: Study, name: str, progress: Progress) -> RunTraces:
    """Total-ion and base-peak chromatograms. Once the study is aligned, they need no raw file."""
    stored = study.store.get(records.RUN_TRACES, name)
    return stored or RunTraces.of(open_run(study, name, progress))
