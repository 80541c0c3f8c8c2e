"""Pictures of a deconvolution."""

from collections.abc import Sequence

import numpy as np

from omicsviewer.methods.deconvolution.layouts import simplex_layout
from omicsviewer.model.arrays import Floats
from omicsviewer.report import drawing
from omicsviewer.study.deconvolution.solutions import Solution

MOST_NAMED_SAMPLES = 40


def simplex_and_mdl(solution: Solution, values: Floats) -> str:
    result = solution.result
    figure, (simplex, mdl) = drawing.new_figure(2, 3.8)
    layout = simplex_layout(values, result)
    shown = layout.features[result.used_features]
    simplex.plot(
        *shown.T, ".", color=drawing.QUIET, markersize=2 if len(shown) > 2000 else 5, markeredgewidth=0
    )
    simplex.plot(*layout.outline.T, color="#555555", linewidth=0.8)
    for name, place, colour in zip(
        solution.names, layout.vertices, drawing.category_colours(result.sources), strict=True
    ):
        simplex.plot(*place, "o", color=colour, markersize=8)
        simplex.annotate(
            drawing.shortened(name, 24),
            tuple(place),
            (0, 8 if place[1] >= layout.vertices[:, 1].mean() else -15),
            textcoords="offset points",
            ha="center",
            fontsize=8,
            parse_math=False,
        )
    simplex.margins(0.1)
    drawing.label(simplex, "Features, and the sources at the vertices", *layout.axis_labels)
    if len(result.mdl):
        mdl.plot(result.source_counts, result.mdl, ".-", color=drawing.ACCENT)
        mdl.axvline(result.sources, color=drawing.WARNING, linewidth=1)
        mdl.locator_params(axis="x", integer=True, nbins=10)
        drawing.abbreviate_y(mdl)
        drawing.label(mdl, f"Sources used: {result.sources}", "Sources", "Description length")
    else:
        mdl.set_visible(False)
    return drawing.as_png(figure)


def proportions(solution: Solution) -> str:
    return stacked_shares(solution.result.proportions, solution.samples, solution.names)


def stacked_shares(shares: Floats, samples: Sequence[str], names: Sequence[str]) -> str:
    """`shares` is (samples, names)."""
    named = len(samples) <= MOST_NAMED_SAMPLES
    labels = [drawing.shortened(name, 20) for name in samples]
    bottom = 0.25 + 0.065 * max(map(len, labels)) if named else 0.48
    figure, (plot,) = drawing.new_figure(1, 2.3 + bottom, right=1.6, bottom=bottom)
    edges, tops = np.arange(len(samples) + 1) + 0.5, np.cumsum(shares, axis=1)
    bands = [
        plot.stairs(tops[:, k], edges, baseline=tops[:, k] - shares[:, k], fill=True, color=colour)
        for k, colour in enumerate(drawing.category_colours(shares.shape[1]))
    ]
    plot.set(xlim=edges[[0, -1]], ylim=(0, 1))
    drawing.label(plot, "", "" if named else "Sample", "Proportion")
    if named:
        plot.set_xticks(
            edges[1:] - 0.5,
            labels,
            rotation=60,
            ha="right",
            rotation_mode="anchor",
            fontsize=7,
            parse_math=False,
        )
    names = [drawing.shortened(name, 16) for name in names]
    legend = plot.legend(
        bands[::-1], names[::-1], loc="upper left", bbox_to_anchor=(1, 1.03), fontsize=8, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return drawing.as_png(figure)
