"""The report's sections on deconvolutions."""

import numpy as np

from omicsviewer.methods.deconvolution.markers import selected
from omicsviewer.model.progress import Progress
from omicsviewer.report.blocks import Listing, Picture, Section, number, parameter_rows
from omicsviewer.study import tables
from omicsviewer.study.deconvolution import findings, solutions
from omicsviewer.study.deconvolution.solutions import Solution
from omicsviewer.study.deconvolution.solving import Deconvolver
from omicsviewer.study.study import Study

MARKERS_LISTED = 10  # for each source


def sections(study: Study, progress: Progress) -> list[Section]:
    return [_section(study, name, solutions.load(study, name), progress) for name in solutions.names(study)]


def _section(study: Study, name: str, solution: Solution, progress: Progress) -> Section:
    from omicsviewer.report import deconvolution_pictures as pictures

    progress.report("Drawing the report")
    request, result, table = solution.request, solution.result, None
    paragraphs = [result.assumption, *_stability(solution), *findings.warnings(study, solution)]
    if solutions.is_stale(study, solution):
        paragraphs.insert(0, f"The table “{request.table}” has changed since this was solved.")
    if tables.has_version(study, request.table, solution.table_version):
        table = Deconvolver(study, request, progress).table
    drawn = [Picture(pictures.proportions(solution), "Proportions")]
    if table is not None and set(solution.samples) <= set(table.samples):
        table = table.take_samples([table.samples.index(sample) for sample in solution.samples])
        drawn.insert(
            0,
            Picture(
                pictures.simplex_and_mdl(solution, table.values), "The simplex and the number of sources"
            ),
        )
    figures = {
        "sources": str(result.sources),
        "samples": f"{len(solution.samples):,}",
        "markers": f"{len(selected(solution.markers)):,}",
        "of a typical feature unexplained": f"{result.unexplained:.1%}",
    }
    listings = [
        Listing(
            "Proportions",
            ["Sample", *solution.names],
            [
                [sample, *(number(share, ".3f") for share in shares)]
                for sample, shares in zip(solution.samples, result.proportions.tolist(), strict=True)
            ],
            folded=True,
        ),
        _markers(solution),
        Listing(
            "Agreement with known proportions",
            ["Source", "Known", "r", "RMSE"],
            [
                [solution.names[m.source], known, number(m.r, ".3f"), number(m.rmse, ".3f")]
                for known, m in findings.agreement(study, solution)
            ],
        ),
        Listing(
            "Overlap with known markers",
            ["Source", "List", "Shared", "Expected", "q"],
            [
                [
                    solution.names[o.source],
                    o.name,
                    str(len(o.shared)),
                    number(o.expected, ".1f"),
                    number(o.q_value, ".2g"),
                ]
                for o in findings.overlaps(study, solution, table)[:50]
            ],
        ),
        Listing(
            "Associations with the sample sheet",
            ["Source", "Factor", "Test", "Variance explained", "q"],
            [
                [
                    solution.names[a.source],
                    a.factor,
                    a.test,
                    number(a.explained, ".0%"),
                    number(a.q_value, ".2g"),
                ]
                for a in findings.factor_associations(study, solution)
            ],
            folded=True,
        ),
        Listing(
            "Parameters",
            ["Parameter", "Value", "Source"],
            [] if request.known else parameter_rows(request.parameters, result.used),
            True,
        ),
    ]
    listings = [listing for listing in listings if listing.rows]
    return Section(f"Deconvolution: {name}", figures, paragraphs, drawn, listings, _methods(solution))


def _stability(solution: Solution) -> list[str]:
    intervals = solution.intervals
    if intervals is None:
        return []
    shares = ", ".join(
        f"{k} in {share:.0%}"
        for k, share in zip(intervals.source_counts, intervals.source_shares, strict=True)
    )
    return [
        f"In {intervals.repeats} resamples of the features, the number of sources was {shares}. "
        f"The median 95 % interval of a proportion is {np.median(intervals.high - intervals.low):.3f} wide."
    ]


def _markers(solution: Solution) -> Listing:
    markers, rows = solution.markers, selected(solution.markers)
    cells = [
        [name, solution.features[row], number(markers.score[row], ".4f"), number(markers.q_value[row], ".2g")]
        for source, name in enumerate(solution.names)
        for row in rows[markers.source[rows] == source][:MARKERS_LISTED]
    ]
    return Listing("Best markers", ["Source", "Feature", "COT score", "q"], cells, folded=True)


def _methods(solution: Solution) -> str:
    request, sources = solution.request, solution.result.sources
    if request.known:
        how = f"resolved into {sources} sources from {request.known.label}"
    else:
        chosen = "the analyst" if request.parameters.sources else "minimum description length"
        how = f"deconvolved by convex analysis of mixtures (CAM; Wu 2021) into {sources} sources, as set by {chosen}"
    steered = " The analyst pinned or banned clusters as vertices." * bool(request.pinned or request.banned)
    markers = "Markers were scored by the cosine-based one-sample test (COT)."
    return f"The table “{request.table}” was {how}.{steered} {markers}"
