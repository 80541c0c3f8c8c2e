"""What a section of the report is made of. All text is plain; the template escapes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from omicsviewer.model.parameters import Parameters


@dataclass(frozen=True)
class Picture:
    png: str  # base64
    title: str
    caption: str = ""


@dataclass(frozen=True)
class Listing:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    folded: bool = False

    @property
    def is_long(self) -> bool:
        """Then it follows the section's pictures, which it would push out of sight."""
        return not self.folded and len(self.rows) > 15


@dataclass(frozen=True)
class Section:
    title: str
    figures: Mapping[str, str] = field(default_factory=dict)  # headline numbers by label
    paragraphs: Sequence[str] = ()
    pictures: Sequence[Picture] = ()
    listings: Sequence[Listing] = ()
    methods: str = ""  # its sentences of the methods paragraph


def parameter_rows(given: Parameters, from_data: Mapping[str, object]) -> list[list[str]]:
    """Each parameter's label, value, and where the value came from."""
    rows = []
    for spec in given.specs():
        value = getattr(given, spec.name)
        if value is None:
            rows.append([spec.label, spec.format(from_data.get(spec.name)), "from the data"])
        else:
            rows.append([spec.label, spec.format(value), "default" if value == spec.default else "chosen"])
    return rows


def number(value: float, spec: str = ".2f") -> str:
    return "–" if value != value else format(value, spec)
