"""The arrays inside mzML and mzXML: base64 text around bytes that may be zlib-compressed."""

import binascii
import zlib

import numpy as np

from omicsviewer.formats.runs import problems
from omicsviewer.formats.runs.problems import Damaged
from omicsviewer.model.arrays import Floats


def unpack(text: str, *, compressed: bool, point_bytes: int) -> bytes:
    """The bytes of one array, never more than the largest scan allowed would take."""
    packed = _from_base64(text)
    if not (compressed and packed):
        return packed
    inflater = zlib.decompressobj()
    unpacked = inflater.decompress(packed, (problems.SCAN_POINTS + 1) * point_bytes)
    problems.require_scan_size(len(unpacked) // point_bytes)
    if not inflater.eof:
        raise Damaged("a compressed array is incomplete")
    return unpacked


def _from_base64(text: str) -> bytes:
    try:
        return binascii.a2b_base64(text, strict_mode=True)
    except ValueError:
        bare = "".join(text.split()).rstrip("=")  # some writers wrap lines or leave out the padding
    try:
        return binascii.a2b_base64(bare + "=" * (-len(bare) % 4), strict_mode=True)
    except ValueError:
        raise Damaged("an array is not valid base64") from None


def numbers(raw: bytes, dtype: str) -> Floats:
    if len(raw) % np.dtype(dtype).itemsize:
        raise Damaged("an array ends in the middle of a number")
    return np.frombuffer(raw, dtype)
