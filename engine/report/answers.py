"""The answers to queries, as blocks."""

from __future__ import annotations

from collections.abc import Iterator

from ..evaluate import Step
from ..evaluate.explain import result
from ..formula.notation import Notation
from ..problems import Words, say
from ..query.audit import Comparison, Verification
from ..query.decisions import Decision
from ..query.governing import Sensitivity, Why
from ..query.needed import Needs
from ..query.reach import Uses
from ..units import figures
from .model import Block, Cell, Heading, Paragraph, Table
from .wording import WORDS


def _pick(en: str, vi: str, lang: str, **values: object) -> str:
    return say(en, vi, **values).pick(lang)


def _percent(share: float, lang: str) -> str:
    return f"{figures(100 * share, 3, lang)} %"


def _elasticity(found: Sensitivity, lang: str) -> str:
    sign = "+" * (found.elasticity > 0)
    return sign + figures(found.elasticity, 3, lang) + " /K" * found.per_kelvin + "*" * found.kink


def _decision(found: Decision, lang: str) -> list[str]:
    return ["" if found.margin is None else _percent(found.margin, lang), found.step.quantity, found.text.pick(lang)]


def _tree(answer: Why, step: Step, depth: int, lang: str, level: int, seen: set[Step]) -> Iterator[Block]:
    text = f"{'  ' * level}{step.quantity} = {result(step, Notation(lang))}   {step.citation or ''}"
    yield Paragraph(text.rstrip())
    if level < depth and step not in seen:
        seen.add(step)
        place = answer.derivation.layout.place
        for work in (work for trace in (step.work, *step.work.inner[:1]) for work in trace.operands):
            if work in place and not place[work].guard:
                yield from _tree(answer, place[work], depth, lang, level + 1, seen)


def why_blocks(answer: Why, lang: str, depth: int = 0, unused: bool = False) -> Iterator[Block]:
    target, governing, verdict = answer.target, answer.governing, answer.derivation.verdict
    outcome = "" if verdict == "none" else f": {WORDS[verdict].pick(lang)}"
    yield Paragraph(f"{target.quantity} = {result(target, Notation(lang))}{outcome}", verdict)
    yield from (Paragraph(problem.text.pick(lang), "warning") for problem in answer.derivation.problems)
    ruling = governing or target
    margin = (
        "" if answer.margin is None else _pick(" Margin {m}.", " Dự trữ {m}.", lang, m=_percent(answer.margin, lang))
    )
    if ruling.citation:
        yield Paragraph(
            _pick("Governed by: {t} ({c}).", "Quyết định bởi: {t} ({c}).", lang, t=ruling.title, c=ruling.citation)
            + margin
        )
    if answer.sensitivities:
        listed = ", ".join(f"{found.input} {_elasticity(found, lang)}" for found in answer.sensitivities[:4])
        yield Paragraph(_pick("Strongest inputs: {all}.", "Số liệu ảnh hưởng nhất: {all}.", lang, all=listed))
    for found in [found for found in answer.decisions if found.margin][:2]:
        share, name, text = _decision(found, lang)
        yield Paragraph(
            _pick(
                "{share} from changing: {name}, {text}.",
                "Cách thay đổi {share}: {name}, {text}.",
                lang,
                share=share,
                name=name,
                text=text,
            )
        )
    yield Heading(
        _pick(
            "Inputs, by % change of the result per 1 % of each",
            "Số liệu, theo % thay đổi của kết quả khi mỗi số tăng 1 %",
            lang,
        )
    )
    varied = {found.input.partition("[")[0] for found in answer.sensitivities}
    rows = [[Cell(found.input), Cell(_elasticity(found, lang))] for found in answer.sensitivities]
    yield Table([], rows + [[Cell(name), Cell("")] for name in answer.inputs if name not in varied], (2, 1))
    if any(found.kink for found in answer.sensitivities):
        yield Paragraph(
            _pick(
                "* At a kink or a step: the two sides differ.",
                "* Tại điểm gãy hoặc bước nhảy: hai phía khác nhau.",
                lang,
            )
        )
    if answer.behind_solver and not answer.slow:
        yield Paragraph(
            _pick(
                "Add --slow to vary the inputs of the solver too.",
                "Thêm --slow để thay đổi cả số liệu của bộ giải.",
                lang,
            )
        )
    yield Heading(_pick("Decisions, nearest first", "Các lựa chọn, sát nhất trước", lang))
    yield Table([], [list(map(Cell, _decision(found, lang))) for found in answer.decisions], (1, 2, 4))
    yield Heading(_pick("Clauses used", "Các điều khoản đã dùng", lang))
    yield Paragraph(", ".join(answer.clauses))
    if unused:
        yield Heading(_pick("Clauses that another job could use", "Các điều khoản mà bài toán khác có thể dùng", lang))
        yield Paragraph(", ".join(answer.not_used))
    if depth:
        yield Heading(_pick("What it rests on", "Các đại lượng liên quan", lang))
        yield from _tree(answer, target, depth, lang, 0, set())


