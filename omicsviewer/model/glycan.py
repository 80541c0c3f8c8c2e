"""A glycan's composition, and the ways in which people spell it."""

import re
import unicodedata
from typing import NamedTuple

from omicsviewer.model.errors import InputError

RESIDUES = ("HexNAc", "Hex", "Fuc", "NeuAc", "NeuGc")
MOST_OF_A_RESIDUE = 99
_NAMES = (
    "hexnac glcnac galnac n",
    "hex hexose man gal glc h",
    "fuc fucose dhex dehex deoxyhex deoxyhexose f",
    "neuac neu5ac nana sia s a",
    "neugc neu5gc ngna g",
)
_PLACES = {name: place for place, names in enumerate(_NAMES) for name in names.split()}
_TERM = re.compile(
    rf"[\s,;+_-]*\(?({'|'.join(sorted(_PLACES, key=len, reverse=True))})\)?[\s:=_]*(?:[(\[]?(\d{{1,9}})[)\]]?)?"
)
_LONGEST = 200  # characters


class Composition(NamedTuple):
    hexnac: int = 0
    hex: int = 0
    fuc: int = 0
    neuac: int = 0
    neugc: int = 0

    def __str__(self) -> str:
        return "".join(f"{name}{count}" for name, count in zip(RESIDUES, self, strict=True) if count)


def residue_place(name: str) -> int | None:
    """Where in a composition the residue of this name is counted."""
    return _PLACES.get(name.casefold())


def parse_composition(text: str) -> Composition:
    """Reads `Hex5HexNAc4NeuAc2`, `Hex(5)HexNAc(4)`, `(Hex)5 (HexNAc)4`, `{Hex:5; HexNAc:4}` and `H5N4S2`."""
    rest = unicodedata.normalize("NFKC", text[: _LONGEST + 1]).casefold().strip().strip("{}").strip(" ,;")
    counts, letters, has_names, place = [0] * len(RESIDUES), [], False, 0
    while term := _TERM.match(rest, place):
        name, count = term.groups()
        if len(name) == 1:
            # A bare letter may be any word's; without H or N, letters are Oxford notation (A2G2S2).
            letters.append(name)
            if not (count or (name in "fs" and place)) or letters.count(name) > 1:
                break
        counts[_PLACES[name]] += int(count or 1)
        has_names, place = has_names or len(name) > 1, term.end()
    # Among full names, a letter is another residue's end (HexA) or a substituent (S for sulphate).
    is_unclear = bool(letters) and (has_names or not counts[0] + counts[1])
    if place < len(rest) or not any(counts) or is_unclear or len(text) > _LONGEST:
        raise InputError(
            f"{text[:60]!r} is not a composition of {', '.join(RESIDUES)}. "
            "Write it like HexNAc4Hex5NeuAc2 or H5N4S2."
        )
    if max(counts) > MOST_OF_A_RESIDUE:
        raise InputError(f"{text!r} has more than {MOST_OF_A_RESIDUE} of one residue. Correct the count.")
    return Composition(*counts)
