"""The report's sections on comparisons of cases and controls."""

import numpy as np

from omicsviewer.methods.statistics.roc import Roc
from omicsviewer.model.progress import Progress
from omicsviewer.report.blocks import Listing, Picture, Section, number, parameter_rows
from omicsviewer.study.comparison import comparisons, pathways
from omicsviewer.study.comparison.comparing import is_stale
from omicsviewer.study.comparison.comparisons import Comparison, FoundPanel, SideBySide
from omicsviewer.study.comparison.evidence import standings
from omicsviewer.study.study import Study

_MOST_ROWS = 50


def sections(study: Study, progress: Progress) -> list[Section]:
    found = []
    for name in comparisons.names(study):
        progress.report("Drawing the report")
        comparison = comparisons.load(study, name)
        found.append(_tests(study, name, comparison))
        if comparison.panel:
            found.append(_panel(name, comparison, comparison.panel))
        if sets := pathways.stored_sets(study):
            found.append(_pathways(name, pathways.enrichment(study, comparison, sets, progress)))
        if comparison.agreement:
            found.append(_side_by_side(f"Agreement: {name}", comparison.agreement))
        if comparison.versions:
            found.append(_side_by_side(f"Versions: {name}", comparison.versions))
    return found


def _tests(study: Study, name: str, comparison: Comparison) -> Section:
    from omicsviewer.report.comparison_pictures import volcano

    request, found, hits = comparison.request, comparison.differences, comparison.hits
    cautions = ["; ".join(standing.cautions) for standing in standings(study, comparison)]
    doubtful = hits & np.array([bool(caution) for caution in cautions])
    rows = [
        [
            comparison.label(row),
            number(found.log2_fold_change[row], "+.2f"),
            "–" if np.isnan(found.low[row]) else f"{found.low[row]:+.2f} to {found.high[row]:+.2f}",
            *(number(found.p_value[row], ".2g"), number(found.q_value[row], ".2g"), number(found.auc[row])),
            cautions[row],
        ]
        for row in np.argsort(found.p_value, kind="stable")[:_MOST_ROWS].tolist()
        if not found.untested[row]
    ]
    header = ["Feature", "log2 fold change", "95 % interval", "p", "q", "AUC", "Caution"]
    adjusted = f" The covariates were {', '.join(request.covariates)}." if request.covariates else ""
    methods = (
        f"{comparison.cases} cases and {comparison.controls} controls ({request.contrast.label}) were compared in "
        f"{' and '.join(map(repr, request.tables))}. {found.method}{adjusted}"
    )
    stale = ["This comparison is stale: its table or the sample sheet has changed since."]
    figures = {
        "Cases": f"{comparison.cases:,}",
        "Controls": f"{comparison.controls:,}",
        "Features tested": f"{np.isfinite(found.p_value).sum():,}",
        f"Hits at q ≤ {request.parameters.fdr:g}": f"{hits.sum():,}",
        "Hits with a caution": f"{doubtful.sum():,}",
    }
    caption = (
        "Hits are blue; those with a caution are orange. Without differences, the p-values would be level."
    )
    return Section(
        f"Comparison: {name}",
        figures,
        [
            methods,
            *stale * is_stale(study, comparison),
            *comparison.warnings,
        ],
        [Picture(volcano(found, hits, doubtful), "Volcano plot", caption)],
        [
            Listing("Lowest p-values", header, rows),
            Listing("Parameters", ["Parameter", "Value", ""], parameter_rows(request.parameters, {}), True),
        ],
        methods,
    )


def _auc(curve: Roc) -> str:
    return f"{curve.auc:.2f} ({curve.auc_interval[0]:.2f} to {curve.auc_interval[1]:.2f})"


def _panel(name: str, comparison: Comparison, panel: FoundPanel) -> Section:
    from omicsviewer.report.comparison_pictures import panel_curves

    result, frequency = panel.result, panel.frequency
    alone = dict(zip(comparison.request.tables, result.alone, strict=False))
    methods = (
        f"A panel of {len(panel.rows)} features was chosen by recursive elimination with a linear SVM, and judged by "
        f"nested {result.folds}-fold cross-validation, repeated {result.repeats} times, with imputation, scaling and "
        f"selection{' and purification' * comparison.permuted} inside each fold."
    )
    members = [
        [str(rank), comparison.label(row), f"{weight:+.2f}", f"{frequency[row]:.0%}"]
        for rank, row, weight in zip(result.rank, panel.rows, result.weight, strict=True)
    ]
    listings = [
        Listing("Panel", ["Rank", "Feature", "Weight", "Chosen in folds"], members, len(members) > _MOST_ROWS)
    ]
    if alone:
        omics = [
            [table, _auc(held_out.roc), f"{held_out.accuracy:.0%}"]
            for table, held_out in [*alone.items(), ("Joined", result.held_out)]
        ]
        listings.insert(0, Listing("Single and joined omics", ["Table", "Held-out AUC", "Accuracy"], omics))
    figures = {
        "Held-out AUC (95 % interval)": _auc(result.held_out.roc),
        "Sensitivity": f"{result.held_out.sensitivity:.0%}",
        "Specificity": f"{result.held_out.specificity:.0%}",
    }
    picture = Picture(
        panel_curves(result, alone), "Held-out samples", "No sample was judged by a panel that had seen it."
    )
    return Section(f"Panel: {name}", figures, [methods, *panel.warnings], [picture], listings, methods)


def _pathways(name: str, found: pathways.Enrichment) -> Section:
    rows = [
        [p.name, str(p.size), str(p.hits), f"{p.expected:.1f}", f"{p.p_value:.2g}", f"{p.q_value:.2g}"]
        for p in found.pathways[:_MOST_ROWS]
    ]
    listings = [Listing("Lowest p-values", ["Pathway", "Tested", "Hits", "Expected", "p", "q"], rows)]
    methods = (
        "Pathways were tested for an excess of hits by the hypergeometric test, against the tested features."
    )
    return Section(
        f"Pathways: {name}", {}, [found.note], [], listings if rows else [], methods if rows else ""
    )


def _side_by_side(title: str, pair: SideBySide) -> Section:
    from omicsviewer.report.comparison_pictures import fold_changes

    first, second = (part.label for part in pair.parts)
    figures = {
        "Hits in both": f"{pair.kept.sum():,}",
        f"Only in {first}": f"{pair.removed.sum():,}",
        f"Only in {second}": f"{pair.added.sum():,}",
        "Correlation of fold changes": number(pair.agreement.correlation),
    }
    added = pair.added
    rows = [
        [
            pair.features[row],
            second if added[row] else first,
            *(number(side.q_value[row], ".2g") for side in (pair.first, pair.second)),
        ]
        for row in np.flatnonzero(pair.added | pair.removed)[: 4 * _MOST_ROWS].tolist()
    ]
    listing = Listing(
        "Hits in one only", ["Feature", "A hit in", f"q in {first}", f"q in {second}"], rows, True
    )
    picture = Picture(
        fold_changes(pair), "Fold changes", "Hits in both are blue; hits in one only are orange."
    )
    return Section(title, figures, [], [picture], [listing] if rows else [])
