"""Decoders for MS-Numpress (Teleman and others, Numerical compression schemes for proteomics mass
spectrometry data, 2014). Unlike a native decoder, they survive any input."""

import math
import struct

import numpy as np
from numba import njit

from omicsviewer.formats.runs import problems
from omicsviewer.formats.runs.binary import numbers
from omicsviewer.formats.runs.problems import Damaged
from omicsviewer.model.arrays import Floats, Ints


def decode(scheme: str, raw: bytes) -> Floats:
    """The values of a `linear`, `pic` or `slof` array."""
    if scheme == "pic":
        return _integers(raw).astype(np.uint32).astype(np.float64)
    if len(raw) in (0, 8):
        return np.empty(0)
    scale = struct.unpack(">d", raw[:8])[0] if len(raw) > 8 else math.nan
    if not 0 < scale < math.inf:
        raise Damaged("a numpress array has no valid scale")
    with np.errstate(over="ignore"):
        if scheme == "slof":
            return np.expm1(numbers(raw[8:], "<u2") / scale)
        return _linear(raw[8:]) / scale


def _linear(raw: bytes) -> Ints:
    """Two values in full, then second differences."""
    first = numbers(raw[:8], "<u4").astype(np.int64)
    steps = np.cumsum(np.concatenate([np.diff(first), _integers(raw[8:])]))
    return np.cumsum(np.concatenate([first[:1], steps]))


def _integers(raw: bytes) -> Ints:
    values = np.empty(min(2 * len(raw), problems.SCAN_POINTS + 1), np.int32)
    count = _read_half_bytes(np.frombuffer(raw, np.uint8), values)
    if count < 0:
        raise Damaged("a numpress array is incomplete")
    problems.require_scan_size(count)
    return values[:count]


@njit(nogil=True, cache=True)
def _read_half_bytes(raw: Ints, values: Ints) -> int:
    """Fill `values` and return their count, or -1 if the last is cut short.

    Each value starts with a half byte that counts its leading 0 digits (0 to 8) or, less 8, its leading
    F digits. The other hexadecimal digits follow, lowest first.
    """
    end, at, count = 2 * len(raw), 0, 0
    while at < end and count < len(values):
        head = np.int64(raw[at >> 1]) >> (0 if at & 1 else 4) & 15
        at += 1
        if at == end and head == 0:  # padding
            break
        digits = 8 - head if head <= 8 else 16 - head
        if at + digits > end:
            return -1
        value = 0 if head <= 8 else -1 << 4 * digits
        for digit in range(digits):
            value |= (np.int64(raw[at >> 1]) >> (0 if at & 1 else 4) & 15) << 4 * digit
            at += 1
        values[count] = value
        count += 1
    return count
