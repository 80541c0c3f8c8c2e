"""Files from real converters give the values noted beside them, and the points that pyopenms reads."""

import csv

import numpy as np
import pyopenms
import pytest

from omicsviewer.formats.runs import check_run_file, read_scans
from omicsviewer.model.errors import InputError


def test_expected_values_of_every_format(data):
    with (data / "formats-runs" / "expected.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["points"]]
    assert len(rows) > 20
    for row in rows:
        path = data / "formats-runs" / row["file"]
        scans = read_scans(path)
        assert len(scans.mz) == int(row["points"]), path
        if row["ms1_scans"]:
            assert len(scans.times) == int(row["ms1_scans"]), path
        if row["rt_first_s"]:
            ends = [float(row["rt_first_s"]), float(row["rt_last_s"])]
            assert scans.times[[0, -1]] == pytest.approx(ends, abs=0.001), path
        if row["polarities"]:
            assert "+" * (1 in scans.polarities) + "-" * (-1 in scans.polarities) == row["polarities"], path
        if len(scans.times):
            assert check_run_file(path).acquired == scans.acquired
        else:
            with pytest.raises(InputError, match="no MS1 scans"):
                check_run_file(path)


@pytest.mark.parametrize(
    ("name", "positive", "negative", "first", "last", "points"),
    [
        ("formats-runs/empty_msLevel_tag.mzXML", 0, 1, 2.6, 2.6, 17216),
        ("runs-rams/LB12HL_AB.mzML.gz", 705, 0, 240.5, 899.7, 20473),
        ("runs-rams/LB12HL_AB.mzXML.gz", 705, 0, 240.5, 899.7, 20473),
        ("runs-rams/S30657.mzML.gz", 481, 480, 240.4, 899.5, 28972),
        ("runs-rams/S30657.mzXML.gz", 481, 480, 240.4, 899.5, 28972),
        ("runs-rams/Blank_129I_1L_pos_20240207-MS3.mzML.gz", 47, 0, 2760.8, 2939.1, 73),
        ("runs-rams/Blank_129I_1L_pos_20240207-MS3.mzXML.gz", 47, 0, 2760.8, 2939.1, 73),
        ("runs-rams/uv_test_mini.mzML.gz", 3, 2, 0.3, 13.1, 7462),
        ("glycans-agp/AGP_Glycomics_20150930_06.centroid.mzML", 0, 604, 1200.4, 1799.8, 228583),
        ("runs-faahko/ko15.CDF", 1278, 0, 2501.4, 4499.8, 445769),
        ("peptides-bsa/BSA1.mzML.gz", 564, 0, 1501.4, 2499.5, 355236),
        ("peptides-profile/FeatureFinderMultiplex_1_input.mzML", 20, 0, 1476.7, 1488.0, 21294),
    ],
)
def test_noted_values(data, name, positive, negative, first, last, points):
    scans = read_scans(data / name)
    assert [(scans.polarities == 1).sum(), (scans.polarities == -1).sum()] == [positive, negative]
    assert scans.times[[0, -1]] == pytest.approx([first, last], abs=0.06)
    assert len(scans.mz) == points
    assert all((np.diff(scans.spectrum(scan)[0]) >= 0).all() for scan in range(len(scans.times)))


@pytest.mark.parametrize(
    "name",
    [
        "MzValues_Zlib+Numpress.mzML",
        "FileFilter_37_output.mzML",
        "FileFilter_44_input.mzML",
        "FileConverter_24_output.mzML",
        "test.mzML",
        "microscans.mzXML",
        "R1_RG59_B4_1.mzXML",
    ],
)
def test_points_agree_with_pyopenms(data, name):
    path, experiment = data / "formats-runs" / name, pyopenms.MSExperiment()
    pyopenms.FileHandler().loadExperiment(str(path), experiment)
    mz, intensities = np.hstack([scan.get_peaks() for scan in experiment if scan.getMSLevel() == 1])
    scans = read_scans(path)
    np.testing.assert_allclose(scans.mz, mz, rtol=1e-12)
    np.testing.assert_allclose(scans.intensities, intensities, rtol=1e-6)


def test_draft_mzml_is_refused_with_the_remedy(data):
    with pytest.raises(InputError, match=r"1min\.mzML is in a draft.*msconvert"):
        check_run_file(data / "formats-runs" / "1min.mzML")
