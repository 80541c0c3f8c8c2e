"""Dataclasses to and from a JSON header and plain typed bytes. Nothing is ever unpickled.

The type to build comes from the caller's annotations, never from the file. A field that a file lacks takes
its default, so a record can gain defaulted fields without a new format version.
"""

import dataclasses
import enum
import functools
import json
import types
import typing
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")
Buffer = bytes | bytearray | memoryview
_NUMERIC_KINDS = "biuf"
_PLAIN = frozenset({str, float, int, bool, types.NoneType})


def encode(value: object) -> tuple[str, bytes]:
    payload = bytearray()
    return json.dumps(_flatten(value, payload), separators=(",", ":")), bytes(payload)


def decode(kind: type[T], header: str, payload: Buffer) -> T:
    """Arrays in the result are views of `payload`."""
    return typing.cast(T, _build(kind, json.loads(header), payload))


def _flatten(value: Any, payload: bytearray) -> Any:
    if type(value) in _PLAIN:  # most values are, and an edit of a whole cohort has a hundred thousand
        return value
    if isinstance(value, np.ndarray):
        payload.extend(bytes(-len(payload) % 8))  # numba and BLAS want aligned arrays
        dtype = value.dtype.newbyteorder("<")
        if dtype.kind not in _NUMERIC_KINDS:
            raise TypeError(f"cannot store an array of {dtype}")
        place = {"dtype": dtype.str, "shape": value.shape, "offset": len(payload)}
        payload.extend(value.astype(dtype, copy=False).tobytes())
        return place
    if dataclasses.is_dataclass(value):
        kind: type = type(value)
        return {name: _flatten(getattr(value, name), payload) for name in _field_names(kind)}
    if isinstance(value, dict):
        return {key: _flatten(item, payload) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_flatten(item, payload) for item in value]
    return value.item() if isinstance(value, np.generic) else value


@functools.cache
def _field_names(kind: type) -> tuple[str, ...]:
    return tuple(field.name for field in dataclasses.fields(kind))


@functools.cache
def field_types(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


def _build(hint: Any, flat: Any, payload: Buffer) -> Any:
    if flat is None or hint in (str, float, int, bool):
        return flat
    origin, arguments = typing.get_origin(hint) or hint, typing.get_args(hint)
    if origin in (types.UnionType, typing.Union):
        return _build(arguments[0], flat, payload)  # only `X | None` is stored
    if origin is dict:
        return {key: _build(arguments[1], item, payload) for key, item in flat.items()}
    if origin in (list, tuple):
        return origin(_build(arguments[0], item, payload) for item in flat)
    if dataclasses.is_dataclass(origin):
        fields = field_types(hint)
        return hint(
            **{name: _build(fields[name], item, payload) for name, item in flat.items() if name in fields}
        )
    if isinstance(origin, type) and issubclass(origin, enum.Enum):
        return origin(flat)
    return _array(flat, payload)


def _array(place: dict[str, Any], payload: Buffer) -> np.ndarray:
    dtype = np.dtype(place["dtype"])
    if dtype.kind not in _NUMERIC_KINDS:
        raise ValueError(f"an array of {dtype}")
    return np.frombuffer(payload, dtype, int(np.prod(place["shape"])), place["offset"]).reshape(
        place["shape"]
    )
