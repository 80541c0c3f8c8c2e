"""The report's sections on purified tables."""

import numpy as np

from omicsviewer.model.progress import Progress
from omicsviewer.report.blocks import Listing, Picture, Section, number, parameter_rows
from omicsviewer.study import tables
from omicsviewer.study.purification import purifying, wording
from omicsviewer.study.study import Study


def sections(study: Study, progress: Progress) -> list[Section]:
    return [_section(study, name, progress) for name in purifying.names(study)]


def _section(study: Study, name: str, progress: Progress) -> Section:
    from omicsviewer.report import purification_pictures as pictures

    progress.report("Drawing the report")
    purified = purifying.load(study, name)
    request, purity = purified.request, purified.purity
    stale = (
        f"The table “{request.table}”, or the groups of its samples, have changed since this was purified."
    )
    paragraphs = [
        *[stale] * tables.is_stale(study, name),
        " ".join([*tables.entries(study)[name].description, purified.check]),
        *purified.warnings,
        wording.CAUTION,
    ]
    figures = {
        "model": request.parameters.model.upper(),
        "samples purified": f"{len(purified.samples):,}",
        "median purity": f"{np.nanmedian(purity):.2f}",
        "lowest to highest": f"{np.nanmin(purity):.2f} to {np.nanmax(purity):.2f}",
    }
    drawn = [
        Picture(pictures.shares(purified), "What each sample is made of"),
        Picture(
            pictures.components(purified),
            "Principal components, and the objective",
            "Both plots of samples have the same axes. Purification draws the samples of a group together even "
            "where the groups do not differ, so a cleaner split is no evidence of a difference.",
        ),
    ]
    if purified.eics:
        drawn.append(Picture(pictures.eics(purified.eics), "Strong peaks that purification changed most"))
    rows = zip(purified.samples, purified.groups, purity, purified.group_shares, strict=True)
    listings = [
        Listing(
            "Purity, and shares by group",
            ["Sample", "Group", "Purity", *purified.group_names],
            [[sample, group, *(number(x, ".3f") for x in (own, *rest))] for sample, group, own, rest in rows],
            folded=True,
        ),
        Listing(
            "Parameters",
            ["Parameter", "Value", "Source"],
            [row for each in wording.settings(request) for row in parameter_rows(each, purified.used)],
            folded=True,
        ),
    ]
    return Section(f"Purification: {name}", figures, paragraphs, drawn, listings)
