"""From bytes, gzipped or not, to lines."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from pathlib import Path

from omicsviewer.formats.cells import limits
from omicsviewer.model.errors import InputError

_CHUNK = 1 << 20
_QUICKLY_UNPACKED = 20_000_000
_GZIP = b"\x1f\x8b"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")  # no Western word has so many accents in a row
_REMEDY = "Save it as UTF-8 or, for a table, give its --encoding, such as cp1250, cp1251 or shift_jis."


def chunks(path: Path) -> Iterator[bytes]:
    """The file's content, unpacked."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path}: this is not a file. Choose a CSV, TSV or xlsx file.")
        size, total = path.stat().st_size, 0
        limits.check_unpacked(path, size, size)
        with path.open("rb") as file:
            stream = gzip.GzipFile(fileobj=file) if file.peek(2)[:2] == _GZIP else file
            while chunk := stream.read(_CHUNK):
                total += len(chunk)
                limits.check_unpacked(path, file.tell(), total)
                yield chunk
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{path}: the gzip file is cut off or damaged. Copy or export it again.") from error
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"{path}: cannot be read: {cause}. Check its name and who may read it.") from error


class TextFile:
    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path = path
        self.start = next(chunks(path), b"")
        self.warnings: list[str] = []
        stated = _checked(encoding) if encoding else _marked(self.start)
        self._is_guess = stated is None
        self.encoding = stated or "utf-8"

    def lines(self) -> Iterator[str]:
        """Without their ends, which may be those of any system."""
        decoder = codecs.getincrementaldecoder(self.encoding)()
        unfinished, count, after_return, was_ascii = "", 0, False, True
        for chunk in chunks(self.path):
            try:
                text = decoder.decode(chunk)
            except UnicodeError as error:
                chunk = decoder.getstate()[0] + chunk
                self._fall_back(chunk, getattr(error, "start", 0), count, was_ascii)
                decoder = codecs.getincrementaldecoder(self.encoding)("replace")
                text = decoder.decode(chunk)
            if "\0" in text:
                raise InputError(f"{self.path}: this is not text, or it is damaged. Save it as CSV or xlsx.")
            was_ascii &= text.isascii()
            if after_return:
                text = text.removeprefix("\n")
            after_return = text.endswith("\r")
            if "\r" in text:
                text = text.replace("\r\n", "\n").replace("\r", "\n")
            *lines, unfinished = (unfinished + text).split("\n")
            count += len(lines)
            if len(unfinished) > limits.MAX_LINE_LENGTH:
                raise limits.too_large(self.path, limits.MAX_LINE_LENGTH, "characters in one line")
            if count > limits.MAX_LINES:
                raise limits.too_large(self.path, limits.MAX_LINES, "lines")
            yield from lines
        if left := decoder.getstate()[0]:
            self._fall_back(left, 0, count, was_ascii)
            unfinished += left.decode(self.encoding, "replace")
        yield unfinished.rstrip("\x1a")  # the end mark of DOS

    def _fall_back(self, chunk: bytes, position: int, lines_before: int, was_ascii: bool) -> None:
        """Go on in the Western Windows code page, if that is plausible."""
        line = lines_before + chunk.count(b"\n", 0, position) + 1
        if self._is_guess and b"\0" in chunk:
            raise InputError(f"{self.path}: this is not text, or it is damaged. Save it as CSV or xlsx.")
        before = re.split(rb"[,;\t\r\n]", chunk[max(0, position - 20) : position])[-1]
        after = re.split(rb"[,;\t\r\n]", chunk[position : position + 20])[0]
        word = (before + after).decode(_WESTERN, "replace")
        is_western = not _OTHER_SCRIPT.search(chunk) and "\ufffd" not in chunk.decode(_WESTERN, "replace")
        has_utf8 = not (was_ascii and chunk.decode("utf-8", "ignore").isascii())
        if has_utf8 or not (self._is_guess and is_western):
            raise InputError(
                f"{self.path}: line {line} has {word!r}, which is not {self.encoding}. {_REMEDY}"
            )
        self.encoding = _WESTERN
        self.warnings = [
            f"The file is not UTF-8 and was read as Western European text: line {line} has {word!r}. "
            "If that is misspelled, give its --encoding."
        ]

    def cell_count(self, delimiter: str) -> int:
        """Estimated from the start. Near a limit it is counted, which is quick and takes no memory."""
        sign, size = delimiter.encode(), self.path.stat().st_size
        with self.path.open("rb") as file:
            is_packed = file.read(2) == _GZIP
        scale = size / max(1, len(zlib.compress(self.start, 1) if is_packed else self.start))
        lines = scale * _line_ends(self.start)
        cells = scale * self.start.count(sign) + lines
        is_near = cells > 0.6 * limits.MAX_CELLS or lines > 0.6 * limits.MAX_LINES
        if is_near or (is_packed and size < _QUICKLY_UNPACKED):
            lines = cells = 0
            for chunk in chunks(self.path):
                ends = _line_ends(chunk)
                lines, cells = lines + ends, cells + ends + chunk.count(sign)
                if cells > limits.MAX_CELLS:
                    raise limits.too_large(self.path, limits.MAX_CELLS, "cells")
                if lines > limits.MAX_LINES:
                    raise limits.too_large(self.path, limits.MAX_LINES, "lines")
        return int(cells)


def _line_ends(chunk: bytes) -> int:
    return chunk.count(b"\n") or chunk.count(b"\r")


def _marked(start: bytes) -> str | None:
    if encoding := next((name for mark, name in _MARKS if start.startswith(mark)), None):
        return encoding
    even, odd = start[0:400:2], start[1:400:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 10:
            return name
    return None


def _checked(encoding: str) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(f"The encoding {encoding!r} is unknown. Use one such as utf-8 or cp1252.") from None
    return encoding
