"""Reads mzML 1.0 and 1.1, indexed or not."""

from omicsviewer.formats.runs import binary
from omicsviewer.formats.runs.collector import NO_POINTS, Collector, Scan, iso_time
from omicsviewer.formats.runs.problems import CONVERT, Damaged, Refusal
from omicsviewer.formats.runs.xml_reader import Attributes, XmlReader, declared_points, number
from omicsviewer.model.arrays import Floats

Terms = dict[str, Attributes]  # the cvParam elements of something, by accession

MS_LEVEL, START_TIME, ELUTION_TIME = "MS:1000511", "MS:1000016", "MS:1000826"
POSITIVE, NEGATIVE, PROFILE = "MS:1000130", "MS:1000129", "MS:1000128"
MZ_ARRAY, INTENSITY_ARRAY, WAVELENGTH_ARRAY = "MS:1000514", "MS:1000515", "MS:1000617"
MS1_SPECTRUM, MSN_SPECTRUM = "MS:1000579", "MS:1000580"
# Radiation, emission, absorption, diode-array and lock-mass spectra, which some files give MS level 1.
NOT_OF_THE_SAMPLES_IONS = {"MS:1000804", "MS:1000805", "MS:1000806", "MS:1000620", "MS:1000928"}
NUMBER_TYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
NUMPRESS = {
    "MS:1002312": "linear",
    "MS:1002313": "pic",
    "MS:1002314": "slof",
    "MS:1002746": "linear",
    "MS:1002747": "pic",
    "MS:1002748": "slof",
}
ZLIB = {"MS:1000574", "MS:1002746", "MS:1002747", "MS:1002748", "MS:1003088"}
COMPRESSIONS = {"MS:1000576", *ZLIB, *NUMPRESS}
SECONDS_IN = {
    **dict.fromkeys(["UO:0000028", "millisecond", "ms"], 0.001),
    **dict.fromkeys(["UO:0000010", "MS:1000039", "second", "sec", "s"], 1.0),
    **dict.fromkeys(["UO:0000031", "MS:1000038", "minute", "min"], 60.0),
    **dict.fromkeys(["UO:0000032", "hour", "h"], 3600.0),
}


class MzmlReader(XmlReader):
    def __init__(self, collector: Collector) -> None:
        super().__init__(collector)
        self._groups: dict[str, Terms] = {}
        self._terms: Terms | None = None  # where the next cvParam belongs
        self._spectrum: Terms | None = None
        self._arrays: dict[str, Floats] = {}
        self._declared = 0
        self._has_precursor = False

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "cvParam":
            if self._terms is not None:
                self._terms.setdefault(attributes.get("accession", ""), attributes)
        elif tag == "spectrum":
            self._terms = self._spectrum = {}
            self._arrays, self._has_precursor = {}, False
            self._declared = declared_points(attributes.get("defaultArrayLength", ""))
        elif self._spectrum is None:
            self._start_outside_spectra(tag, attributes)
        elif tag == "binaryDataArray":
            self._terms = {} if self._is_ms1(self._spectrum) else None
        elif tag == "precursor":
            self._has_precursor = True
        elif self._terms is not None:
            if tag == "referenceableParamGroupRef":
                self._terms.update(self._group(attributes.get("ref", "")))
            elif tag == "binary":
                self.keep_text()

    def _start_outside_spectra(self, tag: str, attributes: Attributes) -> None:
        if tag == "referenceableParamGroup":
            self._terms = self._groups[attributes.get("id", "")] = {}
        elif tag == "run":
            self.collector.acquired = iso_time(attributes.get("startTimeStamp", ""))
        elif tag == "mzML" and attributes.get("version", "").startswith("0."):
            raise Refusal(f"is in a draft of mzML from before version 1.0. {CONVERT}")

    def _group(self, name: str) -> Terms:
        if name not in self._groups:
            raise Damaged(f"a scan refers to the parameter group {name[:40]!r}, which is not there")
        return self._groups[name]

    def end(self, tag: str) -> None:
        if tag == "binary" and self._terms is not None:
            self._end_array(self._terms, self.take_text())
        elif tag == "spectrum" and self._spectrum is not None:
            if self._is_ms1(self._spectrum) and WAVELENGTH_ARRAY not in self._arrays:
                self._add_scan(self._spectrum)
            self._terms = self._spectrum = None
        elif tag == "referenceableParamGroup":
            self._terms = None

    def _is_ms1(self, terms: Terms) -> bool:
        if not NOT_OF_THE_SAMPLES_IONS.isdisjoint(terms):
            return False
        if level := terms.get(MS_LEVEL, {}).get("value"):
            return number(level, "an MS level") == 1
        return MS1_SPECTRUM in terms or not (self._has_precursor or MSN_SPECTRUM in terms)

    def _end_array(self, terms: Terms, text: str) -> None:
        if WAVELENGTH_ARRAY in terms:
            self._arrays[WAVELENGTH_ARRAY] = NO_POINTS
        for kind in (MZ_ARRAY, INTENSITY_ARRAY):
            if kind in terms:
                self._arrays[kind] = _decode(terms, text, self._declared)

    def _add_scan(self, terms: Terms) -> None:
        mz, intensities = (self._arrays.get(kind, NO_POINTS) for kind in (MZ_ARRAY, INTENSITY_ARRAY))
        if self._declared and not len(mz):
            raise Damaged("a scan lacks its m/z values")
        polarity = (POSITIVE in terms) - (NEGATIVE in terms)
        self.collector.add(Scan(_seconds(terms), polarity, PROFILE in terms, mz, intensities))


def _seconds(terms: Terms) -> float | None:
    term = terms.get(START_TIME) or terms.get(ELUTION_TIME)
    if term is None or not term.get("value"):
        return None
    accession, name = term.get("unitAccession", ""), term.get("unitName", "").lower()
    factor = SECONDS_IN.get(accession) or SECONDS_IN.get(name) or SECONDS_IN.get(name.removesuffix("s"))
    if factor is None and (accession or name):
        raise Refusal(f"gives times in the unknown unit {(name or accession)[:40]!r}. {CONVERT}")
    return number(term["value"], "a scan time") * (factor or 1.0)


def _decode(terms: Terms, text: str, declared: int) -> Floats:
    if not text or text.isspace():
        return NO_POINTS
    scheme = dtype = ""
    for accession, term in terms.items():
        scheme, dtype = NUMPRESS.get(accession, scheme), NUMBER_TYPES.get(accession, dtype)
        if accession not in COMPRESSIONS and "compression" in term.get("name", ""):
            raise Refusal(f"uses {term['name'][:80]!r}, which cannot be read. {CONVERT} Choose zlib.")
    if not (scheme or dtype):
        raise Damaged("an array does not say what kind of numbers it holds")
    point_bytes = 4 if dtype.endswith("4") and not scheme else 8
    raw = binary.unpack(
        text, compressed=not ZLIB.isdisjoint(terms), point_bytes=point_bytes, declared=declared
    )
    if scheme:
        from omicsviewer.formats.runs import numpress  # late: it loads numba

        return numpress.decode(scheme, raw)
    return binary.numbers(raw, dtype)
