"""The report's sections on the runs and their alignment."""

from collections import Counter
from dataclasses import asdict

from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.report.blocks import Listing, Picture, Section, number, parameter_rows
from omicsviewer.study import records
from omicsviewer.study.features import FeatureRow
from omicsviewer.study.records import Cohort
from omicsviewer.study.steps.realign import realign_pending
from omicsviewer.study.study import Study

MOST_PICTURES = 20


def sections(study: Study, progress: Progress) -> list[Section]:
    cohort = study.cohort()
    if cohort is None:
        return []
    realign_pending(study, progress)
    return [_overview(study, cohort), _queue(study, progress), *_unmatched(study)]


def _unmatched(study: Study) -> list[Section]:
    rows = [
        [name, f"{review.place.mz:.4f}", f"{review.place.rt:.1f}", review.verdict.value, review.note]
        for name, review in study.features.unmatched().items()
    ]
    text = "The last alignment did not find these features. Their decisions are kept, and return if they do."
    listing = Listing("Decisions", ["Feature", "m/z", "Time (s)", "Verdict", "Note"], rows)
    return [Section("Unmatched decisions", paragraphs=[text], listings=[listing])] if rows else []


def _overview(study: Study, cohort: Cohort) -> Section:
    from omicsviewer.report.alignment_pictures import overview

    rows = study.rows()
    figures = {
        "runs": len(cohort.runs),
        "features": len(rows),
        "flagged": sum(row.flagged or row.review.analyst_flag for row in rows),
        "realigned": sum(row.realigned for row in rows),
        "reviewed": sum(row.verdict != Verdict.UNREVIEWED for row in rows),
    }
    parameters = [
        *parameter_rows(study.settings(records.READING), {}),
        *parameter_rows(study.settings(records.PEAK_PARAMETERS), asdict(cohort.peak_parameters)),
        *parameter_rows(study.settings(records.GROUPING_PARAMETERS), cohort.used),
        *parameter_rows(study.settings(records.REALIGN_PARAMETERS), {}),
    ]
    runs = [
        [run.name, run.sample.type, run.sample.group, run.sample.batch, _use(run.name, cohort), run.file.note]
        for run in study.runs()
    ]
    stale = (
        "Runs, sheet or parameters have changed since these features were found. Align again to update them."
    )
    return Section(
        "Alignment",
        {label: f"{count:,}" for label, count in figures.items()},
        paragraphs=[stale] if study.is_stale() else [],
        pictures=[
            Picture(overview(cohort, rows), "The cohort", "Curves go from dark to light with run order.")
        ],
        listings=[
            Listing("Parameters", ["Parameter", "Value", "Source"], parameters, folded=True),
            Listing("Runs", ["Run", "Type", "Group", "Batch", "Use", "Note"], runs, folded=True),
        ],
        methods=_methods(study, cohort, rows),
    )


def _use(name: str, cohort: Cohort) -> str:
    return "aligned" if name in cohort.runs else "left out"


def _queue(study: Study, progress: Progress) -> Section:
    from omicsviewer.report.alignment_pictures import BeforeAndAfter

    rows = sorted(study.rows(), key=lambda row: row.priority)
    listed = [row for row in rows if row.in_queue or row.verdict != Verdict.UNREVIEWED or row.review.note]
    if not listed:
        return Section("Flagged features", paragraphs=["No feature was found to be misaligned."])
    drawn = [row for row in listed if row.proposal][:MOST_PICTURES]
    artist, pictures = BeforeAndAfter(), []
    for done, row in enumerate(drawn):
        progress.report("Drawing the report", done, len(drawn))
        title = f"{row.id}: m/z {row.mz:.4f} at {row.rt:.1f} s"
        findings = [row.reason, row.proposal.reason if row.proposal else "", f"Areas: {_basis(row)}."]
        pictures.append(Picture(artist.draw(study.feature(row.id)), title, " ".join(filter(None, findings))))
    header = ["Feature", "p", "Correlation", "Overlap", "Area CV", "Areas", "Verdict", "Note"]
    return Section(
        "Flagged features",
        paragraphs=[
            f"Worst first. The first {len(drawn)} are drawn, with their EICs smoothed over one scan."
        ],
        pictures=pictures,
        listings=[
            Listing("Flagged and reviewed features", header, list(map(_cells, listed)), len(listed) > 30)
        ],
    )


def _basis(row: FeatureRow) -> str:
    return (
        "left out" if row.verdict == Verdict.EXCLUDED else "ncGTW" if row.realigned else "global correction"
    )


def _cells(row: FeatureRow) -> list[str]:
    before, after = asdict(row.before.scores), asdict(row.current.scores)
    scores = [
        number(before[name]) + (f" → {number(after[name])}" if row.realigned else "") for name in before
    ]
    return [row.id, number(row.p_value, ".2g"), *scores, _basis(row), row.verdict.value, row.review.note]


def _methods(study: Study, cohort: Cohort, rows: list[FeatureRow]) -> str:
    peaks = ", ".join(
        f"{spec.label.lower()} {spec.format(getattr(cohort.peak_parameters, spec.name))}"
        for spec in cohort.peak_parameters.specs()
    )
    corrected = sum(correction.anchors > 0 for correction in cohort.corrections)
    flagged, realigned = sum(row.flagged for row in rows), sum(row.realigned for row in rows)
    sentences = [
        f"Peaks were detected in {len(cohort.runs)} LC-MS runs ({peaks}) and grouped into {len(rows)} features."
    ]
    if listed := study.store.get(records.PEAK_LIST):
        sentences.append(
            f"The features were built from the {'peaks' if listed.runs else 'targets'} in {listed.source}."
        )
    if corrected:
        sentences.append(f"Retention times of {corrected} runs were corrected with one smooth warp each.")
    sentences.append(
        f"Tests of peak positions against run order and batch flagged {flagged} features as misaligned."
    )
    if realigned:
        sentences.append(
            f"The areas of {realigned} features rest on a realignment by neighbour-wise compound-specific graphical "
            "time warping (ncGTW; C.-T. Wu, Machine Learning Approaches for Modeling and Correction of Confounding "
            "Effects in Complex Biological Data, 2021)."
        )
    sentences.append("Missing peaks were integrated where the alignment placed them, or reported as absent.")
    if repaired := sum(row.review.changes_peaks or bool(row.review.pins) for row in rows):
        sentences.append(f"The peaks of {repaired} features were adjusted by the analyst.")
    verdicts = Counter(row.verdict for row in rows if row.verdict != Verdict.UNREVIEWED)
    if verdicts:
        sentences.append(f"On review, {', '.join(f'{n} were {verdict}' for verdict, n in verdicts.items())}.")
    return " ".join(sentences)
