"""A study as a report, or as a table of its samples."""

from __future__ import annotations

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ..drawing import Axis, Figure, Mark
from ..files import write_whole
from ..problems import Words, say
from ..study.findings import CONFIDENCE, FRACTILES, Outcome, Study
from ..study.members import VERDICTS
from ..units import figures, measure, pretty, unit
from ..version import VERSION
from . import FORMATS, format_of, json_text, rendered, save
from .compose import as_typed
from .model import Block, Cell, Document, Heading, Paragraph, Picture, Table
from .sheets import SHEETS, value_cell, write_sheets
from .wording import OUTCOMES, WORDS

STUDY_FORMATS = (*FORMATS, *SHEETS)
_CURVES, _TABLE_ROWS, _PLOT_POINTS = 8, 60, 400


def _headed(text: str, written: str) -> str:
    return f"{text} [{pretty(written)}]" if written else text


def _number(value: float, bound: bool, lang: str) -> str:
    if np.isnan(value):
        return "–"
    # A utilisation just over 1 must not print as 1.
    digits = next((n for n in range(4, 12) if not 1 < value < 1.01 or float(f"{value:.{n}g}") > 1), 4)
    return ("> " if bound else "") + figures(value, digits, lang)


def _section(
    key: str, lang: str, head: list[str], rows: list[list[str]], widths: tuple[int, ...] = ()
) -> Iterator[Block]:
    if rows:
        yield Heading(WORDS[key].pick(lang))
        named = [WORDS[text].pick(lang) if text in WORDS else text for text in head]
        yield Table(named, [list(map(Cell, row)) for row in rows], widths or (2, *[1] * (len(head) - 1)))


def _opening(study: Study, lang: str) -> Iterator[Block]:
    found, count = study.probability, study.plan.count
    undecided = int((study.statuses > 1).sum())
    if found:
        text = say(
            "Probability of failure {p}, with a {c} % confidence interval of {low} to {high}.",
            "Xác suất phá hoại {p}, khoảng tin cậy {c} % từ {low} đến {high}.",
            **{key: figures(value, 3, lang) for key, value in zip(("p", "low", "high"), found, strict=True)},
            c=round(100 * CONFIDENCE),
        )
        yield Paragraph(text.pick(lang), "out_of_scope" if undecided else "none")
    counts = "; ".join(f"{OUTCOMES[verdict].pick(lang)}: {n}" for verdict, n in study.counts.items() if n)
    how = (
        Words("on a grid", "theo lưới")
        if study.plan.shape
        else say("by Latin hypercube, seed {s}", "theo siêu khối Latin, hạt giống {s}", s=study.plan.seed)
    )
    yield Paragraph(
        say("{n} samples {how}; {counts}.", "{n} mẫu {how}; {counts}.", n=count, how=how, counts=counts).pick(lang)
    )
    if undecided and not study.plan.shape:
        text = say(
            "{n} samples could not be judged. The upper limit counts them as failures; "
            "fractiles leave out those with no value.",
            "{n} mẫu không kết luận được. Cận trên coi chúng là phá hoại; "
            "các phân vị bỏ qua những mẫu không có giá trị.",
            n=undecided,
        )
        yield Paragraph(text.pick(lang), "warning")
    yield from (Paragraph(warning.pick(lang), "warning") for warning in study.warnings)
    stopped = [
        [
            where,
            OUTCOMES[VERDICTS[status]].pick(lang),
            str(n),
            f"--replay {first}: {study.reason(where, first).pick(lang)}",
        ]
        for (status, where), (n, first) in sorted(study.excluded.items())
    ]
    yield from _section("excluded", lang, ["clause", "outcome", "samples", "first_sample"], stopped, (3, 2, 2, 8))
    quantities = study.job.registry.quantities
    ranked = sorted(study.governing.items(), key=lambda item: (-item[1], item[0]))
    rows = [[quantities[name].title.pick(lang), clause, str(n)] for (name, clause), n in ranked]
    yield from _section("governing_checks", lang, ["check", "clause", "samples"], rows, (3, 3, 1))


def _statistics(study: Study, lang: str) -> Iterator[Block]:
    laws = [
        [
            v.knob.key,
            v.law,
            "; ".join(f"{k} = {measure(x, unit(v.knob.declared.unit), 4, lang)}" for k, x in v.parameters.items()),
        ]
        for v in study.plan.variables
    ]
    yield from _section("inputs", lang, ["key", "law", "value"], laws, (2, 1, 3))
    rows = [
        [
            _headed(text, outcome.unit),
            str(outcome.known.sum()),
            *(_number(*found, lang) for found in outcome.fractiles.values()),
        ]
        for text, outcome in study.results.items()
        if outcome.fractiles
    ]
    head = ["quantity", "samples", *(f"{100 * share:g} %" for share in FRACTILES)]
    yield from _section("fractiles", lang, head, rows, (7, 3, *[2] * len(FRACTILES)))
    found = study.sensitivities
    keys = sorted(next(iter(found.values()), ()), key=lambda key: -abs(next(iter(found.values()))[key]))
    rows = [[key, *(figures(round(ranks[key], 3), 3, lang) for ranks in found.values())] for key in keys]
    yield from _section("sensitivities", lang, ["key", *found], rows, (1,) * (len(found) + 1))


