"""Rules written out inside generated code: their branches, limits, tables, roots and reductions."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import bounds
from ..formula import tree
from ..registry import Rule
from ..values import Series
from . import codegen, guards, lookup
from .inputs import default_of
from .masks import UNKNOWN, NeedsScalars, both, freeze, invert, size_of
from .reductions import numbered

if TYPE_CHECKING:
    from .codegen import Code, Place, Program

NEUTRAL = {"sum": "0.0", "count": "0.0", "prod": "1.0", "min": "inf", "max": "(-inf)", "any": "0.0", "all": "1.0"}


def call(program: Program, place: Place, name: str, args: list[Any]) -> Any:
    context = place.scope.context
    program.block.reads |= context.bit(name)
    if name in place.moving:
        return place.moving[name]
    binding = place.scope.binding(name)
    if binding:
        return binding.value
    moves = [isinstance(arg, codegen.Code) for arg in args]
    args = [program.named(arg) if moving else arg for arg, moving in zip(args, moves, strict=True)]
    fixed = tuple(None if moving else freeze(arg) for arg, moving in zip(args, moves, strict=True))
    site = (place.scope, *place.moving.items(), name, fixed)
    key = (*site, *(arg for arg in args if isinstance(arg, codegen.Code)))
    if key in program.calls:
        return program.calls[key][0]
    if len(context.stack) > bounds.RULE_DEPTH:
        raise place.scope.cycle(name)
    context.spend()
    context.stack.append(name)
    try:
        timed = [kind.dimension for kind in context.registry.kind(name).args] == [(0, 0, 1, 0)]
        if timed and moves[0] and not place.moving and not program.carrying:
            result = _carried(program, place, name, args, site)
        else:
            result = _by_rules(program, place, name, args)
        # The arguments are kept too, since arrays count by identity.
        program.calls[key] = result, args
        for rule in guards.guards_of(place.scope, name):
            variables = dict.fromkeys(rule.variables, UNKNOWN) | dict(
                zip(context.quantities[name].args, args, strict=False)
            )
            _limit(program, replace(place, rule=rule, variables=variables), rule)
    finally:
        context.stack.pop()
    return result


def _carried(program: Program, place: Place, name: str, args: list[Any], site: Any) -> Code:
    """A function of time alone keeps its last value, since each step starts where the one before it ended."""
    slot = program.carried.setdefault(site, f"c{len(program.carried)}")
    program.carrying = True
    try:
        with program.under(f"if {args[0]} != {slot}t:"):
            program.emit(f"{slot} = {program.guarded(partial(_by_rules, program, place, name, args))}")
            program.emit(f"{slot}t = {args[0]}")
    finally:
        program.carrying = False
    return program.named(codegen.Code(f"({slot})"))


def _condition(program: Program, place: Place, node: tree.Node) -> Any:
    """A condition that cannot be worked out does not hold. If then no rule applies, the replay says why."""
    found = program.fixed(place, node)
    if found:
        program.block.reads |= found[0].reads
        return False if found[1] is UNKNOWN else both(found[1], invert(found[0].dead))
    block, program.block = program.block, type(program.block)()
    try:
        return program.value(place, node)
    except codegen.Unavailable:
        program.block.faults, program.block.dead = {}, False
        return False
    finally:
        block.inherit(program.block)
        program.block = block


def _by_rules(program: Program, place: Place, name: str, args: list[Any]) -> Any:
    rulebook = place.scope.context.rulebook
    quantity, domain = rulebook.quantities[name], rulebook.domain(name)
    if domain:
        inside = replace(place, variables=dict(zip(quantity.args, args, strict=False)))
        program.emit(f"if not {program.code(_condition(program, inside, domain.tree))}: bad = True")
    options = []
    for rule in rulebook.giving.get(name, ()):
        inside = replace(place, rule=rule, variables=dict(zip(rule.params, args, strict=False)))
        test = _condition(program, inside, rule.when.tree) if rule.when else True
        if test is not False:
            options.append((test, partial(_apply, program, inside, rule)))
    if len(options) == 1 and options[0][0] is True:
        value = options[0][1]()
        return program.named(value) if isinstance(value, codegen.Code) else value

    def otherwise() -> Any:
        if quantity.default is None:
            raise codegen.Unavailable
        return default_of(quantity)

    if not options:
        return otherwise()
    tests = [program.named(test) for test, _ in options]
    if len(tests) > 1:
        program.emit(f"if {' + '.join(f'(1 if {test} else 0)' for test in tests)} > 1: bad = True")
    return program.cases([*zip(tests, (make for _, make in options), strict=True), (None, otherwise)])


def _apply(program: Program, place: Place, rule: Rule) -> Any:
    if rule.kind == "formula":
        value = program.value(place, rule.parts["formula"].tree)
        if rule.result_unit and rule.result_unit.factor != 1:
            value = codegen.Code(f"({program.code(value)} * {rule.result_unit.factor!r})")
    elif rule.kind in ("table", "root"):
        value = (_table if rule.kind == "table" else _root)(program, place, rule)
    else:
        raise program.unsupported(place, f"a rule of kind {rule.kind}")
    if "more_than" in rule.parts:
        return program.fold("least", [program.code(value), program.source(place, rule.parts["more_than"].tree)])
    return value


def _limit(program: Program, place: Place, rule: Rule) -> None:
    if not any(isinstance(place.variables[name], codegen.Code) for name in guards.variables_of(rule)):
        tested = guards.test(place.scope, rule, place.variables)
        if not place.moved(tested):
            program.block.inherit(tested)
            return
    applies = _condition(program, place, rule.when.tree) if rule.when else True
    if applies is False:
        return
    # A limit that lacks an input is not tested.
    with program.under(f"if {program.code(applies)}:"), suppress(codegen.Unavailable):
        block = program.block
        try:
            holds = program.source(place, rule.parts["require"].tree) if rule.kind == "limit" else "True"
        finally:
            block.faults, block.dead = {}, False
        with program.under(f"if not {holds}:"):
            program.emit("pass" if rule in place.scope.context.waived else "bad = True")


def _table(program: Program, place: Place, rule: Rule) -> Code:
    """The table read at every point of its one moving axis, and so reduced to a curve."""
    keys = [program.value(place, rule.parts[f"match.{column}"].tree) for column in rule.spec.match]
    at = [program.value(place, rule.parts[f"axis.{axis.column}"].tree) for axis in rule.spec.axes]
    moving = [index for index, value in enumerate(at) if isinstance(value, codegen.Code)]
    if len(moving) != 1 or any(isinstance(key, codegen.Code) for key in keys) or not rule.quantity.numeric:
        raise program.unsupported(place, "a table's key, its words, or more than one of its axes")
    if size_of([keys, at]) is not None:
        raise NeedsScalars
    axis, x = rule.spec.axes[moving[0]], program.named(at[moving[0]])
    points = np.unique([float(row[axis.column] or 0.0) for row in lookup.rows_for(rule, tuple(keys))])
    frame = place.frame()
    at[moving[0]] = points
    values = frame.masked(lookup.read(frame, rule, keys, at, [], True))
    if values is UNKNOWN:
        raise codegen.Unavailable
    curve = program.code(Series(points, np.broadcast_to(values, points.shape)))
    inside = x
    for policy, name, edge in ((axis.below, "most", points[0]), (axis.above, "least", points[-1])):
        inside = program.fold(name, [inside, program.code(edge)]) if policy == "hold" else inside
    found = f"along({curve}, {inside}, {('linear', 'up', 'down', 'exact').index(axis.between)})"
    if axis.below == "infinite":
        found = f"({found} if upto({program.code(points[0])}, {x}) else inf)"
    if axis.above == "infinite":
        found = f"({found} if upto({x}, {program.code(points[-1])}) else inf)"
    return codegen.Code(found)


def _root(program: Program, place: Place, rule: Rule) -> Code:
    """The Illinois method, from the two ends."""
    node = rule.parts["solve"].tree
    if not (isinstance(node, tree.Compare) and node.ops == ("==",)):
        raise program.unsupported(place, "a root of an inequality")
    a, b, fa, fb, x, fx, trial, found = (program.fresh() for _ in range(8))
    for end, key in ((a, "lower"), (b, "upper")):
        program.emit(f"{end} = {program.source(place, rule.parts[key].tree)}")
    program.emit(f"{fa} = {fb} = {found} = nan")
    with program.under(f"for {trial} in range(200):"):
        program.emit(
            f"{x} = {a} if {trial} == 0 else {b} if {trial} == 1 else ({a} * {fb} - {b} * {fa}) / ({fb} - {fa})"
        )
        inside = replace(place, variables={**place.variables, rule.spec.unknown: x})
        program.emit(f"{fx} = {program.source(inside, node.terms[0])} - {program.source(inside, node.terms[1])}")
        for line in (
            f"if {fx} == 0 or ({trial} > 1 and abs({x} - {b}) <= 1e-12 * abs({x})): {found} = {x}; break",
            f"if {trial} == 0: {fa} = {fx}; continue",
            f"if {trial} == 1 and not {fa} * {fx} < 0: break",
            f"if {trial} > 1 and {fx} * {fb} < 0: {a} = {b}; {fa} = {fb}",
            f"elif {trial} > 1: {fa} = {fa} / 2",
            f"{b} = {x}; {fb} = {fx}",
        ):
            program.emit(line)
    return found


def reduction(program: Program, place: Place, node: tree.Reduce, loops: tuple[tree.Loop, ...]) -> Code:
    """A loop over a list that is known beforehand, unrolled."""
    if not loops:
        term = program.source(place, node.term)
        flag = node.name in ("any", "all") or isinstance(node.term, tree.Compare | tree.Logic | tree.Not)
        return codegen.Code(f"(1.0 if {term} else 0.0)" if flag else "1.0" if node.name == "count" else term)
    items, neutral = program.value(place, loops[0].source), codegen.Code(NEUTRAL[node.name])
    total = neutral
    for position, item in enumerate(items, 1):
        inside = replace(place, variables={**place.variables, loops[0].variable: numbered(item, position)})
        test = program.value(inside, tree.Logic("and", loops[0].tests)) if loops[0].tests else True
        make = partial(reduction, program, inside, node, loops[1:])
        if test is not False:
            term = make() if test is True else program.cases([(program.code(test), make), (None, lambda: neutral)])
            joined = {"min": "least({}, {})", "max": "most({}, {})", "any": "most({}, {})"}.get(node.name)
            joined = joined or ("{} + {}" if node.name in ("sum", "count") else "{} * {}")
            total = program.named(codegen.Code(f"({joined.format(total, term)})"))
    return total
