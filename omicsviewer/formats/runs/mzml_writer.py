"""Writes scans as plain, uncompressed mzML 1.1."""

import base64
from pathlib import Path

from omicsviewer.formats.runs.collector import iso_time
from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.run import Scans
from omicsviewer.model.version import VERSION


def _term(accession: int, name: str, value: object = "", unit: tuple[str, str] | None = None) -> str:
    units = f' unitCvRef="{unit[0][:2]}" unitAccession="{unit[0]}" unitName="{unit[1]}"' if unit else ""
    return f'<cvParam cvRef="MS" accession="MS:{accession}" name="{name}" value="{value}"{units}/>'


_MS1 = _term(1000579, "MS1 spectrum")
_POLARITIES = {1: _term(1000130, "positive scan"), -1: _term(1000129, "negative scan"), 0: ""}
_SHAPES = {True: _term(1000128, "profile spectrum"), False: _term(1000127, "centroid spectrum")}
_WIDTHS = {4: _term(1000521, "32-bit float"), 8: _term(1000523, "64-bit float")}
_MZ = _term(1000514, "m/z array", unit=("MS:1000040", "m/z"))
_INTENSITY = _term(1000515, "intensity array", unit=("MS:1000131", "number of detector counts"))
_HEAD = f"""<?xml version="1.0" encoding="utf-8"?>
<mzML xmlns="http://psi.hupo.org/ms/mzml" version="1.1.0">
<cvList count="2">
<cv id="MS" fullName="Proteomics Standards Initiative Mass Spectrometry Ontology"
 URI="http://purl.obolibrary.org/obo/ms.obo"/>
<cv id="UO" fullName="Unit Ontology" URI="http://purl.obolibrary.org/obo/uo.obo"/>
</cvList>
<fileDescription><fileContent>{_MS1}</fileContent></fileDescription>
<softwareList count="1"><software id="omicsviewer" version="{VERSION}">
{_term(1000799, "custom unreleased software tool", "OmicsViewer")}</software></softwareList>
<instrumentConfigurationList count="1"><instrumentConfiguration id="instrument">
{_term(1000031, "instrument model")}</instrumentConfiguration></instrumentConfigurationList>
<dataProcessingList count="1"><dataProcessing id="export">
<processingMethod order="0" softwareRef="omicsviewer">{_term(1000544, "Conversion to mzML")}
</processingMethod></dataProcessing></dataProcessingList>
"""


def write_mzml(path: Path, scans: Scans) -> None:
    """Write the file whole or not at all. Every value reads back exactly."""
    acquired = iso_time(scans.acquired)
    stamp = f' startTimeStamp="{acquired}"' if acquired else ""
    unfinished = path.with_name(f".{path.name}.part")
    try:
        with unfinished.open("w", encoding="ascii", newline="\n") as file:
            file.write(f'{_HEAD}<run id="run" defaultInstrumentConfigurationRef="instrument"{stamp}>\n')
            file.write(f'<spectrumList count="{len(scans.times)}" defaultDataProcessingRef="export">\n')
            file.writelines(_spectrum(scans, index) for index in range(len(scans.times)))
            file.write("</spectrumList>\n</run>\n</mzML>\n")
        unfinished.replace(path)
    except OSError as error:
        raise InputError(f"{path} cannot be written ({error.strerror}). Choose another folder.") from None
    finally:
        if unfinished.exists():
            unfinished.unlink()


def _spectrum(scans: Scans, index: int) -> str:
    mz, intensities = scans.spectrum(index)
    time = _term(1000016, "scan start time", float(scans.times[index]), ("UO:0000010", "second"))
    return (
        f'<spectrum index="{index}" id="scan={index + 1}" defaultArrayLength="{len(mz)}">'
        f"{_MS1}{_term(1000511, 'ms level', 1)}"
        f"{_POLARITIES[int(scans.polarities[index])]}{_SHAPES[scans.profile]}"
        f'<scanList count="1">{_term(1000795, "no combination")}<scan>{time}</scan></scanList>'
        f'<binaryDataArrayList count="2">{_array(mz, _MZ)}{_array(intensities, _INTENSITY)}'
        "</binaryDataArrayList></spectrum>\n"
    )


def _array(values: Floats, kind: str) -> str:
    width = 4 if values.dtype.char == "f" else 8
    text = base64.b64encode(values.astype(f"<f{width}", copy=False).tobytes()).decode()
    return (
        f'<binaryDataArray encodedLength="{len(text)}">{_WIDTHS[width]}{_term(1000576, "no compression")}'
        f"{kind}<binary>{text}</binary></binaryDataArray>"
    )
