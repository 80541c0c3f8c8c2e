"""Pictures of a purification."""

import numpy as np

from omicsviewer.report import drawing
from omicsviewer.report.deconvolution_pictures import stacked_shares
from omicsviewer.study.purification.records import Eics, Purified

EICS_SHOWN = 3
MOST_CURVES = 40


def shares(purified: Purified) -> str:
    if purified.request.parameters.model == "ddm":
        order = np.argsort(purified.groups, kind="stable")
        names, parts = purified.group_names, purified.group_shares
    else:
        order = np.argsort(-purified.purity, kind="stable")
        names, parts = (
            ("pure", *purified.group_names),
            np.column_stack([purified.purity, purified.group_shares]),
        )
    return stacked_shares(parts[order], [purified.samples[row] for row in order], names)


def components(purified: Purified) -> str:
    figure, (before, after, objective) = drawing.new_figure(3, 3.0)
    view = purified.projection
    names = sorted(set(view.groups), key=_in_order_of_shares(purified).index)
    after.sharex(before)
    after.sharey(before)
    for plot, points, title in ((before, view.before, "Before"), (after, view.after, "After")):
        for name, colour in zip(names, drawing.category_colours(len(names)), strict=True):
            plot.plot(*points[np.array(view.groups) == name].T, "o", color=colour, markersize=4, alpha=0.75)
        drawing.label(plot, title, *(f"PC{k + 1} ({share:.0f} %)" for k, share in enumerate(view.explained)))
    legend = after.legend(
        after.lines, [drawing.shortened(name, 16) for name in names], fontsize=8, framealpha=0.6
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    steps = np.split(np.arange(len(purified.objective)), [purified.second_step])
    for step, colour in zip(steps, (drawing.QUIET, drawing.ACCENT), strict=True):
        if len(step):
            objective.plot(step + 1, purified.objective[step] - purified.objective[step[0]], color=colour)
    if np.ptp(purified.objective) >= 1000:
        drawing.abbreviate_y(objective)
    title = "Objective in steps 1 and 2" if purified.second_step else "Objective"
    drawing.label(objective, title, "Iteration", "Gain")
    return drawing.as_png(figure)


def eics(peaks: Eics) -> str:
    """Observed in grey, purified in colour."""
    observed = np.nansum(peaks.scans, axis=2)
    change = np.nansum(np.abs(peaks.areas - observed) * (observed > 0), axis=1)
    rows = np.argsort(-change, kind="stable")[:EICS_SHOWN]
    figure, plots = drawing.new_figure(len(rows))
    for row, plot in zip(rows, plots, strict=True):
        times, *both = peaks.of(peaks.features[row])
        lines = [
            plot.plot(times, curves[:MOST_CURVES].T, color=colour, linewidth=0.9)[0]
            for curves, colour in zip(both, (drawing.QUIET, drawing.ACCENT), strict=True)
        ]
        drawing.abbreviate_y(plot)
        drawing.label(plot, drawing.shortened(peaks.features[row], 30), "Aligned time (s)", "Intensity")
    plots[-1].legend(lines, ["observed", "purified"], fontsize=8, frameon=False)
    return drawing.as_png(figure)


def _in_order_of_shares(purified: Purified) -> list[str]:
    """The groups, so that each has the colour of its band where it has one."""
    cases = [group for group in purified.groups if group not in purified.group_names]
    return [*cases[:1], *purified.group_names, *cases]
