"""A job's [study] table: which inputs vary, and the value of each in every sample."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import bounds
from ..evaluate import Derivation, Job
from ..evaluate.inputs import each, find_key, folded
from ..evaluate.job import Want
from ..evaluate.knobs import Knob, knob
from ..problems import InputError, Words, error_for, quoted, say
from ..registry import Quantity

_LAWS = ("normal", "lognormal", "gumbel", "uniform", "table_e4")
# Table E.4 gives the mean and this fractile of a Gumbel law.
_TABLE_FRACTILE = 0.8
_SAMPLES = 10_000


@dataclass(frozen=True)
class Variable:
    """`law` is `sweep` or a distribution. `parameters` and `values` are inner values."""

    knob: Knob
    law: str
    parameters: dict[str, float]
    values: NDArray[np.float64]


@dataclass(frozen=True)
class Plan:
    """A sweep has a `shape` and no `seed`."""

    variables: list[Variable]
    seed: int | None = None
    shape: tuple[int, ...] = ()

    @property
    def count(self) -> int:
        return len(self.variables[0].values)


def _refuse(path: str, value: Any, en: str, vi: str) -> InputError:
    text = "{path} = {value}: {remedy}"
    return InputError(say(text, text, path=path, value=quoted(value), remedy=Words(en, vi)), path)


class _Table:
    def __init__(self, job: Job, path: str, typed: Any, keys: tuple[str, ...]) -> None:
        if not isinstance(typed, Mapping):
            listed = ", ".join(keys)
            raise _refuse(path, typed, f"Write a table with {listed}.", f"Hãy viết thành bảng có {listed}.")
        self.job, self.path = job, path
        self.typed = {find_key(key, keys, f"{path}."): value for key, value in typed.items()}

    def number(self, key: str, declared: Quantity) -> float:
        if key not in self.typed:
            raise InputError(
                say("{p}.{k} is missing. Add it.", "Thiếu {p}.{k}. Hãy bổ sung.", p=self.path, k=key),
                f"{self.path}.{key}",
            )
        return float(self.job.reader.read(self.typed[key], declared, f"{self.path}.{key}"))

    def whole(self, key: str, default: int, least: int, most: int) -> int:
        return (
            round(self.number(key, Quantity(name=key, integer=True, min=least, max=most)))
            if key in self.typed
            else default
        )

    def only(self, *keys: str) -> None:
        for key in self.typed.keys() - {"key", "law", *keys}:
            raise _refuse(
                f"{self.path}.{key}",
                self.typed[key],
                "It has no use here. Remove it.",
                "Khóa này không dùng ở đây. Hãy xóa đi.",
            )

    def span(self, declared: Quantity) -> tuple[float, float]:
        low, high = self.number("from", declared), self.number("to", declared)
        if high <= low:
            raise _refuse(
                f"{self.path}.to", self.typed["to"], "It must be above `from`.", "Giá trị phải lớn hơn `from`."
            )
        return low, high

    def items(self, key: str, keys: tuple[str, ...]) -> list[_Table]:
        listed = self.typed[key] if isinstance(self.typed[key], list) else [self.typed[key]]
        return [_Table(self.job, f"{self.path}.{key}[{n}]", item, keys) for n, item in enumerate(listed, 1)]

    @property
    def knob(self) -> Knob:
        return knob(self.job, str(self.typed.get("key", "")))


def _sweep(table: _Table) -> Variable:
    varied = table.knob
    if "values" in table.typed:
        table.only("values")
        listed = Quantity(name="values", type="list", item=varied.declared)
        values = np.unique(table.job.reader.read(table.typed["values"], listed, f"{table.path}.values"))
        if not len(values):
            raise _refuse(f"{table.path}.values", [], "List at least one value.", "Hãy nhập ít nhất một giá trị.")
        return Variable(varied, "sweep", {}, values)
    return Variable(
        varied, "sweep", {}, np.linspace(*table.span(varied.declared), table.whole("points", 21, 2, bounds.LIST_LENGTH))
    )


def _table_e4(table: _Table) -> tuple[float, float]:
    """The mean and deviation of the Gumbel law through the table's two values."""
    table.only()
    if table.knob.key != "fire_load.q_f_k":
        raise _refuse(
            f"{table.path}.key",
            table.knob.key,
            "Table E.4 gives fire_load.q_f_k. Use that key.",
            "Bảng E.4 cho fire_load.q_f_k. Hãy dùng khóa này.",
        )
    found = Derivation(table.job, [Want(name, name) for name in ("fire_load.q_mean", "fire_load.q_use")])
    if found.problems:
        raise error_for(found.problems)
    mean, fractile = (work.value for work in found.works.values())
    scale = (fractile - mean) / (-math.log(-math.log(_TABLE_FRACTILE)) - np.euler_gamma)
    return mean, scale * math.pi / math.sqrt(6)


