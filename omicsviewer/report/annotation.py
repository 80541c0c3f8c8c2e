"""The report's sections on peptides and glycans."""

from collections import Counter

import numpy as np

from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.report.blocks import Listing, Picture, Section, number, parameter_rows
from omicsviewer.study.annotation import fits, glycan_views, matching, peptide_views, records
from omicsviewer.study.annotation.export import charges_text
from omicsviewer.study.annotation.library import library_name
from omicsviewer.study.annotation.molecules import MoleculeRow, rows_by_run
from omicsviewer.study.annotation.records import GLYCANS, PEPTIDES
from omicsviewer.study.study import Study

LISTED = 50  # the most abundant molecules
DRAWN = 3


def sections(study: Study, progress: Progress) -> list[Section]:
    return [_section(study, kind, progress) for kind in fits.kinds(study)]


def _section(study: Study, kind: str, progress: Progress) -> Section:
    progress.report("Drawing the report")
    by_run = rows_by_run(study, kind)
    rows = [row for rows in by_run.values() for row in rows]
    counted = sorted((row for row in rows if row.counts), key=lambda row: -row.molecule.abundance)
    figures = {
        "run" + "s" * (len(by_run) != 1): f"{len(by_run):,}",
        kind + " in all runs together" * (len(by_run) > 1): f"{len(counted):,}",
        "candidates left out" if kind == PEPTIDES else "masses left out": f"{len(rows) - len(counted):,}",
    }
    verdicts = Counter(row.verdict for row in rows)
    figures |= {v.value: f"{verdicts[v]:,}" for v in (Verdict.ACCEPTED, Verdict.REJECTED) if verdicts[v]}
    if corrected := sum(row.corrected for row in rows):
        figures["corrected"] = f"{corrected:,}"
    if kind == PEPTIDES:
        paragraphs, listing = _about_peptides(study, counted), _peptides(study, counted[:LISTED])
        pictures, methods = (
            _peptide_pictures(study, rows, counted, progress),
            _peptide_methods(study, counted),
        )
    else:
        paragraphs, listing = _about_glycans(study, counted), _glycans(counted[:LISTED])
        pictures, methods = _glycan_pictures(study, rows, counted), _glycan_methods(study)
    listings = [listing, _runs(study, kind, by_run), _parameters(study, kind, list(by_run))]
    return Section(kind.capitalize(), figures, paragraphs, pictures, [x for x in listings if x.rows], methods)


def _about_peptides(study: Study, counted: list[MoleculeRow]) -> list[str]:
    threshold = study.settings(records.THRESHOLD).min_probability
    paragraphs = [
        f"A peptide counts if its probability is at least {threshold:g} and it was not rejected, "
        "or if it was accepted."
    ]
    if averages := sum(row.molecule.is_average for row in counted):
        paragraphs.append(
            f"Isotopes are unresolved for {averages:,} of them. Their masses are average masses, "
            "about 0.06 % above the monoisotopic ones."
        )
    if known := matching.known(study):
        molecules = [row.molecule for row in counted]
        matched = sum(map(bool, matching.matches(study, molecules)))
        paragraphs.append(
            f"By mass alone, {matched:,} match {known.file_name} ({known.summary}); "
            f"about {matching.chance_matches(study, molecules):.0f} would by chance."
        )
    return paragraphs


def _about_glycans(study: Study, counted: list[MoleculeRow]) -> list[str]:
    unnamed = sum(not row.molecule.compositions for row in counted)
    ambiguous = sum(len(row.molecule.compositions) > 1 for row in counted)
    return [
        f"A mass counts as a glycan if it fits a composition in the library ({library_name(study)}) or shows "
        "as two ions or more, and was not rejected; or if it was accepted. "
        "Compositions rest on mass alone, and say nothing of structure."
        + f" For {unnamed:,}, no composition fits." * bool(unnamed)
        + f" For {ambiguous:,}, more than one composition fits." * bool(ambiguous)
    ]


def _peptide_pictures(
    study: Study, rows: list[MoleculeRow], counted: list[MoleculeRow], progress: Progress
) -> list[Picture]:
    from omicsviewer.report import annotation_pictures as draw

    threshold = study.settings(records.THRESHOLD).min_probability
    pictures = [Picture(draw.peptide_overview(rows, threshold), "All candidates")] if rows else []
    fitted = [row for row in counted if row.index is not None]
    first_run = [row for row in fitted if row.run == fitted[0].run]
    try:
        if first_run and peptide_views.is_of_a_spectrum(study, first_run[0].run):
            whole = peptide_views.around(study, first_run[0], progress, peptide_views.EVERYTHING)
            pictures.append(Picture(draw.whole_spectrum(whole, first_run[0].run), "The spectrum and its fit"))
        views = [(row, peptide_views.around(study, row, progress)) for row in first_run[:DRAWN]]
    except InputError:  # the raw file is gone
        return pictures
    if views:
        caption = (
            "Grey is observed, blue this peptide's fit, and orange its neighbours'. The residual is below."
        )
        pictures.append(
            Picture(draw.spectra(views, DRAWN), f"The strongest peptides of {first_run[0].run}", caption)
        )
    return pictures


