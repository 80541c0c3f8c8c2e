"""Reads ANDI-MS (ASTM E2077), which is stored as classic netCDF."""

import io
import re
from typing import Any, BinaryIO

import numpy as np

from omicsviewer.formats.runs import problems
from omicsviewer.formats.runs.collector import Collector, Scan, iso_time
from omicsviewer.formats.runs.problems import Damaged, Refusal, TooLarge, Truncated
from omicsviewer.formats.runs.source import Source
from omicsviewer.model.arrays import Floats, Ints

SIGNATURES = (b"CDF\x01", b"CDF\x02")
_NEEDED = ("scan_acquisition_time", "scan_index", "mass_values", "intensity_values")
_SECONDS_IN = {"millisec": 0.001, "ms": 0.001, "min": 60.0, "hour": 3600.0}


class _WholeReads(io.BytesIO):
    """scipy would take a short read for a short value, so a cut file is caught here."""

    def read(self, size: int | None = -1) -> bytes:
        content = super().read(size)
        if size is not None and len(content) < size:
            raise Truncated
        return content


def read_andi(collector: Collector) -> None:
    dataset = _load(collector.source)
    times, offsets = _scan_table(dataset, collector)
    mz, intensities = (
        _values(dataset.variables["mass_values"]),
        _values(dataset.variables["intensity_values"]),
    )
    stated = _text(dataset, "test_ionization_polarity")
    polarity = ("positive" in stated) - ("negative" in stated)
    profile = "continuum" in _text(dataset, "experiment_type")
    for seconds, start, stop in zip(times.tolist(), offsets[:-1], offsets[1:], strict=True):
        collector.add(Scan(seconds, polarity, profile, mz[start:stop], intensities[start:stop]))


def count_scans(collector: Collector) -> int:
    """Check the file and note when it was acquired. The points of a plain file are not read."""
    source = collector.source
    dataset = None if source.gzipped else _parse(source.file, mapped=True)
    return len(_scan_table(dataset or _load(source), collector)[0])


def _scan_table(dataset: Any, collector: Collector) -> tuple[Floats, Ints]:
    """The time in seconds of each scan, and the offsets of their points."""
    if not all(name in dataset.variables for name in _NEEDED):
        raise Refusal(
            "is netCDF but holds no mass spectra. Export the MS data, not a chromatogram, as ANDI-MS."
        )
    time, index, mass, intensity = (dataset.variables[name] for name in _NEEDED)
    if mass.data.ndim != 1 or mass.data.shape != intensity.data.shape:
        raise Damaged("it has unequal numbers of m/z values and intensities")
    if time.data.size > problems.RUN_SCANS:
        raise TooLarge(f"{problems.RUN_SCANS:,} MS1 scans a run")
    collector.acquired = _acquired(_text(dataset, "experiment_date_time_stamp"))
    unit = _text(time, "units") or _text(dataset, "units")
    factor = next((factor for name, factor in _SECONDS_IN.items() if unit.startswith(name)), 1.0)
    with np.errstate(all="ignore"):
        times = _values(time) * np.float64(factor)
    return times, _offsets(_values(index), len(times), len(mass.data))


def _load(source: Source) -> Any:
    too_large = TooLarge(f"{problems.NETCDF_BYTES // 2**30} GB a netCDF file")
    if source.size > problems.NETCDF_BYTES:
        raise too_large
    with _WholeReads() as content:
        for chunk in source.chunks():
            content.write(chunk)
            if content.tell() > problems.NETCDF_BYTES:
                raise too_large
        dataset = _parse(content, mapped=False)
    if dataset is None:
        raise Damaged("its netCDF header is broken")
    return dataset


def _parse(file: BinaryIO, *, mapped: bool) -> Any:
    """scipy's reading of the file, or None if it makes no sense of it."""
    from scipy.io import netcdf_file

    class Dataset(netcdf_file):
        def __del__(self) -> None:
            """The caller owns the file, and a memory map ends with the last array that looks into it."""

    file.seek(0)
    try:
        with np.errstate(all="raise"):
            return Dataset(file, mmap=mapped)
    except (ValueError, TypeError, LookupError, ArithmeticError, AttributeError, SyntaxError, OSError):
        return None


def _text(owner: Any, attribute: str) -> str:
    value = getattr(owner, attribute, b"")
    return value.decode("latin-1").strip("\0 ").lower() if isinstance(value, bytes) else ""


def _values(variable: Any) -> Floats:
    values = variable.data
    scale, offset = getattr(variable, "scale_factor", 1), getattr(variable, "add_offset", 0)
    numeric = all(isinstance(term, int | np.number) for term in (scale, offset))
    if values.ndim != 1 or values.dtype.kind not in "if" or not numeric:
        raise Damaged("a netCDF variable is not a list of numbers")
    if scale in (0, 1) and offset == 0:  # a scale of 0 is how some writers say "none"
        return values
    with np.errstate(all="ignore"):
        return values.astype(np.float64) * float(scale or 1) + float(offset)


def _offsets(starts: Floats, scans: int, points: int) -> Ints:
    """From scan_index alone: point_count is stale in runs that were cut from longer ones."""
    offsets = np.append(starts, points)
    if len(starts) != scans or not (offsets[0] >= 0 and (offsets[1:] >= offsets[:-1]).all()):
        raise Damaged("its scan index does not fit its points")
    return offsets.astype(np.int64)


def _acquired(stamp: str) -> str:
    """The standard spelling is 20030815175212+0800; some writers add separators."""
    parts = re.match(r"(\d{4})" + r"\D?(\d\d)" * 5 + r"([-+]\d{4})?", stamp)
    return iso_time("{}-{}-{}T{}:{}:{}{}".format(*parts.groups(""))) if parts else ""
