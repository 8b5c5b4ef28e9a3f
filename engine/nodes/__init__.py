"""Adapters between solver rules and the numerical models. A clause file can name only these."""

from __future__ import annotations

import importlib
import re
from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])
_NODES: dict[str, Callable[..., Any]] = {}


def node(function: _Function) -> _Function:
    """Let clause files name a function as `module.function`."""
    _NODES[f"{function.__module__.rpartition('.')[2]}.{function.__name__}"] = function
    return function


def find(model: str) -> Callable[..., Any] | None:
    if not re.fullmatch(r"[a-z]\w*\.[a-z]\w*", model):
        return None
    module = f"{__name__}.{model.partition('.')[0]}"
    try:
        importlib.import_module(module)
    except ModuleNotFoundError as error:
        if error.name != module:
            raise
    return _NODES.get(model)