def _glycan_pictures(study: Study, rows: list[MoleculeRow], counted: list[MoleculeRow]) -> list[Picture]:
    from omicsviewer.report import annotation_pictures as draw

    pictures = [Picture(draw.glycan_overview(rows), "All masses")] if rows else []
    strongest = [row for row in counted if row.run == counted[0].run][:DRAWN]
    clusters = [(row, glycan_views.cluster(study, row)) for row in strongest]
    if clusters:
        title = f"The ions of the strongest glycans of {counted[0].run}"
        pictures.append(Picture(draw.ion_chromatograms(clusters, DRAWN), title))
    return pictures


def _status(row: MoleculeRow) -> str:
    return ", ".join(["accepted"] * (row.verdict is Verdict.ACCEPTED) + ["corrected"] * row.corrected)


def _without_empty_columns(title: str, header: list[str], rows: list[list[str]]) -> Listing:
    kept = [k for k in range(len(header)) if any(row[k] not in ("", "–") for row in rows)]
    if len({row[0] for row in rows}) == 1:  # of one run
        kept = kept[1:]
    return Listing(title, [header[k] for k in kept], [[row[k] for k in kept] for row in rows])


def _peptides(study: Study, rows: list[MoleculeRow]) -> Listing:
    matches = matching.matches(study, [row.molecule for row in rows])
    cells = [
        [
            row.run,
            f"{m.mass:.1f} (average)" if (m := row.molecule).is_average else f"{m.mass:.4f}",
            number(m.rt, ".1f"),
            charges_text(row),
            number(m.abundance, ".3g"),
            number(m.probability),
            row.name,
            ", ".join(match.name for match in matched[:3]),
            _status(row),
        ]
        for row, matched in zip(rows, matches, strict=True)
    ]
    header = [
        "Run",
        "Mass (Da)",
        "Time (s)",
        "Charges",
        "Abundance",
        "Probability",
        "Name",
        "Match",
        "Review",
    ]
    return _without_empty_columns("The most abundant peptides", header, cells)


def _glycans(rows: list[MoleculeRow]) -> Listing:
    cells = [
        [
            row.run,
            " or ".join((m := row.molecule).compositions),
            number(m.mass, ".4f"),
            number(m.ions[0].error_ppm, "+.1f"),
            number(m.rt, ".1f"),
            ", ".join(ion.label for ion in m.ions),
            number(m.abundance, ".3g"),
            _status(row),
        ]
        for row in rows
    ]
    header = ["Run", "Composition", "Mass (Da)", "Error (ppm)", "Time (s)", "Ions", "Abundance", "Review"]
    return _without_empty_columns("The most abundant glycans", header, cells)


def _runs(study: Study, kind: str, by_run: dict[str, list[MoleculeRow]]) -> Listing:
    cells = [
        [
            run,
            fits.range_text(fit.scans),
            "negative" if fit.source.polarity < 0 else "positive",
            f"{sum(row.counts for row in rows):,}",
            f"{sum(not row.counts for row in rows):,}",
        ]
        for run, rows in by_run.items()
        if (fit := fits.shown(study, kind, run))
    ]
    return Listing(
        "Runs", ["Run", "Scans", "Polarity", kind.capitalize(), "Left out"], cells, len(cells) > 12
    )


def _parameters(study: Study, kind: str, runs: list[str]) -> Listing:
    given = study.settings(records.PARAMETERS[kind])
    used = [fit.used for run in runs if (fit := fits.shown(study, kind, run))]
    medians = {name: np.median([u[name] for u in used if name in u]) for each in used for name in each}
    title = "Parameters" + " (from the data: the median over the runs)" * (len(runs) > 1)
    return Listing(title, ["Parameter", "Value", "Source"], parameter_rows(given, medians), True)


def _peptide_methods(study: Study, counted: list[MoleculeRow]) -> str:
    spectra = {peptide_views.is_of_a_spectrum(study, run) for run in fits.fitted_runs(study, PEPTIDES)}
    names = " and ".join(name for name, one in (("BPDA", True), ("BPDA2d", False)) if one in spectra)
    threshold = study.settings(records.THRESHOLD).min_probability
    return (
        f"Peptides were detected by Gibbs sampling of an averagine model over charge states ({names}; Sun 2012), "
        f"and kept at an existence probability of {threshold:g} or more."
        + " Unresolved isotopes were fitted as one peak, at the average mass."
        * any(row.molecule.is_average for row in counted)
    )


def _glycan_methods(study: Study) -> str:
    given = study.settings(records.PARAMETERS[GLYCANS])
    return (
        f"Glycan ions were deisotoped, grouped by co-elution at a correlation of {given.correlation:g} and "
        f"annotated as adducts (GPA; Wang 2017). Masses were matched to {library_name(study)}, as "
        f"{given.derivative} glycans with a {'reduced' if given.reduced else 'free'} reducing end."
    )
