"""The bytes of a run file, unpacked on the way if it is gzipped."""

import codecs
import gzip
import os
import re
from collections.abc import Callable, Iterator
from typing import BinaryIO

from omicsviewer.formats.runs import problems
from omicsviewer.formats.runs.problems import Refusal, TooLarge

CHUNK_BYTES = 2**18
END_BYTES = 2**16
_TO_ASCII = bytes(range(128)) + b"?" * 128


class Source:
    """An open file that keeps to the size limits, and calls `check` as it is read."""

    def __init__(self, file: BinaryIO, check: Callable[[], None] | None = None) -> None:
        self.file = file
        self.check = check or (lambda: None)
        self.size = os.fstat(file.fileno()).st_size
        if self.size > problems.FILE_BYTES:
            raise TooLarge(f"{problems.FILE_BYTES // 2**30} GB a file")
        self.gzipped = file.read(2) == b"\x1f\x8b"
        self.consumed = 0  # bytes on disk behind what has been handed out
        self.head = next(self.chunks(END_BYTES), b"")
        self._utf16 = self.head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))

    def chunks(self, size: int = CHUNK_BYTES) -> Iterator[bytes]:
        """The content from its start."""
        self.file.seek(0)
        stream = gzip.GzipFile(fileobj=self.file) if self.gzipped else self.file
        unpacked = 0
        while chunk := stream.read(size):
            self.check()
            unpacked += len(chunk)
            self.consumed = self.file.tell()
            if unpacked > problems.FILE_BYTES:
                raise TooLarge(f"{problems.FILE_BYTES // 2**30} GB a file once unpacked")
            if unpacked > problems.GZIP_ALLOWANCE + problems.GZIP_RATIO * self.consumed:
                raise Refusal(
                    f"unpacks to over {problems.GZIP_RATIO} times its size, which is past the limit. "
                    "If it is a real run, unpack it first."
                )
            yield chunk

    def ascii_chunks(self, size: int = CHUNK_BYTES) -> Iterator[bytes]:
        """The content as ASCII, in which all that we read is written.

        Converters copy names and paths into a file in whatever code page they meet, so a strict
        decoding would refuse good runs.
        """
        decoder = codecs.getincrementaldecoder("utf-16")("replace")
        for number, chunk in enumerate(self.chunks(size)):
            if self._utf16:
                chunk = decoder.decode(chunk).encode("ascii", "replace")
            if number == 0:
                chunk = chunk.removeprefix(codecs.BOM_UTF8).lstrip()
            yield chunk if chunk.isascii() else chunk.translate(_TO_ASCII)

    def xml_root(self) -> str:
        """The name of the outermost XML element, without its prefix; empty if this is not XML."""
        start = next(self.ascii_chunks(END_BYTES), b"")
        if not start.startswith(b"<"):
            return ""
        start = re.sub(rb"(?s)<!--.*?(?:-->|\Z)", b"", start)
        root = re.search(rb"<(?:\w+:)?([A-Za-z]\w*)", start)
        return root[1].decode() if root else ""

    def closes(self, root: str) -> bool:
        """Whether the end tag of the outermost element is there. A gzip is read through for this."""
        tail = b""
        if self.gzipped:
            for chunk in self.chunks():
                tail = tail[-END_BYTES:] + chunk
        else:
            self.file.seek(max(0, self.size - END_BYTES))
            tail = self.file.read()
        if self._utf16:
            tail = tail.replace(b"\0", b"")
        return re.search(rb"</(?:\w+:)?%b\s*>" % root.encode(), tail) is not None
