"""Values with or without a sample axis. A mask is a bool, or an array of them with one for each sample."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np

from ..values import Record

Mask = Any
_Key = TypeVar("_Key")


class _Unknown:
    def __repr__(self) -> str:
        return "UNKNOWN"


# Stands for a value that cannot be had, so that evaluation goes on and finds every missing input.
UNKNOWN: Any = _Unknown()


class NeedsScalars(Exception):
    """The samples differ in more than numbers, so this step is worked out for each one alone."""


class PerSample(tuple[Any, ...]):
    """Values that form no array, such as lists or models."""


def is_array(value: Any) -> bool:
    return isinstance(value, np.ndarray)


def as_mask(value: Any) -> Mask:
    return value if is_array(value) and value.ndim else bool(value)


def some(mask: Mask) -> bool:
    return mask if mask is True or mask is False else bool(mask.any())


def every(mask: Mask) -> bool:
    return mask if mask is True or mask is False else bool(mask.all())


def invert(mask: Mask) -> Mask:
    return not mask if mask is True or mask is False else ~mask


def both(a: Mask, b: Mask) -> Mask:
    return b if a is True or b is False else a if b is True or a is False else a & b


def either(a: Mask, b: Mask) -> Mask:
    return b if a is False or b is True else a if b is False or a is True else a | b


def without(a: Mask, b: Mask) -> Mask:
    return both(a, invert(b))


def lost(value: Any) -> Mask:
    """Where a value is unknown or not a number."""
    if isinstance(value, float):
        return bool(value != value)
    if is_array(value) and value.dtype.kind == "f":
        found = np.isnan(value)
        return found if found.any() else False
    return value is UNKNOWN


def merge(into: dict[_Key, Mask], other: dict[_Key, Mask], mask: Mask = True) -> None:
    for key, where in other.items():
        kept = both(where, mask)
        if some(kept):
            into[key] = either(into.get(key, False), kept)


def blend(mask: Mask, chosen: Any, other: Any) -> Any:
    """`chosen` where the mask holds, and `other` elsewhere. What is unknown is filled in, never to be read."""
    if every(mask) or other is UNKNOWN or chosen is other:
        return chosen
    if not some(mask) or chosen is UNKNOWN:
        return other
    if isinstance(chosen, Record) and chosen.keys() == other.keys() and not chosen.extra:
        return chosen.changed({name: blend(mask, chosen[name], other[name]) for name in chosen})
    if isinstance(chosen, float | bool | str | np.ndarray):
        return np.where(mask, chosen, other)
    raise NeedsScalars


def size_of(value: Any) -> int | None:
    """How many samples a value holds, or None if it has no sample axis."""
    if is_array(value):
        return len(value)
    if isinstance(value, dict | list | tuple):
        items = value.values() if isinstance(value, dict) else value
        return next((size for size in map(size_of, items) if size is not None), None)
    return None


def pick(value: Any, index: int) -> Any:
    """One sample of a value."""
    if is_array(value):
        found = value[index].item()
        return UNKNOWN if found != found else found
    if isinstance(value, Record):
        return value.changed({name: pick(field, index) for name, field in value.items()})
    if isinstance(value, list | tuple):
        return type(value)(pick(item, index) for item in value)
    return value


def freeze(value: Any) -> Any:
    """A key for a value. Arrays and models count by identity, so whoever keeps the key keeps the value."""
    if isinstance(value, float | str | bool):
        return value
    if isinstance(value, list | tuple):
        return tuple(map(freeze, value))
    if isinstance(value, Record):
        return (*((name, freeze(field)) for name, field in value.items()), id(value.extra))
    return ("is", id(value))
