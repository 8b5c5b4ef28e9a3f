"""Plots of curves and material laws, for the inputs of their rules' examples."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..drawing import Axis, Figure, Mark
from ..evaluate.inputs import Reader
from ..evaluate.masks import UNKNOWN, NeedsScalars
from ..formula.symbols import symbol_of
from ..lint.examples import setting
from ..problems import FireclauseError, Words
from ..registry import Rule
from ..report.compose import as_typed
from ..units import NumberStyle

_POINTS = 241


def _curve(rule: Rule, along: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    for example in rule.spec.example[:1]:
        scope, args = setting(rule, example)
        try:
            with np.errstate(all="ignore"):
                work = scope.get(rule.gives, (along, *(args.get(param, UNKNOWN) for param in rule.params[1:])))
        except (FireclauseError, NeedsScalars):
            continue
        if work.value is not UNKNOWN:
            given = {key: typed for key, typed in example.items() if key not in ("gives", "tolerance", rule.params[0])}
            yield as_typed(given), np.where(work.dead | work.faulted(), np.nan, work.value + 0 * along)


def law_figure(rules: list[Rule]) -> Figure | None:
    """The quantity against its first argument, over the range that its `plot` gives."""
    quantity = rules[0].quantity
    if len(quantity.plot) != 2:
        return None
    name, argument = next(iter(rules[0].source.registry.arguments(quantity.name).items()))
    low, high = (Reader(NumberStyle(".")).read(end, argument, "plot") for end in quantity.plot)
    along = np.linspace(low, high, _POINTS)
    curves = dict(curve for rule in rules for curve in _curve(rule, along))
    marks = [
        Mark("curve", along, y, None, Words(*[str(n) * (len(curves) > 1)] * 2))
        for n, y in enumerate(curves.values(), 1)
    ]
    given = "; ".join(f"({n}) " * (len(curves) > 1) + text for n, text in enumerate(curves, 1) if text)
    title = Words(*(f"{text}. {given}".strip(". ") for text in quantity.title))
    across = Axis(argument.unit, Words(*[symbol_of(name)] * 2))
    return (
        Figure(title, across, Axis(quantity.unit, Words(*[quantity.symbol or symbol_of(quantity.name)] * 2)), marks)
        if marks
        else None
    )
