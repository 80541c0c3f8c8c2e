"""One of several ways of doing a step, as the analyst reads of it."""

from typing import NamedTuple


class Method(NamedTuple):
    label: str
    description: str
