"""Find, check, read and write LC-MS runs."""

from omicsviewer.formats.runs.files import find_runs, is_run_file, run_names, run_stem
from omicsviewer.formats.runs.mzml_writer import write_mzml
from omicsviewer.formats.runs.reader import RunHeader, check_run_file, read_scans
from omicsviewer.formats.runs.spectrum import is_spectrum_file

__all__ = [
    "RunHeader",
    "check_run_file",
    "find_runs",
    "is_run_file",
    "is_spectrum_file",
    "read_scans",
    "run_names",
    "run_stem",
    "write_mzml",
]
