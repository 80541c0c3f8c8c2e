"""Solutions as sheets."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from omicsviewer.formats.exports.sheets import Sheet, table_sheet, write_csv_files
from omicsviewer.formats.files import file_name
from omicsviewer.methods.deconvolution.markers import selected
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import Table
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.deconvolution.solutions import Solution
from omicsviewer.study.study import Study


def export_solution(solution: Solution, folder: Path) -> list[Path]:
    return write_csv_files(folder, _sheets(solution), Progress())


def deconvolution_sheets(study: Study, progress: Progress) -> Iterator[Sheet]:
    """Where there are several solutions, each has a folder."""
    names, taken = solutions.names(study), {"tables"}
    for name in names:
        folder = file_name(name, taken)
        for sheet in _sheets(solutions.load(study, name)):
            yield sheet if len(names) == 1 else replace(sheet, folder=folder, title=f"{sheet.name}, {folder}")


def _sheets(solution: Solution) -> Iterator[Sheet]:
    result, markers, names = solution.result, solution.markers, solution.names
    rows = zip(solution.samples, result.proportions.tolist(), strict=True)
    yield Sheet("proportions", ["sample", *names], ((sample, *shares) for sample, shares in rows))
    yield table_sheet("profiles", Table(solution.features, names, result.profiles))
    yield Sheet(
        "markers",
        ["feature_id", "source", "score", "p_value", "q_value"],
        (
            (
                solution.features[row],
                names[markers.source[row]],
                markers.score[row],
                markers.p_value[row],
                markers.q_value[row],
            )
            for row in selected(markers)
        ),
    )
    if intervals := solution.intervals:
        yield Sheet(
            "intervals",
            ["sample", "source", "proportion", "low", "high"],
            (
                (sample, name, result.proportions[i, k], intervals.low[i, k], intervals.high[i, k])
                for i, sample in enumerate(solution.samples)
                for k, name in enumerate(names)
            ),
        )
