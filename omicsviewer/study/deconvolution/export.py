"""A solution as CSV files."""

from pathlib import Path

from omicsviewer.formats.csv_files import write_csv
from omicsviewer.formats.tables import write_table
from omicsviewer.methods.deconvolution.markers import selected
from omicsviewer.model.table import Table
from omicsviewer.study.deconvolution.solutions import Solution


def export_solution(solution: Solution, folder: Path) -> list[Path]:
    result, markers, names = solution.result, solution.markers, solution.names
    paths = [folder / f"{name}.csv" for name in ("proportions", "profiles", "markers")]
    rows = zip(solution.samples, result.proportions.tolist(), strict=True)
    write_csv(paths[0], ["sample", *names], ((sample, *shares) for sample, shares in rows))
    write_table(paths[1], Table(solution.features, names, result.profiles))
    write_csv(
        paths[2],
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
        paths.append(folder / "intervals.csv")
        write_csv(
            paths[3],
            ["sample", "source", "proportion", "low", "high"],
            (
                (sample, name, result.proportions[i, k], intervals.low[i, k], intervals.high[i, k])
                for i, sample in enumerate(solution.samples)
                for k, name in enumerate(names)
            ),
        )
    return paths
