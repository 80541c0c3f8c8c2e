"""Every guess about a table that an analyst can change."""

from dataclasses import dataclass

from omicsviewer.model.parameters import Parameters, parameter

LAYOUTS = ("plain", "long", "mzmine", "ms-dial", "progenesis", "el-maven", "maxquant", "mztab-m", "geo")


@dataclass(frozen=True)
class TableOptions(Parameters):
    samples_in: str = parameter(
        "auto",
        "Samples are in",
        "Whether a sample is a row or a column.",
        choices=("auto", "columns", "rows"),
    )
    zeros: str = parameter(
        "auto",
        "Zeros",
        "Keep zeros, or read them as missing. By default they are missing in the exports of programs "
        "that write 0 for 'not found', and kept elsewhere.",
        choices=("auto", "keep", "missing"),
    )
    worksheet: str | None = parameter(None, "Worksheet", "The name or number of the worksheet to read.")
    quantity: str | None = parameter(
        None, "Quantity", "Which values to read where an export has several, such as area and height."
    )
    header_row: int | None = parameter(
        None, "Header row", "The line that holds the headers, counted from 1.", low=1, high=10_000
    )
    id_column: str | None = parameter(
        None, "Identifier column", "The header or number of the column that names the rows, or 'none'."
    )
    annotation_columns: str | None = parameter(
        None,
        "Annotation columns",
        "Headers or numbers of columns that hold no intensities, such as 2-5,Score.",
    )
    value_columns: str | None = parameter(
        None, "Value columns", "Headers or numbers of columns that hold intensities, whatever they look like."
    )
    time_unit: str = parameter(
        "auto",
        "Time unit",
        "The unit of the table's retention times.",
        choices=("auto", "seconds", "minutes"),
    )
    decimal: str = parameter(
        "auto", "Decimal mark", "Whether one and a half is 1.5 or 1,5.", choices=("auto", "point", "comma")
    )
    delimiter: str = parameter(
        "auto",
        "Separator",
        "What stands between the cells of a text file.",
        choices=("auto", "comma", "semicolon", "tab", "bar", "space"),
        advanced=True,
    )
    encoding: str | None = parameter(
        None, "Encoding", "The encoding of a text file, such as utf-8, cp1250 or shift_jis.", advanced=True
    )
    layout: str = parameter(
        "auto",
        "Layout",
        "The program that wrote the table. 'long' has a row for each value, as Skyline writes.",
        choices=("auto", *LAYOUTS),
        advanced=True,
    )


GUESS_ALL = TableOptions()
