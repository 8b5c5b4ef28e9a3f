"""Reading a table: exact columns first, then each axis by its own policy."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from ..formula.functions import ORDERS, close
from ..registry import Rule
from ..registry.tables import Row
from . import faults
from .masks import UNKNOWN, Mask, as_mask, blend, both, either, is_array, some, without
from .work import Work

if TYPE_CHECKING:
    from .frame import Frame


def _same(cell: Any, value: Any) -> bool:
    if isinstance(value, bool):
        return cell in (("true", "yes", 1.0) if value else ("false", "no", 0.0))
    if isinstance(cell, float):
        return f"{cell:g}" == value if isinstance(value, str) else bool(close(cell, value))
    return bool(cell == (f"{value:g}" if isinstance(value, float) else value))


def matching(rows: list[Row], keys: Mapping[str, Any]) -> list[Row]:
    return [row for row in rows if all(_same(row[column], value) for column, value in keys.items())]


@lru_cache(maxsize=4096)
def rows_for(rule: Rule, keys: tuple[Any, ...]) -> list[Row]:
    spec = rule.spec
    needed = [axis.column for axis in spec.axes] + [spec.value] * (spec.blank == "skip")
    rows = matching(rule.table.rows, dict(zip(spec.match, keys, strict=True)))
    return [row for row in rows if all(row[column] is not None for column in needed)]


def table(frame: Frame, rule: Rule, work: Work) -> Any:
    keys = [frame.number(rule.parts[f"match.{column}"].tree) for column in rule.spec.match]
    at = [frame.number(rule.parts[f"axis.{axis.column}"].tree) for axis in rule.spec.axes]
    work.detail = []
    if any(value is UNKNOWN for value in (*keys, *at)):
        return UNKNOWN
    return read(frame, rule, keys, at, work.detail, frame.alive)


def read(frame: Frame, rule: Rule, keys: list[Any], at: list[Any], cells: list[Row], mask: Mask) -> Any:
    """The value at `at` on the axes. The rows that it comes from are added to `cells`."""
    varying = next((place for place, key in enumerate(keys) if is_array(key)), None)
    if varying is None:
        rows = rows_for(rule, tuple(keys))
        return _along(frame, rule, rows, at, cells, mask) if rows else frame.fault(faults.no_row(rule, keys), mask)
    found = UNKNOWN
    for key in np.unique(keys[varying]).tolist():
        here = both(mask, keys[varying] == key)
        if some(here):
            fixed = [*keys[:varying], key, *keys[varying + 1 :]]
            found = blend(here, read(frame, rule, fixed, at, cells, here), found)
    return found


def _along(frame: Frame, rule: Rule, rows: list[Row], at: list[Any], cells: list[Row], mask: Mask) -> Any:
    if not at:
        return _cell(frame, rule, rows, cells, mask)
    axis, x = rule.spec.axes[-len(at)], at[0]
    points = np.array(sorted({float(row[axis.column] or 0.0) for row in rows}))
    infinite: Mask = False
    for policy, op, edge in ((axis.below, "<", points[0]), (axis.above, ">", points[-1])):
        outside = both(mask, as_mask(ORDERS[op](x, edge)))
        if policy != "hold" and some(outside):
            mask = without(mask, outside)
            if policy == "error":
                frame.fault(faults.off_table(rule, axis.column, x, points), outside)
            else:
                infinite = either(infinite, outside)
    lower, share = _bracket(points, x, axis.between)
    between = both(mask, as_mask(share > 0))
    if axis.between == "exact" and some(between):
        frame.fault(faults.off_points(rule, axis.column, x, points), between)
        mask = without(mask, between)
    found = UNKNOWN
    for index in np.unique([lower, np.where(share > 0, lower + 1, lower)]).tolist():
        weight = np.where(lower == index, 1 - share, np.where(lower + 1 == index, share, 0.0))[()]
        here = both(mask, as_mask(weight > 0))
        if not some(here):
            continue
        value = _along(frame, rule, [row for row in rows if row[axis.column] == points[index]], at[1:], cells, here)
        if value is UNKNOWN:
            continue
        if rule.table.units[rule.spec.value]:
            found = blend(here, weight * value, 0.0) + (0.0 if found is UNKNOWN else found)
        elif some(between):
            frame.fault(faults.in_rule(frame, "words cannot be interpolated; set `between`"), between)
        else:
            found = blend(here, value, found)
    return blend(infinite, np.inf, found) if some(infinite) else found


def _bracket(points: Any, x: Any, between: str) -> tuple[Any, Any]:
    """The point at or below x, and how far x lies toward the next."""
    x = np.clip(np.nan_to_num(x, nan=points[0], posinf=np.inf), points[0], points[-1])
    upper = np.minimum(np.searchsorted(points, x), len(points) - 1)
    lower = np.where(close(x, points[upper]), upper, upper - 1)
    on_point = close(x, points[lower])
    if between in ("up", "down"):
        return np.where(on_point | (between == "down"), lower, upper), np.zeros_like(x)
    return lower, np.where(on_point, 0.0, (x - points[lower]) / np.where(on_point, 1.0, points[upper] - points[lower]))


def _cell(frame: Frame, rule: Rule, rows: list[Row], cells: list[Row], mask: Mask) -> Any:
    if len({row[rule.spec.value] for row in rows}) > 1:
        return frame.fault(faults.in_rule(frame, f"several rows of {rule.spec.file} match"), mask)
    cells.append(rows[0])
    value = rows[0][rule.spec.value]
    if value is None:
        return np.inf if rule.spec.blank == "infinite" else frame.fault(faults.blank_cell(rule, rows[0]), mask)
    return value
