"""Running the example of a rule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..evaluate import guards
from ..evaluate.inputs import Reader, find_key, spelt
from ..evaluate.masks import UNKNOWN
from ..evaluate.scope import Binding, Context, Scope
from ..evaluate.work import Work
from ..problems import InputError
from ..registry import Quantity, Rule
from ..units import NumberStyle

TOLERANCE = 0.002


def setting(rule: Rule, example: dict[str, Any]) -> tuple[Scope, dict[str, Any]]:
    """The example's inputs as a scope, and its arguments."""
    registry, reader = rule.source.registry, Reader(NumberStyle("."), rule.source.path.parent)
    declared = dict(zip(rule.params, registry.arguments(rule.gives).values(), strict=True)) if rule.gives else {}
    for name in rule.guards:
        declared |= registry.arguments(name)
    args, bindings = {}, {}
    for key, typed in example.items():
        if key in declared:
            args[key] = reader.read(typed, declared[key], key)
        elif key not in ("gives", "tolerance"):
            own = rule.source.full_name(key)
            nested = isinstance(typed, dict) and own not in registry.quantities
            for written, value in ({f"{key}.{k}": v for k, v in typed.items()} if nested else {own: typed}).items():
                name = find_key(written, registry.quantities)
                bindings[name] = Binding(reader.read(value, registry.quantities[name], name), "given")
    return Scope(Context(registry.rulebook(rule.annex or "EN")), bindings), args


def worked(rule: Rule, example: dict[str, Any]) -> Work:
    scope, args = setting(rule, example)
    if rule.guards:
        return guards.test(scope, rule, args)
    return scope.get(rule.gives, tuple(args.get(param, UNKNOWN) for param in rule.params))


def _agree(found: Any, expected: Any, tolerance: float) -> bool:
    if isinstance(expected, float) and isinstance(found, float):
        return found == expected or abs(found - expected) <= tolerance * abs(expected) + (0 if expected else 1e-9)
    if isinstance(expected, list) and isinstance(found, list):
        return len(found) == len(expected) and all(
            _agree(a, b, tolerance) for a, b in zip(found, expected, strict=True)
        )
    if isinstance(expected, dict) and isinstance(found, dict):
        return all(value is None or _agree(found.get(name), value, tolerance) for name, value in expected.items())
    return bool(found == expected)


def run_example(rule: Rule, example: dict[str, Any]) -> Iterator[tuple[str, str]]:
    place = f"{rule.source.name}, {rule.place}"
    declared = Quantity(type="flag") if rule.guards else rule.quantity
    try:
        typed = example.get("gives")
        expected = float("inf") if typed == "inf" else Reader(NumberStyle(".")).read(typed, declared, "gives")
        work = worked(rule, example)
    except InputError as error:
        yield place, f"its example cannot be run: {error}"
        return
    if work.faults and not rule.guards:
        yield place, f"its example cannot be run: {' '.join(problem.text.en for problem in work.faults)}"
    elif rule not in work.rules or work.value is UNKNOWN:
        yield place, "its example does not reach this rule"
    elif not _agree(work.value, expected, example.get("tolerance", TOLERANCE)):
        found = work.value if isinstance(work.value, list | dict) else spelt(work.value, declared).en
        yield place, f"its example gives {found}, not {typed}"