def _moments(table: _Table, law: str) -> tuple[float, float]:
    declared, spread = table.knob.declared, "cov" if "cov" in table.typed else "sd"
    table.only("mean", spread)
    mean = table.number("mean", declared)
    if mean <= 0 and (law == "lognormal" or spread == "cov"):
        raise _refuse(f"{table.path}.mean", table.typed["mean"], "It must be above zero.", "Giá trị phải lớn hơn 0.")
    written = "" if spread == "cov" else "delta_degC" if declared.unit in ("degC", "K") else declared.unit
    return mean, table.number(spread, Quantity(name=spread, unit=written, above=0)) * (mean if spread == "cov" else 1)


def _drawn(law: Any, shares: NDArray[np.float64]) -> NDArray[np.float64]:
    """In place and in blocks, since scipy takes several copies of what it is given."""
    for block in np.array_split(shares, len(shares) // 50_000 + 1):
        block[:] = law.ppf(block)
    return shares


def _random(table: _Table, shares: NDArray[np.float64]) -> Variable:
    from scipy import stats

    law = folded(str(table.typed.get("law", "")))
    if law not in _LAWS:
        raise _refuse(
            f"{table.path}.law",
            table.typed.get("law", ""),
            f"Use one of {', '.join(_LAWS)}.",
            f"Hãy dùng một trong {', '.join(_LAWS)}.",
        )
    if law == "uniform":
        table.only("from", "to")
        low, high = table.span(table.knob.declared)
        return Variable(table.knob, law, {"from": low, "to": high}, _drawn(stats.uniform(low, high - low), shares))
    mean, sd = _table_e4(table) if law == "table_e4" else _moments(table, law)
    if law == "normal":
        drawn = stats.norm(mean, sd)
    elif law == "lognormal":
        shape = math.sqrt(math.log1p((sd / mean) ** 2))
        drawn = stats.lognorm(shape, scale=mean * math.exp(-(shape**2) / 2))
    else:
        scale = sd * math.sqrt(6) / math.pi
        drawn = stats.gumbel_r(mean - np.euler_gamma * scale, scale)
    return Variable(table.knob, law, {"mean": mean, "sd": sd}, _drawn(drawn, shares))


def _grid(study: _Table) -> Plan:
    study.only("sweep")
    axes: list[Variable] = each(study.items("sweep", ("key", "from", "to", "points", "values")), _sweep)
    shape = tuple(len(axis.values) for axis in axes)
    if len(axes) > 2 or math.prod(shape) > bounds.SAMPLES:
        raise _refuse(
            "study.sweep",
            shape,
            f"Sweep one or two inputs, over at most {bounds.SAMPLES} points.",
            f"Hãy quét một hoặc hai đại lượng, tối đa {bounds.SAMPLES} điểm.",
        )
    grids = np.meshgrid(*(axis.values for axis in axes), indexing="ij")
    return Plan(
        [Variable(axis.knob, "sweep", {}, grid.ravel()) for axis, grid in zip(axes, grids, strict=True)], None, shape
    )


def _hypercube(study: _Table) -> Plan:
    from scipy.stats import qmc

    tables = study.items("vary", ("key", "law", "mean", "sd", "cov", "from", "to"))
    count, seed = study.whole("samples", _SAMPLES, 2, bounds.SAMPLES), study.whole("seed", 1, 0, 2**32)
    # The axes of a hypercube are independent, so each is drawn alone: less memory, and a new input moves no other.
    streams = np.random.default_rng(seed).spawn(len(tables))
    shares = (qmc.LatinHypercube(1, seed=stream).random(count).ravel() for stream in streams)
    return Plan(each(zip(tables, shares, strict=True), lambda pair: _random(*pair)), seed)


def plan_of(job: Job) -> Plan:
    study = _Table(job, "study", job.settings.get("study", {}), ("samples", "seed", "vary", "sweep"))
    if bool(study.typed.get("vary")) == bool(study.typed.get("sweep")):
        text = say(
            "A study needs a [study] table with either `vary` or `sweep`. "
            "See `fireclause example study-office` and `study-chart`.",
            "Cần có bảng [study] với `vary` hoặc `sweep`. Hãy xem `fireclause example study-office` và `study-chart`.",
        )
        raise InputError(text, "study")
    plan = _grid(study) if study.typed.get("sweep") else _hypercube(study)
    keys = [variable.knob.key for variable in plan.variables]
    for key in keys:
        if keys.count(key) > 1:
            raise _refuse("study", key, "It is varied twice. Keep one.", "Đại lượng bị lặp. Hãy giữ lại một.")
    return plan
