"""Writers of small runs in the spellings that converters use. They share no code with the readers.

A run is a list of (seconds, polarity, m/z values, intensities).
"""

import base64
import zlib

import numpy as np
import pyopenms
from scipy.io import netcdf_file

UNITS = {"second": ("UO:0000010", 1), "minute": ("UO:0000031", 60), "millisecond": ("UO:0000028", 0.001)}
RUN = [(1.5 * scan, 1, np.linspace(100, 900, 20) + scan, np.arange(20.0) + scan) for scan in range(6)]


def term(accession, value="", more=""):
    return f'<cvParam accession="MS:{accession}" value="{value}" {more}/>'


def encoded(raw, compressed):
    return base64.b64encode(zlib.compress(raw) if compressed else raw).decode()


def numpressed(values, scheme):
    """Bytes from the reference encoder, as it is built into OpenMS."""
    config = pyopenms.NumpressConfig()
    config.setCompression(scheme)
    config.numpressErrorTolerance = 0
    return base64.b64decode(pyopenms.MSNumpressCoder().encodeNP([float(x) for x in values], False, config))


def array(kind, values, bits=64, compressed=False, scheme=""):
    raw = numpressed(values, scheme) if scheme else np.asarray(values, f"<f{bits // 8}").tobytes()
    terms = term(kind) + term({32: 1000521, 64: 1000523}[bits]) + term(1000574 if compressed else 1000576)
    if scheme:
        terms += term({"linear": 1002312, "pic": 1002313, "slof": 1002314}[scheme])
    return f"<binaryDataArray>{terms}<binary>{encoded(raw, compressed)}</binary></binaryDataArray>"


def spectrum(terms, arrays, points):
    return (
        f'<spectrum defaultArrayLength="{points}">{terms}'
        f"<binaryDataArrayList>{arrays}</binaryDataArrayList></spectrum>\n"
    )


def mzml_around(spectra, indexed=False):
    group = f'<referenceableParamGroup id="full">{term(1000511, 1)}</referenceableParamGroup>'
    text = f'<mzML version="1.1.0">{group}<run><spectrumList>\n{spectra}</spectrumList></run></mzML>'
    if indexed:
        text = f"<indexedmzML>{text}<indexListOffset>0</indexListOffset></indexedmzML>"
    return '<?xml version="1.0" encoding="utf-8"?>\n' + text


def mzml(run, bits=64, compressed=False, unit="second", indexed=False, grouped=False, schemes=("", "")):
    """Each scan is followed by a fragment spectrum and by a UV spectrum that claims MS level 1."""
    accession, factor = UNITS[unit]
    level = '<referenceableParamGroupRef ref="full"/>' if grouped else term(1000511, 1)
    spectra = ""
    for seconds, polarity, mz, intensities in run:
        time = term(1000016, seconds / factor, f'unitAccession="{accession}"')
        rest = {1: term(1000130), -1: term(1000129), 0: ""}[polarity] + f"<scan>{time}</scan>"
        arrays = array(1000514, mz, bits, compressed, schemes[0])
        arrays += array(1000515, intensities, bits, compressed, schemes[1])
        spectra += spectrum(level + rest, arrays, len(mz))
        spectra += spectrum(term(1000511, 2) + rest, array(1000514, [50]) + array(1000515, [1]), 1)
        spectra += spectrum(level + rest, array(1000617, [254]) + array(1000515, [1]), 1)
    return mzml_around(spectra, indexed)


def mzxml(run, bits=64, compressed=False, minutes=False, nested=False):
    def peaks(mz, intensities):
        raw = np.column_stack([mz, intensities]).astype(f">f{bits // 8}").tobytes()
        compression = "zlib" if compressed else "none"
        return f'<peaks precision="{bits}" compressionType="{compression}">{encoded(raw, compressed)}</peaks>'

    scans = ""
    for seconds, polarity, mz, intensities in run:
        time = f"PT{int(seconds // 60)}M{seconds % 60}S" if minutes else f"PT{seconds}S"
        sign = {1: "+", -1: "-", 0: "any"}[polarity]
        fragments = f'<scan msLevel="2" peaksCount="1" retentionTime="{time}">{peaks([50], [1])}</scan>'
        scans += f'<scan msLevel="1" peaksCount="{len(mz)}" polarity="{sign}" retentionTime="{time}">'
        scans += peaks(mz, intensities) + (f"{fragments}</scan>\n" if nested else f"</scan>{fragments}\n")
    return f'<?xml version="1.0"?>\n<mzXML><msRun>\n{scans}</msRun></mzXML>'


def write_andi(path, run, unit="second", scale=1.0, records=False):
    times, _, mz, intensities = zip(*run, strict=True)
    with netcdf_file(path, "w") as dataset:
        dataset.experiment_date_time_stamp = "20240131094500-0500"
        dataset.createDimension("point_number", None if records else sum(map(len, mz)))
        dataset.createDimension("scan_number", len(run))
        for name, kind, dimension, values in [
            ("scan_acquisition_time", "d", "scan_number", np.array(times) / UNITS[unit][1]),
            ("scan_index", "i", "scan_number", np.cumsum([0, *map(len, mz)])[:-1]),
            ("mass_values", "d", "point_number", np.concatenate(mz) / scale),
            ("intensity_values", "f", "point_number", np.concatenate(intensities)),
        ]:
            dataset.createVariable(name, kind, (dimension,))[:] = values
        dataset.variables["mass_values"].scale_factor = scale
        dataset.variables["scan_acquisition_time"].units = unit.title() + "s"
