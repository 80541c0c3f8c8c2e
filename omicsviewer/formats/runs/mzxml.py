"""Reads mzXML 2 and 3."""

import re
from dataclasses import dataclass

from omicsviewer.formats.runs import binary
from omicsviewer.formats.runs.collector import NO_POINTS, Collector, Scan
from omicsviewer.formats.runs.problems import CONVERT, Damaged, Refusal
from omicsviewer.formats.runs.xml_reader import Attributes, XmlReader, declared_points, number
from omicsviewer.model.arrays import Floats

_AMOUNT = r"(-?[\d.,]+(?:E[-+]?\d+)?)"
_DURATION = re.compile(rf"(-)?P(?:{_AMOUNT}D)?T?(?:{_AMOUNT}H)?(?:{_AMOUNT}M)?(?:{_AMOUNT}S)?")
_FLAGS = {"1": True, "true": True, "0": False, "false": False}


@dataclass
class _OpenScan:
    attributes: Attributes
    is_ms1: bool
    mz: Floats
    intensities: Floats


class MzxmlReader(XmlReader):
    def __init__(self, collector: Collector) -> None:
        super().__init__(collector)
        self._open: list[_OpenScan] = []  # fragment scans may lie inside the scan of their precursor
        self._peaks: Attributes | None = None
        self._centroided: bool | None = None

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "scan":
            is_ms1 = number(attributes.get("msLevel") or "0", "an MS level") == 1
            is_ms1 &= attributes.get("scanType", "").lower() != "calibration"
            self._open.append(_OpenScan(attributes, is_ms1, NO_POINTS, NO_POINTS))
        elif tag == "peaks" and self._open and self._open[-1].is_ms1:
            self._peaks = attributes
            self.keep_text()
        elif tag == "dataProcessing" and not self._centroided:
            self._centroided = _FLAGS.get(attributes.get("centroided", ""), self._centroided)

    def end(self, tag: str) -> None:
        if tag == "peaks" and self._peaks is not None:
            _read_peaks(self._open[-1], self._peaks, self.take_text())
            self._peaks = None
        elif tag == "scan" and (scan := self._open.pop()).is_ms1:
            self._add_scan(scan)

    def _add_scan(self, scan: _OpenScan) -> None:
        attributes, points = scan.attributes, slice(None)
        declared = declared_points(attributes.get("peaksCount", ""))
        if declared and not len(scan.mz):
            raise Damaged("a scan lacks its m/z values")
        if not declared and len(scan.mz) == 1 and scan.mz[0] == 0:  # how ReAdW writes an empty scan
            points = slice(0)
        time = _seconds(attributes.get("retentionTime", ""))
        polarity = {"+": 1, "-": -1}.get(attributes.get("polarity", ""), 0)
        profile = _FLAGS.get(attributes.get("centroided", ""), self._centroided) is False
        self.collector.add(Scan(time, polarity, profile, scan.mz[points], scan.intensities[points]))


def _read_peaks(scan: _OpenScan, attributes: Attributes, text: str) -> None:
    content = attributes.get("contentType") or attributes.get("pairOrder") or "m/z-int"
    if content not in ("m/z-int", "m/z", "intensity"):
        return
    width = {"32": 4, "64": 8}.get(attributes.get("precision") or "32")
    compression = attributes.get("compressionType") or "none"
    order = {"network": ">", "big": ">", "little": "<"}.get(attributes.get("byteOrder") or "network")
    if width is None or order is None or compression not in ("none", "zlib"):
        raise Refusal(f"stores its peaks in an unknown precision, byte order or compression. {CONVERT}")
    point_bytes = 2 * width if content == "m/z-int" else width
    declared = declared_points(scan.attributes.get("peaksCount", ""))
    raw = binary.unpack(text, compressed=compression == "zlib", point_bytes=point_bytes, declared=declared)
    values = binary.numbers(raw, f"{order}f{width}")
    if content == "m/z-int":
        scan.mz, scan.intensities = values[::2], values[1::2]
    elif content == "m/z":
        scan.mz = values
    else:
        scan.intensities = values


def _seconds(text: str) -> float | None:
    """An XML duration such as PT2M1.5S, or a bare number of seconds."""
    if not text:
        return None
    duration = _DURATION.fullmatch(text.strip().upper()) if len(text) < 100 else None
    if duration is None or not any(duration.groups()[1:]):
        return number(text, "a scan time")
    parts = zip(duration.groups("0")[1:], (86400, 3600, 60, 1), strict=True)
    seconds = sum(number(amount, "a scan time") * unit for amount, unit in parts)
    return -seconds if duration[1] else seconds
