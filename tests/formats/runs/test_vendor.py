import sqlite3
import struct
from contextlib import closing

import numpy as np
import pytest

from omicsviewer.formats.runs import check_run_file, read_scans
from omicsviewer.model.errors import Cancelled, InputError
from tests.formats.runs.spellings import RUN, mzml

THERMO = b"\x01\xa1" + "Finnigan".encode("utf-16-le") + bytes(2000)


def tims_frame(heights):
    """Two like mobility scans, with a point every 1000 flight-time steps, in an uncompressed zstd frame."""
    words = np.array(
        [2, 2 * len(heights), *(word for height in heights * 2 for word in (1000, height))], "<u4"
    )
    raw = words.view(np.uint8).reshape(-1, 4).T.tobytes()
    packed = b"\x28\xb5\x2f\xfd\x20" + bytes([len(raw)]) + struct.pack("<I", len(raw) << 3 | 1)[:3] + raw
    return struct.pack("<II", len(packed) + 8, 2) + packed


@pytest.fixture
def tims(tmp_path):
    folder = tmp_path / "sample.d"
    folder.mkdir()
    frame = tims_frame([100, 300, 200])
    (folder / "analysis.tdf_bin").write_bytes(frame * 2)
    settings = {
        "TimsCompressionType": 2,
        "MzAcqRangeLower": 100,
        "MzAcqRangeUpper": 1000,
        "DigitizerNumSamples": 10000,
        "OneOverK0AcqRangeLower": 0.6,
        "OneOverK0AcqRangeUpper": 1.6,
        "AcquisitionSoftware": "timsTOF",
    }
    with closing(sqlite3.connect(folder / "analysis.tdf")) as database, database:
        database.execute("CREATE TABLE GlobalMetadata (Key TEXT, Value TEXT)")
        database.executemany("INSERT INTO GlobalMetadata VALUES (?, ?)", settings.items())
        database.execute(
            "CREATE TABLE Frames (Id, Time, TimsId, NumScans, NumPeaks, MsMsType, AccumulationTime, Polarity)"
        )
        database.execute("CREATE TABLE Precursors (Id, MonoisotopicMz, Charge, Intensity)")
        database.execute(
            "CREATE TABLE PasefFrameMsMsInfo "
            "(Frame, ScanNumBegin, ScanNumEnd, IsolationMz, IsolationWidth, Precursor)"
        )
        rows = [(1, 10.0, 0), (2, 11.0, len(frame))]
        database.executemany("INSERT INTO Frames VALUES (?, ?, ?, 2, 6, 0, 100.0, '+')", rows)
    return folder


def test_a_timstof_folder_opens_with_mobility_summed(tims):
    check_run_file(tims)
    scans = read_scans(tims)
    assert scans.times.tolist() == [10, 11]
    assert scans.spectrum(1)[1].tolist() == [200, 600, 400]


def test_converting_can_be_cancelled(tims):
    def check():
        raise Cancelled

    with pytest.raises(Cancelled):
        read_scans(tims, check=check)


@pytest.mark.parametrize("name", ["a.wiff", "a.RAW", "a.lcd", "a.d/AcqData", "a.raw/_FUNC001.DAT"])
@pytest.mark.parametrize("reader", [check_run_file, read_scans])
def test_other_vendor_files_get_the_remedy(tmp_path, name, reader):
    (tmp_path / name).parent.mkdir(exist_ok=True)
    (tmp_path / name).write_bytes(bytes(range(256)))
    with pytest.raises(InputError, match=r"vendor's own format.*msconvert"):
        reader(tmp_path / name.split("/")[0])


def test_thermo_files_need_dotnet_and_must_be_whole(tmp_path, monkeypatch):
    (tmp_path / "a.raw").write_bytes(THERMO)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("DOTNET_ROOT", raising=False)
    with pytest.raises(InputError, match=r"\.NET 8.*msconvert"):
        check_run_file(tmp_path / "a.raw")
    monkeypatch.setenv("DOTNET_ROOT", str(tmp_path))
    with pytest.raises(InputError, match=r"could not read.*msconvert"):
        read_scans(tmp_path / "a.raw")


def test_content_counts_for_more_than_the_suffix(tmp_path):
    (tmp_path / "a.raw").write_text(mzml(RUN))
    assert len(read_scans(tmp_path / "a.raw").times) == len(RUN)
