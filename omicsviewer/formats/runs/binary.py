"""The arrays inside mzML and mzXML: base64 text around bytes that may be zlib-compressed."""

import zlib
from contextlib import suppress

import deflate
import numpy as np
import pybase64

from omicsviewer.formats.runs import problems
from omicsviewer.formats.runs.problems import Damaged
from omicsviewer.model.arrays import Floats


def unpack(text: str, *, compressed: bool, point_bytes: int, declared: int) -> bytes:
    """The bytes of one array, never more than the largest scan allowed would take."""
    packed = _from_base64(text)
    if not (compressed and packed):
        return packed
    if declared > 0:  # libdeflate is twice as quick as zlib, but has to be told how much room to take
        with suppress(deflate.DeflateError):
            return bytes(deflate.zlib_decompress(packed, declared * point_bytes))
    inflater = zlib.decompressobj()
    unpacked = inflater.decompress(packed, (problems.SCAN_POINTS + 1) * point_bytes)
    problems.require_scan_size(len(unpacked) // point_bytes)
    if not inflater.eof:
        raise Damaged("a compressed array is incomplete")
    return unpacked


def _from_base64(text: str) -> bytes:
    try:
        return pybase64.b64decode(text, validate=True)
    except ValueError:
        bare = "".join(text.split()).rstrip("=")  # some writers wrap lines or leave out the padding
    try:
        return pybase64.b64decode(bare + "=" * (-len(bare) % 4), validate=True)
    except ValueError:
        raise Damaged("an array is not valid base64") from None


def numbers(raw: bytes, dtype: str) -> Floats:
    if len(raw) % np.dtype(dtype).itemsize:
        raise Damaged("an array ends in the middle of a number")
    return np.frombuffer(raw, dtype)
