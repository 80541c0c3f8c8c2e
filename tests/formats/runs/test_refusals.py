"""Bad files give a message that names them and the cause."""

import gzip
import os
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from omicsviewer.formats.runs import check_run_file, problems, read_scans
from omicsviewer.model.errors import Cancelled, InputError
from tests.formats.runs.spellings import RUN, array, mzml, mzml_around, mzxml, spectrum, term, write_andi

pytestmark = pytest.mark.filterwarnings("error")
GOOD = mzml(RUN, compressed=True)
KINDS = ["mzML", "indexed", "numpress", "mzXML", "andi", "andi records", "mzML.gz", "andi.gz"]


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("bad") / "sample 7.mzML"


@pytest.fixture(scope="module")
def contents(path):
    found = {
        "mzML": GOOD.encode(),
        "indexed": mzml(RUN, indexed=True).encode(),
        "numpress": mzml(RUN, schemes=("linear", "pic")).encode(),
        "mzXML": mzxml(RUN, compressed=True).encode(),
    }
    for name in ("andi", "andi records"):
        write_andi(path, RUN, records=name != "andi")
        found[name] = path.read_bytes()
    return found | {f"{name}.gz": gzip.compress(found[name], mtime=0) for name in ("mzML", "andi")}


def assert_refused(path, content, cause, readers=(check_run_file, read_scans)):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    for reader in readers:
        with pytest.raises(InputError, match=rf"sample 7\.mzML .*{cause}"):
            reader(path)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (gzip.compress(b"", mtime=0), "is empty"),
        (b"run,group\na,b\n", "not an mzML"),
        (b"<html><body>Not found</body></html>", "not an mzML"),
        (b"\x1f\x8b" + bytes(50), "damaged"),
        (b"PK\x03\x04", "zip archive"),
        (b"\x89HDF\r\n", "HDF5"),
        (b"CDF\x01" + bytes(28), "no mass spectra"),
        (GOOD.replace("UO:0000010", "UO:0000034"), "unknown unit"),
        (GOOD.replace('value="1.5"', 'value="nan"'), "time nan"),
        (GOOD.replace("MS:1000016", "MS:1"), "without a retention time"),
        (GOOD.replace('"MS:1000574"', '"MS:1003780" name="zstd compression"'), "zstd"),
        (GOOD.replace("MS:1000514", "MS:1"), "lacks its m/z"),
        (GOOD.replace("MS:1000515", "MS:1"), "20 m/z values but 0 intensities"),
        (GOOD.replace("<binary>eJ", "<binary>e!"), "base64"),
        (GOOD.replace("<mzML", '<!DOCTYPE mzML [<!ENTITY a "text">]><mzML'), "entities"),
        (GOOD.replace("<mzML", '<!DOCTYPE mzML [<!ENTITY a SYSTEM "beside.txt">]><mzML'), "entities"),
        (GOOD.replace('Length="20"', 'Length="2000000000"'), "points a scan"),
        ("<mzML>" + "<a>" * 100, "nested past"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 40 else "",
)
def test_the_cause_is_named(path, content, cause):
    assert_refused(path, content, cause)


@pytest.mark.parametrize("reader", [check_run_file, read_scans])
def test_what_is_no_file(tmp_path, reader):
    with pytest.raises(InputError, match=r"gone\.raw does not exist"):
        reader(tmp_path / "gone.raw")
    with pytest.raises(InputError, match="is a folder"):
        reader(tmp_path)
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.mzML")
        with pytest.raises(InputError, match="not a run"):
            reader(tmp_path / "pipe.mzML")


@pytest.mark.parametrize("kind", KINDS)
@given(st.data())
def test_every_cut_is_noticed(path, contents, kind, data):
    length = data.draw(st.integers(0, len(contents[kind]) - 1))
    assert_refused(path, contents[kind][:length], "truncated" if length > 60 else "")


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_quick_check_sees_the_end_of_a_long_file(path, pack):
    content = mzml(RUN * 50).encode()
    path.write_bytes(pack(content))
    assert check_run_file(path).acquired == ""
    assert_refused(path, pack(content[:-20]), "truncated")


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=100)
@given(st.randoms(use_true_random=False), st.binary(min_size=1, max_size=4))
def test_garbled_copies_never_crash(path, contents, kind, random, noise):
    """Where a checksum covers all of the file, they are not misread either."""
    content = contents[kind]
    at = random.randrange(len(content))
    path.write_bytes(content[:at] + noise + content[at + len(noise) :])
    with suppress(InputError):
        check_run_file(path)
    with suppress(InputError):
        scans = read_scans(path)
        assert len(scans.mz) == len(scans.intensities) == scans.offsets[-1]
        assert np.isfinite(scans.times).all()
        if kind.endswith(".gz"):
            np.testing.assert_array_equal(scans.mz, np.concatenate([scan[2] for scan in RUN]))


@given(st.integers(4, 60))
def test_a_changed_letter_in_a_compressed_array_is_noticed(path, place):
    at = GOOD.index("<binary>") + len("<binary>") + place
    assert_refused(path, GOOD[:at] + ("B" if GOOD[at] == "A" else "A") + GOOD[at + 1 :], "damaged")


def zeros(points, scans):
    """A small file whose arrays unpack to very many points."""
    arrays = "".join(array(kind, np.zeros(points, "f4"), 32, True) for kind in (1000514, 1000515))
    return mzml_around(spectrum(term(1000511, 1) + term(1000016, 1), arrays, 1) * scans)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: zeros(11_000_000, 1), "points a scan"),
        (lambda: zeros(1_000_000, 2000), "points for each byte"),
        (lambda: gzip.compress(b"<mzML>") + gzip.compress(b" " * 2**24) * 500, "times its size"),
        (lambda: '<mzML id="' + "a" * 10_000_000, "tag is past"),
    ],
)
def test_vast_content_is_refused_in_little_memory(path, make, cause):
    content = make()
    tracemalloc.start()
    try:
        assert_refused(path, content, cause, [read_scans])
        assert tracemalloc.get_traced_memory()[1] < 400e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("limit", ["FILE_BYTES", "RUN_POINTS", "RUN_SCANS", "SCAN_POINTS"])
@pytest.mark.parametrize("kind", ["mzML.gz", "mzXML", "andi"])
def test_each_limit_holds_in_each_format(path, contents, monkeypatch, kind, limit):
    monkeypatch.setattr(problems, limit, 5)
    assert_refused(path, contents[kind], "past the limit", [read_scans])


@pytest.mark.parametrize("kind", ["mzML", "mzXML", "andi"])
def test_cancel_stops_the_read(path, contents, kind):
    calls = []

    def check():
        calls.append(1)
        if len(calls) == len(RUN):
            raise Cancelled

    path.write_bytes(contents[kind])
    with pytest.raises(Cancelled):
        read_scans(path, check=check)