def needs_blocks(answer: Needs, lang: str) -> Iterator[Block]:
    if not answer.required:
        yield Paragraph(
            _pick("{name} needs nothing more.", "{name} không cần thêm số liệu.", lang, name=answer.name), "none"
        )
    for title, found in (
        (Words("Still needed", "Còn cần"), answer.required),
        (Words("Assumed unless given", "Được giả thiết nếu không nhập"), answer.optional),
    ):
        rows = []
        for need in found:
            rows.append(
                [Cell(need.key, "strong"), Cell(f"{need.described(lang)}. {need.default or need.routes.pick(lang)}")]
            )
            rows += [[Cell(f"  = {word}"), Cell(f"+ {', '.join(names)}")] for word, names in need.then.items() if names]
        if rows:
            yield Heading(title.pick(lang))
            yield Table([], rows, (1, 3))


def uses_blocks(answer: Uses, lang: str) -> Iterator[Block]:
    checks = [fed.quantity for fed in answer.feeds if fed.check]
    counts = {"what": ", ".join(answer.clauses), "n": len(answer.feeds), "checks": len(checks)}
    yield Paragraph(
        _pick(
            "{what} reaches {n} quantities, {checks} of them checks.",
            "{what} ảnh hưởng đến {n} đại lượng, trong đó có {checks} kiểm tra.",
            lang,
            **counts,
        ),
        "none",
    )
    if answer.results:
        yield Paragraph(f"{WORDS['results'].pick(lang)}: {', '.join(answer.results)}")
    for fed in answer.feeds:
        yield Paragraph(
            f"  {fed.quantity:<34} {fed.title.pick(lang)}   {', '.join(fed.clauses[:3])}{' …' * (len(fed.clauses) > 3)}"
        )


def verify_blocks(answer: Verification, lang: str) -> Iterator[Block]:
    if answer.ok:
        text = _pick(
            "Verified: nothing was edited, no clause has changed, and the replay agrees within {t} (relative).",
            "Đã xác minh: không có chỉnh sửa, các điều khoản không đổi, "
            "và kết quả tính lại khớp với sai số tương đối {t}.",
            lang,
            t=answer.tolerance,
        )
        yield Paragraph(text, "pass")
    else:
        yield Paragraph(
            _pick(
                "NOT VERIFIED. Values read as saved → replayed.",
                "KHÔNG XÁC MINH ĐƯỢC. Giá trị ghi theo thứ tự đã lưu → tính lại.",
                lang,
            ),
            "fail",
        )
        yield from (Paragraph(f"  {found.text.pick(lang)}") for found in answer.differences)


def diff_blocks(answer: Comparison, lang: str) -> Iterator[Block]:
    same = _pick(": no difference.", ": không khác nhau.", lang) * answer.same
    yield Paragraph(" → ".join(answer.labels) + same, "none")
    if answer.first:
        yield Paragraph(
            _pick("They first part at {text}.", "Khác biệt đầu tiên tại {text}.", lang, text=answer.first.text)
        )
    for key, found in (("results", answer.results), ("inputs", answer.inputs), ("clause", answer.clauses)):
        if found:
            yield Heading(WORDS[key].pick(lang))
            yield from (Paragraph(f"  {d.text.pick(lang)}") for d in found)
