"""The values that pass between rules and solvers, besides numbers, words, flags and lists."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .problems import NOTHING, Words

State = Literal["more_than", "less_than", "fails_cold", "infinite", "out_of_scope"]


@dataclass(frozen=True, eq=False)
class Series:
    """Points joined by straight lines; `x` rises."""

    x: NDArray[np.float64]
    y: NDArray[np.float64]


@dataclass(frozen=True)
class Bounded:
    """A solver's result that is known only as a bound."""

    value: float
    state: State
    why: Words = NOTHING


class Text(str):
    """A text in its normal form, with the named parts of its pattern."""

    parts: dict[str, str]


class Record(dict[str, Any]):
    """An item of a list. `path` names it in the job, `assumed` are the fields left to their defaults, and
    `extra` is what a solver returned besides the declared fields."""

    path = ""
    assumed: frozenset[str] = frozenset()
    extra: Mapping[str, Any] = MappingProxyType({})
    fields: Mapping[str, Any] = MappingProxyType({})

    def changed(self, values: Mapping[str, Any]) -> Record:
        made = Record({**self, **values})
        vars(made).update(vars(self))
        return made


class Law(Protocol):
    """A function quantity, as a solver sees it."""

    def __call__(self, *args: ArrayLike) -> NDArray[np.float64]: ...

    def compiled(self) -> Any: ...
