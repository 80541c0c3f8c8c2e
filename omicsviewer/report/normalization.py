"""The report's sections on normalized and imputed tables."""

from omicsviewer.model.progress import Progress
from omicsviewer.report.blocks import Listing, Picture, Section, number
from omicsviewer.study import scales, tables
from omicsviewer.study.factors import ordered_samples
from omicsviewer.study.normalization.imputing import IMPUTATION
from omicsviewer.study.normalization.normalizing import NORMALIZATION
from omicsviewer.study.study import Study
from omicsviewer.study.tables import TableEntry


def sections(study: Study, progress: Progress) -> list[Section]:
    makers = {"normalize": _normalized, "impute": _imputed}
    return [
        makers[e.step](study, name, e, progress)
        for name, e in tables.entries(study).items()
        if e.step in makers
    ]


def _marked(label: str, recommended: bool) -> str:
    return f"{label} (recommended)" if recommended else label


def _normalized(study: Study, name: str, entry: TableEntry, progress: Progress) -> Section:
    from omicsviewer.report.normalization_pictures import drift

    progress.report("Drawing the report")
    made, pictures, listings = study.store.require(NORMALIZATION, name), [], []
    paragraphs = [" ".join(entry.description)]
    if board := made.scoreboard:
        header = [
            "Method",
            "Held-out QC RSD (%)",
            "D-ratio (%)",
            "Varying ions (%)",
            "Differences kept (%)",
            "",
        ]
        rows = [
            [
                _marked(s.label, s.method == board.recommended),
                *(number(value, ".1f") for value in (s.qc_rsd, s.d_ratio, s.varying_ions, s.effect_kept)),
                s.problem,
            ]
            for s in board.scores
        ]
        listings.append(Listing("Scoreboard", header, rows))
        paragraphs.append(" ".join([board.why, *board.notes]))
    if entry.scale != scales.RESCALED and tables.has_version(study, entry.parent, entry.parent_version):
        before = scales.load_linear(study, entry.parent, made.request.scale, progress)
        after = scales.load_linear(study, name, "auto", progress)
        caption = (
            "Each injection's median ratio to the features' usual levels; QCs are orange. Fitted QCs flatter."
        )
        pictures.append(
            Picture(drift(before, after, ordered_samples(study, after.samples)), "Drift", caption)
        )
    return Section(f"Normalization: {name}", {}, [*paragraphs, *made.warnings], pictures, listings)


def _imputed(study: Study, name: str, entry: TableEntry, progress: Progress) -> Section:
    from omicsviewer.report.normalization_pictures import missing_values

    progress.report("Drawing the report")
    made, pictures, listings = study.store.require(IMPUTATION, name), [], []
    paragraphs = [" ".join(entry.description)]
    if (board := made.scoreboard) and board.scores:
        rows = [
            [
                _marked(s.label, s.method == board.recommended),
                *(
                    number(s.rmse, ".3f"),
                    number(s.bias, "+.3f"),
                    number(s.classification_error, ".1%"),
                    s.note,
                ),
            ]
            for s in board.scores
        ]
        listings.append(Listing("Scoreboard", ["Method", "RMSE", "Bias", "Classification error", ""], rows))
        paragraphs.append(" ".join([board.why, *board.description]))
        picture = missing_values(tables.load(study, name, progress), board.diagnosis)
        pictures.append(Picture(picture, "Missing values", board.diagnosis.sentence))
    return Section(f"Imputation: {name}", {}, [*paragraphs, *made.warnings], pictures, listings)
