"""Running generated source: as plain Python for one member, and compiled by numba for many samples."""

from __future__ import annotations

import hashlib
import importlib.util
import math
import sys
import tempfile
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..files import cache_folder, write_whole
from ..problems import InputError
from ..values import Series

if TYPE_CHECKING:
    from .codegen import Program

_MATH = ("exp", "log", "log10", "sqrt", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
# The twins of formula.functions for single numbers. `along` reads a curve: linearly, up, down, or on its points.
_HELPERS = """
@jit
def same(a, b):
    return a == b or abs(a - b) <= 1e-12 * min(abs(a), abs(b))
@jit
def upto(a, b):
    return a <= b or a - b <= 1e-12 * min(abs(a), abs(b))
@jit
def least(a, b):
    return a if a < b or a != a else b
@jit
def most(a, b):
    return a if a > b or a != a else b
@jit
def sign(a):
    return 1.0 if a > 0 else -1.0 if a < 0 else a
@jit
def round_down(a):
    return (a + 1e-12 * abs(a)) // 1.0
@jit
def round_up(a):
    return -round_down(-a)
@jit
def ratio(a, b):
    return nan if a != a or b != b else 0.0 if a == 0 else inf if b <= 0 else a / b
@jit
def along(P, start, count, x, how):
    low, high = start, start + count - 1
    if not (upto(P[low], x) and upto(x, P[high])):
        return nan
    while high - low > 1:
        middle = (low + high) // 2
        if P[middle] <= x:
            low = middle
        else:
            high = middle
    if same(x, P[high]):
        return P[high + count]
    if how == 2 or same(x, P[low]):
        return P[low + count]
    if how == 0:
        share = (x - P[low]) / (P[high] - P[low])
        return (1 - share) * P[low + count] + share * P[high + count]
    return P[high + count] if how == 1 else nan
"""
_COMPILED = f"""from math import inf, nan, {", ".join(_MATH)}
from math import pow as power
from numba import njit
jit = njit(cache=True, nogil=True, error_model="numpy")
"""
_LOADING = threading.Lock()


def opening(program: Program) -> list[str]:
    """The lines that fetch the parameters of sample `i`."""
    params = [
        f"p{k} = P[O[{k}] + i * S[{k}]]" for k, value in enumerate(program.params) if not isinstance(value, Series)
    ]
    carried = [f"{slot} = {slot}t = nan" for slot in program.carried.values()]
    return [*params, *carried, *(f"h{k} = -1" for k in range(1, len(program.blocks))), "bad = False", "n = 0"]


def packed(program: Program) -> tuple[Any, Any, Any]:
    """All parameters in one array, with each one's offset, and its stride or its count of points."""
    parts = [np.concatenate([p.x, p.y]) if isinstance(p, Series) else p.ravel() for p in program.params]
    offsets = np.cumsum([0, *map(len, parts)])
    strides = [len(p.x) if isinstance(p, Series) else p.ndim for p in program.params]
    return np.concatenate([*parts, [0.0]]), offsets.astype(np.int64), np.array([*strides, 0], np.int64)


@lru_cache(maxsize=128)
def _interpreted(source: str, forgiving: bool) -> Callable[..., Any]:
    module = np if forgiving else math
    names = {name: getattr(module, f"arc{name[1:]}" if forgiving and name[0] == "a" else name) for name in _MATH}
    names |= {"inf": math.inf, "nan": math.nan, "power": np.power if forgiving else math.pow, "jit": lambda f: f}
    exec(compile(_HELPERS + source, "<generated>", "exec"), names)
    return names["kernel"]


def interpreted(source: str, program: Program) -> Callable[..., Any]:
    """Python's own floats are quickest, but raise where numpy's give infinity or NaN."""
    arrays = packed(program)
    lists = [array.tolist() for array in arrays]

    def run(*args: Any) -> Any:
        try:
            return _interpreted(source, False)(*lists, *args)
        except (ArithmeticError, ValueError):
            numbers = (np.float64(arg) if isinstance(arg, float) else arg for arg in args)
            with np.errstate(all="ignore"):
                return _interpreted(source, True)(*arrays, *numbers)

    return run


@lru_cache(maxsize=32)
def _module(source: str) -> Any:
    """numba caches machine code only for a function in a file, so the source is kept under its hash."""
    text = _COMPILED + _HELPERS + source
    name = f"fireclause_kernel_{hashlib.sha256(text.encode()).hexdigest()[:24]}"
    path = cache_folder() / f"{name}.py"
    try:
        if not path.is_file() or path.read_bytes() != text.encode():
            write_whole(path, text)
    except (InputError, OSError):
        path = Path(tempfile.mkdtemp(prefix="fireclause")) / path.name
        write_whole(path, text)
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec and spec.loader
    module = sys.modules[name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def compiled(source: str, program: Program) -> Callable[..., Any]:
    arrays = packed(program)
    with _LOADING:
        kernel = _module(source).kernel
    return lambda *args: kernel(*arrays, *args)


def scalar_law(program: Program, names: Sequence[str], result: str) -> Callable[..., float]:
    body = ["i = 0", *opening(program), *program.lines, f"return nan if bad else float({result})"]
    source = f"def kernel(P, O, S, {', '.join(names)}):\n" + "".join(f"    {line}\n" for line in body)
    if any(block.faults for block in program.blocks[:1]):
        return lambda *args: math.nan
    return interpreted(source, program)
