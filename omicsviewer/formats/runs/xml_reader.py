"""What the mzML and mzXML readers share: a streaming parse that expands no entity and opens no file."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from xml.parsers import expat

from omicsviewer.formats.runs import problems
from omicsviewer.formats.runs.collector import Collector
from omicsviewer.formats.runs.problems import Damaged, Refusal, Truncated
from omicsviewer.formats.runs.source import CHUNK_BYTES

Attributes = dict[str, str]
_TEXT_A_POINT = 24  # two 64-bit numbers in base64, with line breaks


class XmlReader(ABC):
    def __init__(self, collector: Collector) -> None:
        self.collector = collector
        self.finished = False
        self._depth = 0
        self._text: list[str] = []
        self._text_length = 0
        self._parser = expat.ParserCreate("utf-8", intern=None)
        self._parser.buffer_size = CHUNK_BYTES
        self._parser.buffer_text = True

    @abstractmethod
    def start(self, tag: str, attributes: Attributes) -> None: ...

    @abstractmethod
    def end(self, tag: str) -> None: ...

    def steps(self, chunk_bytes: int = CHUNK_BYTES) -> Iterator[int]:
        """Parse the file piece by piece, yielding the number of bytes parsed so far."""
        parser, fed = self._parser, 0
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = parser.SkippedEntityHandler = _refuse_entities
        try:
            for chunk in self.collector.source.ascii_chunks(chunk_bytes):
                if not self.finished:  # a gzip is still read to its end, where its checksum is
                    fed += len(chunk)
                    self._feed(chunk, fed)
                yield fed
        finally:  # the handlers tie this object into a cycle, which would keep its scans in memory
            parser.StartElementHandler = parser.EndElementHandler = parser.CharacterDataHandler = None
        if not self.finished:
            raise Truncated

    def _feed(self, chunk: bytes, fed: int) -> None:
        try:
            self._parser.Parse(chunk)
        except expat.ExpatError as error:
            if not self.finished:  # padding after the last tag does no harm
                raise Damaged(f"its XML is broken ({error})") from None
        if not self.finished and fed - self._parser.CurrentByteIndex > problems.TAG_BYTES:
            raise Damaged(f"an XML tag is past the limit of {problems.TAG_BYTES // 2**20} MB")

    def _start(self, tag: str, attributes: Attributes) -> None:
        self._depth += 1
        if self._depth > problems.XML_DEPTH:
            raise Damaged(f"its XML is nested past the limit of {problems.XML_DEPTH} levels")
        self.start(tag.rpartition(":")[2] if ":" in tag else tag, attributes)

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if not self._depth:
            self.finished = True
        if tag != "cvParam":  # most tags of an mzML file, and their ends say nothing
            self.end(tag.rpartition(":")[2] if ":" in tag else tag)

    def keep_text(self) -> None:
        """Gather text until `take_text`. All other text is passed over without reaching Python."""
        self._parser.CharacterDataHandler = self._add_text

    def _add_text(self, text: str) -> None:
        self._text.append(text)
        self._text_length += len(text)
        problems.require_scan_size(self._text_length // _TEXT_A_POINT)

    def take_text(self) -> str:
        self._parser.CharacterDataHandler = None
        text, self._text, self._text_length = "".join(self._text), [], 0
        return text


def _refuse_entities(*_: object) -> None:
    raise Refusal(f"uses XML entities, which no run needs and which are never expanded. {problems.CONVERT}")


def number(text: str, meaning: str) -> float:
    try:
        return float(text.replace(",", "."))  # some converters follow the computer's locale
    except ValueError:
        raise Damaged(f"{text[:40]!r} is given as {meaning}") from None


def declared_points(text: str) -> int:
    """The size that a scan claims. Some writers get it wrong, so the arrays have the last word."""
    points = number(text or "0", "a number of points")
    problems.require_scan_size(points)
    return int(points) if points > 0 else 0
