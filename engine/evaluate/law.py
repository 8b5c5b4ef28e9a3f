"""A function quantity as a solver sees it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..problems import error_for
from . import faults
from .codegen import Program
from .frame import Frame
from .kernels import scalar_law
from .masks import UNKNOWN, Mask, both, is_array, pick, size_of, some
from .work import Work


class BoundLaw:
    """Whatever a call reads, cites or breaks is put down to the solver's own step."""

    def __init__(self, frame: Frame, name: str, work: Work) -> None:
        self.frame, self.name, self.work = frame, name, work
        self._cited: set[Any] = set()

    def __call__(self, *args: ArrayLike) -> NDArray[np.float64]:
        numeric = [not isinstance(arg, str | bool | dict) for arg in args]
        arrays = [np.asarray(arg, float) for arg, is_number in zip(args, numeric, strict=True) if is_number]
        shape = np.broadcast_shapes(*(array.shape for array in arrays))
        # A single number stays one, so that a rule may pick from a list or rebind by it.
        flat = tuple(
            arg
            if not is_number
            else np.broadcast_to(np.asarray(arg, float), shape).ravel()
            if np.ndim(arg)
            else float(np.asarray(arg))
            for arg, is_number in zip(args, numeric, strict=True)
        )
        if not all(shape):
            return np.zeros(shape)
        whole = self.frame.scope.get(self.name, flat)
        self.frame.reads |= whole.reads
        if whole.faults or some(whole.dead):
            # One point of each fault is worked alone, so that the message names its value.
            points = {int(np.argmax(mask)) for mask in whole.faults.values()}
            found = [problem for index in sorted(points) for problem in self._at(flat, index).faults]
            raise error_for(found or whole.faults or [faults.not_a_number(self.frame)])
        self._cite(whole, True, flat)
        return np.array(np.broadcast_to(whole.value, int(np.prod(shape))), float).reshape(shape)

    def _at(self, flat: tuple[Any, ...], index: int) -> Work:
        return self.frame.scope.get(self.name, pick(flat, index))

    def _cite(self, work: Work, mask: Mask, flat: tuple[Any, ...]) -> None:
        """Work one point out in full for each rule that the array reached."""
        if size_of(work.args) is None and work.scope.size is None:
            self.frame.operands[work] = True
            return
        reached_by: dict[Any, Mask] = dict(work.rules) or {work.name: True}
        for key, where in reached_by.items():
            reached = both(mask, where)
            if some(reached) and key not in self._cited:
                self._cited.add(key)
                point = Frame(self.frame.scope)
                # The middle one is more telling than the first, which is mostly the cold state.
                places = np.flatnonzero(reached) if is_array(reached) else range(size_of(flat) or 1)
                point.read(self._at(flat, int(places[len(places) // 2])))
                self.work.inner.append(point)
        for operand, where in work.operands.items():
            if some(both(mask, where)) and not operand.name == work.name == self.name:
                self._cite(operand, both(mask, where), flat)
            elif operand.origin in ("limit", "provision") and size_of(operand.args) is None:
                self.frame.operands[operand] = True

    def probe(self) -> None:
        unknown = (UNKNOWN,) * len(self.frame.scope.context.quantities[self.name].args)
        self.frame.inherit(self.frame.scope.get(self.name, unknown))

    def compiled(self) -> Callable[..., float]:
        program = Program(self.frame.scope)
        names = [f"a{index}" for index in range(len(self.frame.scope.context.quantities[self.name].args))]
        result = program.function(self.name, names)
        for block in program.blocks:
            self.frame.reads |= block.reads
        return scalar_law(program, names, result)