def _grid(study: Study, lang: str) -> Iterator[Block]:
    head = [_headed(v.knob.key, v.knob.declared.unit) for v in study.plan.variables]
    head += [*(_headed(text, outcome.unit) for text, outcome in study.results.items()), "outcome"]
    rows = [
        [figures(values[i], 6, lang) for values in study.inputs.values()]
        + [_number(outcome.numbers[i], outcome.bounded[i], lang) for outcome in study.results.values()]
        + [OUTCOMES[study.verdict(int(study.statuses[i]))].pick(lang)]
        for i in range(min(study.plan.count, _TABLE_ROWS))
    ]
    yield from _section("results", lang, head, rows, (1,) * len(head))
    if study.plan.count > _TABLE_ROWS:
        text = say(
            "These are the first {n} points. -o FILE.xlsx writes them all.",
            "Đây là {n} điểm đầu. Dùng -o FILE.xlsx để ghi tất cả.",
            n=_TABLE_ROWS,
        )
        yield Paragraph(text.pick(lang), "quiet")


def _figure(study: Study, text: str, outcome: Outcome, lang: str) -> Figure:
    declared = study.job.registry.quantities[study.job.want(text).name]
    axis, inner = Axis(outcome.unit, declared.title), outcome.numbers * unit(outcome.unit).factor
    drawn, check = np.where(outcome.bounded | np.isinf(inner), np.nan, inner), declared.type == "check"
    if not study.plan.shape:
        shares = (np.arange(_PLOT_POINTS) + 0.5) / _PLOT_POINTS
        values = np.quantile(inner[outcome.known], shares, method="inverted_cdf")
        values[values >= inner[outcome.bounded & outcome.known].min(initial=np.inf)] = np.nan
        marks = [Mark("curve", values, shares, "member")] + [Mark("line", [1, 1], [0, 1], "limit")] * check
        return Figure(Words(text, text), axis, Axis("", WORDS["share_below"]), marks)
    first, last = study.plan.variables[0], study.plan.variables[-1]
    across, series, drawn = (array.reshape(study.plan.shape[0], -1) for array in (first.values, last.values, drawn))
    marks = []
    for k in np.unique(np.linspace(0, drawn.shape[1] - 1, _CURVES).round().astype(int)):
        label = f"{last.knob.key} = {measure(series[0, k], unit(last.knob.declared.unit), 4, lang)}" * (
            last is not first
        )
        marks.append(Mark("curve", across[:, k], drawn[:, k], None, Words(label, label)))
    marks += [Mark("line", across[[0, -1], 0], [1, 1], "limit")] * check
    return Figure(Words(text, text), Axis(first.knob.declared.unit, first.knob.declared.title), axis, marks)


def study_document(study: Study, lang: str = "en", pictures: bool = True) -> Document:
    blocks = [*_opening(study, lang), *(_grid if study.plan.shape else _statistics)(study, lang)]
    plotted = {
        text: found for text, found in study.results.items() if pictures and (found.known & ~found.bounded).any()
    }
    if plotted:
        blocks += [
            Heading(WORDS["figures"].pick(lang)),
            *(Picture(_figure(study, *pair, lang)) for pair in plotted.items()),
        ]
    if pictures:
        fixed = [[key, as_typed(typed)] for key, typed in study.job.typed.items() if key not in study.inputs]
        blocks += _section(
            "fixed_inputs", lang, ["key", "typed"], [["annex", study.job.rulebook.annex], *fixed], (1, 2)
        )
    return Document(study.job.title or WORDS["untitled"].pick(lang), lang, blocks, f"fireclause {VERSION}")


def _rows(study: Study, lang: str) -> Iterator[list[Any]]:
    named = [(v.knob.key, v.knob.declared.unit) for v in study.plan.variables] + [
        (t, o.unit) for t, o in study.results.items()
    ]
    yield ["sample", "verdict", *(f"{text} [{written}]" if written else text for text, written in named)]
    for i in range(study.plan.count):
        results = (
            value_cell(float(o.numbers[i]), "more_than" * bool(o.bounded[i] and o.known[i]), lang)
            for o in study.results.values()
        )
        yield [
            i + 1,
            study.verdict(int(study.statuses[i])),
            *(float(values[i]) for values in study.inputs.values()),
            *results,
        ]


def write_study(study: Study, path: str | os.PathLike[str], lang: str = "en") -> None:
    """A report in any of its formats, the summary as .json, or every sample as .csv or .xlsx."""
    kind, path = format_of(path, STUDY_FORMATS), Path(path)
    if kind in SHEETS:
        write_sheets(path, {"samples": _rows(study, lang)}, study.plan.count, lang)
    elif kind == "json":
        write_whole(path, json_text(study.to_dict(lang)))
    else:
        save(path, *rendered(study_document(study, lang, kind != "txt"), kind, path.stem))
