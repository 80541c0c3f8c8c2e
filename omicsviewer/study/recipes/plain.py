"""Dataclasses to and from JSON that a person reads and edits. Unlike a study's records, nothing is taken on trust."""

import dataclasses
import difflib
import enum
import json
import math
import types
import typing
from collections.abc import Collection
from typing import Any

import numpy as np

from omicsviewer.model.errors import InputError, naming
from omicsviewer.model.parameters import Parameters
from omicsviewer.study.storage.codec import field_types

AUTOMATIC = "auto"
_NOT_FINITE = ("nan", "inf", "-inf")  # JSON has no such numbers
_ARRAY_TYPES = (
    "bool",
    "float32",
    "float64",
    *(f"{u}int{bits}" for u in ("", "u") for bits in (8, 16, 32, 64)),
)
_NOUNS = {str: "text in quotes", bool: "true or false", int: "a whole number", float: "a number"}
_NOUNS |= {dict: "a block in braces", list: "a list in brackets"}
_LINE = 100


def to_plain(value: Any) -> Any:
    """Parameters are written in full, so that a later change of a default changes no recipe."""
    if isinstance(value, Parameters):
        return {name: AUTOMATIC if item is None else to_plain(item) for name, item in _fields(value)}
    if dataclasses.is_dataclass(value):
        optional = {field.name for field in dataclasses.fields(value) if _is_empty(_default(field))}
        return {n: to_plain(item) for n, item in _fields(value) if not (n in optional and _is_empty(item))}
    if isinstance(value, np.ndarray):
        values = (value.astype(int) if value.dtype == bool else value).ravel().tolist()
        return {"type": value.dtype.name, "shape": list(value.shape), "values": to_plain(values)}
    if isinstance(value, dict):
        return {key: to_plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _fields(value: Any) -> list[tuple[str, Any]]:
    return [(field.name, getattr(value, field.name)) for field in dataclasses.fields(value)]


def _default(field: dataclasses.Field[Any]) -> object:
    return field.default if field.default_factory is dataclasses.MISSING else field.default_factory()


def _is_empty(value: object) -> bool:
    return value is None or (isinstance(value, str | tuple | list | dict) and not value)


def as_text(plain: Any, indent: str = "") -> str:
    """JSON with a line for each setting, but one for each row of a long list."""
    line = json.dumps(plain, ensure_ascii=False, allow_nan=False)
    inner = indent + "  "
    if isinstance(plain, dict) and len(line) > _LINE:
        rows = [f"{inner}{as_text(key)}: {as_text(item, inner)}" for key, item in plain.items()]
    elif isinstance(plain, list) and len(line) > _LINE and isinstance(plain[0], dict):
        rows = [inner + as_text(item, inner) for item in plain]
    else:
        return line
    return line[0] + "\n" + ",\n".join(rows) + "\n" + indent + line[-1]


def from_plain(hint: Any, plain: Any) -> Any:
    """A value of the type `hint`. The message of a refusal leads to the place."""
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return None if plain is None else from_plain(arguments[0], plain)
    if hint is float:
        return _number(plain)
    if hint in (str, bool, int):
        return expect(hint, plain)
    if origin is dict:
        return {key: _at(key, arguments[1], item) for key, item in expect(dict, plain).items()}
    if origin in (list, tuple):
        items = expect(list, plain)
        if origin is tuple and arguments[-1] is not ... and len(items) != len(arguments):
            raise InputError(f"it must hold {len(arguments)} values, not {len(items)}.")
        return origin(_at(f"entry {k}", arguments[0], item) for k, item in enumerate(items, start=1))
    if dataclasses.is_dataclass(origin):
        return _dataclass(hint, expect(dict, plain))
    if isinstance(origin, type) and issubclass(origin, enum.Enum):
        return origin(one_of(plain, [member.value for member in origin], "value"))
    return _array(from_plain(_Array, plain))


def expect(kind: type, plain: Any) -> Any:
    if type(plain) is not kind:
        raise InputError(f"it must be {_NOUNS[kind]}, not {json.dumps(plain, ensure_ascii=False)[:40]}.")
    return plain


def one_of(word: Any, known: Collection[str], noun: str) -> str:
    if isinstance(word, str) and word in known:
        return word
    near = difflib.get_close_matches(str(word)[:80], list(known), n=1, cutoff=0.75)
    advice = f"Did you mean {near[0]!r}?" if near else f"There are: {', '.join(known) or 'none'}."
    raise InputError(f"there is no {noun} {word!r:.60}. {advice}")


def _at(place: str, hint: Any, plain: Any) -> Any:
    with naming(place):
        return from_plain(hint, plain)


def _number(plain: Any) -> float:
    is_whole = type(plain) is int and abs(plain) < 2**63
    return float(plain if is_whole or plain in _NOT_FINITE else expect(float, plain))


def _dataclass(kind: Any, given: dict[str, Any]) -> Any:
    hints = field_types(kind)
    for name in given:
        one_of(name, hints, "setting")
    for field in dataclasses.fields(kind):
        if field.name not in given and field.default is field.default_factory is dataclasses.MISSING:
            raise InputError(f"{field.name!r} is missing. Add it.")
    if issubclass(kind, Parameters):
        automatic = {spec.name for spec in kind.specs() if spec.automatic}
        given = {n: None if n in automatic and item == AUTOMATIC else item for n, item in given.items()}
    return kind(**{name: _at(name, hints[name], item) for name, item in given.items()})


@dataclasses.dataclass(frozen=True)
class _Array:
    type: str
    shape: tuple[int, ...]
    values: tuple[float, ...]


def _array(given: _Array) -> np.ndarray:
    if min(given.shape, default=-1) < 0 or math.prod(given.shape) != len(given.values):
        raise InputError(f"its {len(given.values)} values do not fill the shape {list(given.shape)}.")
    try:
        return np.array(given.values, one_of(given.type, _ARRAY_TYPES, "type")).reshape(given.shape)
    except (OverflowError, ValueError) as error:
        raise InputError(f"its values are not of the type {given.type!r}.") from error
