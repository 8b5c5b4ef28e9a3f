"""The figures that clause files declare, worked out for a job."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import nodes
from ..drawing import Axis, Figure, Mark
from ..formula.dimensions import FLAG, Formula, Kind, number
from ..formula.parse import FormulaError
from ..problems import FireclauseError
from ..registry.models import FigureMark, FigureSpec
from ..registry.source import Source
from .frame import Frame
from .masks import UNKNOWN, NeedsScalars
from .reductions import numbered
from .scope import Scope
from .solver import node_inputs
from .work import Work

if TYPE_CHECKING:
    from .derivation import Derivation

_CURVE_POINTS = 361


class _Stroke:
    """A mark with its formulas read."""

    def __init__(self, source: Source, figure: FigureSpec, spec: FigureMark) -> None:
        self.spec, self.variable = spec, ""
        across, up = number(figure.x.unit), number(figure.y.unit)
        variables: dict[str, Kind] = {}
        self.items: Formula | None = None
        if spec.each:
            self.variable, _, listed = spec.each.partition(" in ")
            self.items = source.formula(listed)
            if not self.items.kind.item:
                raise FormulaError("`each` must read as `item in list`")
            variables[self.variable] = self.items.kind.item
        self.when = source.formula(spec.when, variables, FLAG) if spec.when else None
        self.curve = source.formula(spec.curve, variables | {spec.over: across}, up) if spec.curve else None
        self.shape = next(
            (n for n in ("curve", "line", "polygon", "rect", "circle", "point", "label") if getattr(spec, n)), ""
        )
        if not self.shape or (spec.curve and len(spec.between) != 2):
            raise FormulaError("a mark needs a shape, and a curve needs `over` and `between`")
        given = spec.between if spec.curve else getattr(spec, self.shape)
        texts = [text for pair in given for text in pair] if self.shape in ("line", "polygon") else given
        kinds = (across, across if spec.curve else up)
        self.numbers = [source.formula(text, variables, kinds[place % 2]) for place, text in enumerate(texts)]

    def marks(self, scope: Scope) -> Iterator[Mark]:
        items = _value(scope, self.items, {}) if self.items else [None]
        for position, item in enumerate(items or (), 1):
            variables = {self.variable: numbered(item, position)} if self.items else {}
            if self.when and not _value(scope, self.when, variables):
                continue
            numbers = [_value(scope, formula, variables) for formula in self.numbers]
            if all(n is not None and np.isfinite(n) for n in numbers):
                yield from self._mark(scope, numbers, variables)

    def _mark(self, scope: Scope, numbers: list[float], variables: dict[str, Any]) -> Iterator[Mark]:
        spec, x, y = self.spec, numbers[::2], numbers[1::2]
        if self.curve:
            along = np.linspace(numbers[0], numbers[1], _CURVE_POINTS)
            frame = Frame(scope, variables | {spec.over: along})
            found = frame.value(self.curve.tree)
            if found is not UNKNOWN:
                hidden = (
                    frame.dead | frame.faulted() | frame.shown.tags.get(self.curve.tree, {}).get("more_than", False)
                )
                yield Mark("curve", along, np.where(hidden, np.nan, found + 0 * along), spec.style, spec.title)
        elif self.shape == "rect":
            yield Mark("polygon", [x[0], x[1], x[1], x[0]], [y[0], y[0], y[1], y[1]], spec.style, spec.title)
        elif self.shape == "circle":
            yield Mark("circle", x[:1], y, spec.style, spec.title, x[1])
        else:
            yield Mark(self.shape, x, y, spec.style, spec.title)  # type: ignore[arg-type]


def _value(scope: Scope, formula: Formula, variables: dict[str, Any]) -> Any:
    frame = Frame(scope, variables)
    found = frame.value(formula.tree)
    return None if found is UNKNOWN or frame.faults or frame.dead else found


class Sketch:
    def __init__(self, source: Source, spec: FigureSpec) -> None:
        self.spec = spec
        with source.blamed(f"figure {spec.en}"):
            self.when = source.formula(spec.when, None, FLAG) if spec.when else None
            self.strokes = [_Stroke(source, spec, mark) for mark in spec.marks]
            self.entries = {key: source.entry(text) for key, text in spec.inputs.items()}
            for name in spec.shown_with:
                source.formula(name)

    def figure(self, scope: Scope) -> Figure | None:
        spec, marks = self.spec, []
        if self.when and not _value(scope, self.when, {}):
            return None
        model = nodes.find(spec.model)
        if model:
            frame = Frame(scope)
            inputs = node_inputs(frame, self.entries, Work(scope, ""))
            if frame.faults or frame.dead:
                return None
            marks += model(**inputs)
        marks += [mark for stroke in self.strokes for mark in stroke.marks(scope)]
        axes = (Axis(axis.unit, axis.title) for axis in (spec.x, spec.y))
        return Figure(spec.title, *axes, marks, spec.to_scale) if marks else None  # type: ignore[call-arg,arg-type]


def figures(derivation: Derivation) -> list[Figure]:
    computed = {step.quantity for step in derivation.steps if step.origin == "rule" and step.state != "out_of_scope"}
    found = []
    for source in derivation.job.registry.sources:
        for spec in source.content.figure:
            if computed & set(map(source.full_name, spec.shown_with)):
                sketch = Sketch(source, spec)
                try:
                    with np.errstate(all="ignore"):
                        found.append(sketch.figure(derivation.scope))
                except (NeedsScalars, FireclauseError):
                    continue
    return [figure for figure in found if figure]
