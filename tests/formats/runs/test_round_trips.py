"""Random runs, written in each spelling, read back as they were."""

import gzip
import re
from dataclasses import replace

import numpy as np
import pyopenms
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from lxml import etree

from omicsviewer.formats.runs import check_run_file, read_scans, write_mzml
from omicsviewer.model.errors import InputError
from tests.formats.runs.spellings import RUN, UNITS, mzml, mzxml, write_andi

points = st.lists(
    st.tuples(st.floats(50, 2000, width=32), st.integers(0, 10**7)),
    max_size=12,
    unique_by=lambda p: round(p[0]),
)
runs = st.lists(
    st.tuples(st.integers(0, 30000).map(lambda n: n / 8), st.sampled_from([1, -1, 0]), points).map(
        lambda scan: (*scan[:2], *np.reshape(scan[2], (-1, 2)).T)
    ),
    min_size=1,
    max_size=6,
)
flags, bits, units = st.booleans(), st.sampled_from([32, 64]), st.sampled_from(sorted(UNITS))
schemes = st.tuples(st.sampled_from(["", "linear"]), st.sampled_from(["", "pic", "slof"]))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("пробы и 样品") / "no suffix"


def assert_reads_as(path, content, run, gzipped=False, mz_error=0.0, intensity_error=0.0):
    path.write_bytes(gzip.compress(content) if gzipped else content)
    check_run_file(path)
    scans = read_scans(path)
    run = sorted(run, key=lambda scan: scan[0])
    assert scans.times == pytest.approx([scan[0] for scan in run])
    assert scans.polarities.tolist() == [scan[1] for scan in run]
    for index, (_, _, mz, intensities) in enumerate(run):
        order = np.argsort(mz)
        np.testing.assert_allclose(scans.spectrum(index)[0], mz[order], rtol=mz_error)
        np.testing.assert_allclose(scans.spectrum(index)[1], intensities[order], rtol=intensity_error)


@given(runs, bits, flags, units, flags, flags, flags)
def test_mzml(path, run, bits, compressed, unit, indexed, grouped, gzipped):
    assert_reads_as(path, mzml(run, bits, compressed, unit, indexed, grouped).encode(), run, gzipped)


@given(runs, bits, flags, schemes)
def test_numpress(path, run, bits, compressed, schemes):
    content = mzml(run, bits, compressed, schemes=schemes).encode()
    assert_reads_as(path, content, run, mz_error=1e-6, intensity_error=1e-3 * (schemes[1] == "slof"))


@given(runs, bits, flags, flags, flags, flags)
def test_mzxml(path, run, bits, compressed, minutes, nested, gzipped):
    assert_reads_as(path, mzxml(run, bits, compressed, minutes, nested).encode(), run, gzipped)


@given(runs, units, st.sampled_from([1.0, 0.25]), flags, flags)
def test_andi(path, run, unit, scale, records, gzipped):
    assume(any(len(scan[2]) for scan in run))
    run = [(seconds, 0, mz, intensities) for seconds, _, mz, intensities in run]
    write_andi(path, run, unit, scale, records)
    assert_reads_as(path, path.read_bytes(), run, gzipped)
    assert check_run_file(path).acquired == "2024-01-31T09:45:00-05:00"


RESAVED = {
    "byte order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "code page": lambda text: text.replace("<run>", '<run id="Müller 5µl">').encode("cp1252"),
    "padding": lambda text: b"\r\n" + text.encode() + bytes(512),
    "prefixes": lambda text: re.sub(r"<(/?)(?=\w)", r"<\1ms:", text).encode(),
    "wrapped base64": lambda text: re.sub(r"([\w+/]{76})", "\\1\r\n  ", text).encode(),
    "decimal commas": lambda text: re.sub(r'(value="\d+)\.', r"\1,", text).encode(),
    "wrong lengths": lambda text: text.replace('Length="20"', 'Length="7"').encode(),
    "comment": lambda text: text.replace("<mzML", "<!-- <html> --><mzML").encode(),
}


@pytest.mark.parametrize("habit", RESAVED)
def test_harmless_habits_change_nothing(path, habit):
    assert_reads_as(path, RESAVED[habit](mzml(RUN, compressed=True)), RUN)


@given(runs, bits, flags)
def test_written_mzml_is_exact_and_repeatable(path, run, bits, profile):
    path.write_text(mzml(run, bits))
    scans = replace(read_scans(path), profile=profile, acquired="2024-01-31T09:45:00")
    write_mzml(path, scans)
    first, again = path.read_bytes(), read_scans(path)
    np.testing.assert_equal(vars(again), vars(scans))
    write_mzml(path, again)
    assert path.read_bytes() == first


def test_written_mzml_suits_pyopenms_and_the_schema(tmp_path):
    path = tmp_path / "run.mzML"
    path.write_text(mzml(RUN))
    write_mzml(path, replace(read_scans(path), acquired="2024-01-31T09:45:00"))
    experiment = pyopenms.MSExperiment()
    pyopenms.MzMLFile().load(str(path), experiment)
    assert [spectrum.getRT() for spectrum in experiment] == [scan[0] for scan in RUN]
    np.testing.assert_array_equal(experiment[3].get_peaks(), RUN[3][2:])
    assert experiment.getDateTime().get() == "2024-01-31 09:45:00"
    schema = etree.XMLSchema(file=f"{pyopenms.File.getOpenMSDataPath()}/SCHEMAS/mzML_1_10.xsd")
    schema.assertValid(etree.parse(path))


def test_a_failed_write_is_named(tmp_path):
    (tmp_path / "run.mzML").write_text(mzml(RUN))
    with pytest.raises(InputError, match=r"copy\.mzML cannot be written"):
        write_mzml(tmp_path / "missing" / "copy.mzML", read_scans(tmp_path / "run.mzML"))
