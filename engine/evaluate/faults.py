"""The wording of what can go wrong while a rule is evaluated."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from .. import bounds
from ..formula import tree
from ..formula.dimensions import Formula
from ..formula.notation import Notation
from ..formula.printing import Printer, nearly_equal
from ..problems import NOTHING, Problem, Words, join, say
from ..registry import Quantity, Rule
from ..units import Unit, unit
from ..values import Record, Series
from .inputs import form_of, range_of, spelt
from .work import Note

if TYPE_CHECKING:
    from .frame import Frame


def _id(frame: Frame) -> str:
    return frame.rule.citation.id if frame.rule else ""


def _subject(frame: Frame) -> str:
    stack = frame.scope.context.stack
    return (frame.rule.gives if frame.rule else "") or (stack[-1] if stack else "")


def _printed(frame: Frame, formula: Formula, numbers: bool = False) -> Words:
    quantities = frame.scope.context.quantities
    return Words(
        *(str(Printer(formula, quantities, Notation(lang), {}, frame.shown, numbers)) for lang in ("en", "vi"))
    )


def _values(frame: Frame, formula: Formula) -> Words:
    """Each quantity of a condition by its name in the job, with its value."""
    found: dict[str, Words] = {}
    digits = 10 if any(isinstance(n, tree.Compare) and nearly_equal(n, frame.shown) for n in formula.tree.walk()) else 5
    for node in formula.tree.walk():
        value = frame.shown.values.get(node)
        if isinstance(node, tree.Ref | tree.Call | tree.Local) and isinstance(value, float | str | bool):
            shown = (Notation(lang).value(value, formula.kinds[node], digits).text for lang in ("en", "vi"))
            found[node.name] = say("{name} = {value}", "{name} = {value}", name=node.name, value=Words(*shown))
    return join(found.values(), "; ")


def _ruled(frame: Frame, kind: Any, text: Words) -> Problem:
    place = frame.rule.citation if frame.rule else _subject(frame)
    return Problem(kind, say("{at}: {text}", "{at}: {text}", at=place, text=text), _subject(frame), _id(frame))


def not_a_number(frame: Frame) -> Problem:
    text = say(
        "{name} is not a number for these inputs (as with 0/0, or the root of a negative). Check the inputs it reads.",
        "{name} không xác định với các số liệu này (như 0/0 hoặc căn của số âm). Hãy kiểm tra số liệu đầu vào.",
        name=_subject(frame),
    )
    return _ruled(frame, "input", text)


def in_rule(frame: Frame, text: str) -> Problem:
    return _ruled(frame, "clause", say("the rule is wrong: {text}.", "quy tắc có lỗi: {text}.", text=text))


def missing(name: str, quantity: Quantity, routes: Words = NOTHING) -> Problem:
    text = say(
        "{name} is missing: {title} ({form}).",
        "Thiếu {name}: {title} ({form}).",
        name=name,
        title=quantity.title,
        form=form_of(quantity),
    )
    return Problem("missing", join([text, routes]), name)


def missing_field(frame: Frame, record: Record, name: str) -> Problem:
    if name in record.fields:
        return missing(f"{record.path}.{name}", record.fields[name])
    return _ruled(frame, "scope", say("the table gives no {name} here.", "bảng không có {name} ở đây.", name=name))


def assumed_field(record: Record, name: str) -> Note:
    field = record.fields[name]
    text = "{path}.{name} = {value}: {title}"
    value = spelt(record[name], field)
    return Note("assumed", say(text, text, path=record.path, name=name, value=value, title=field.title))


def empty_list(frame: Frame, node: tree.Reduce) -> Problem:
    names = ", ".join(sorted(node.loops[0].source.quantities)) or _subject(frame)
    text = say(
        "{names} has no item that it needs. Add one.", "{names} không có phần tử cần dùng. Hãy bổ sung.", names=names
    )
    return _ruled(frame, "missing", text)


def off_curve(frame: Frame, node: tree.Special, series: Series, at: Any) -> Problem:
    name = getattr(node.args[0], "name", _subject(frame))
    declared = frame.scope.context.quantities.get(name)
    along = unit(declared.x if declared else "")
    text = say(
        "{name} runs from {first} to {last}, and is needed at {at}. Extend it.",
        "{name} chỉ có từ {first} đến {last}, nhưng cần giá trị tại {at}. Hãy kéo dài đường cong.",
        name=name,
        first=_measure(series.x[0], along),
        last=_measure(series.x[-1], along),
        at=_measure(at, along),
    )
    return _ruled(frame, "scope", text)


def too_long(frame: Frame) -> Problem:
    text = say(
        "{name} needs a list longer than the limit of {most} items. Check the sizes given.",
        "{name} cần danh sách dài hơn giới hạn {most} phần tử. Hãy kiểm tra các kích thước.",
        name=_subject(frame),
        most=bounds.LIST_LENGTH,
    )
    return _ruled(frame, "input", text)


def too_many_steps(frame: Frame, rule: Rule) -> Problem:
    text = say(
        "{name} needs more than the limit of {most} time steps. Lengthen {step} or shorten the time.",
        "{name} cần nhiều hơn giới hạn {most} bước thời gian. Hãy tăng {step} hoặc giảm thời gian.",
        name=rule.gives,
        most=bounds.TIME_STEPS,
        step=", ".join(sorted(rule.parts["dt"].tree.quantities)) or "dt",
    )
    return _ruled(frame, "input", text)


def no_item(frame: Frame, node: tree.Special, position: float, count: int) -> Problem:
    text = say(
        "{name} has no item {position}. Use a number from 1 to {count}.",
        "{name} không có phần tử thứ {position}. Hãy dùng số từ 1 đến {count}.",
        name=getattr(node.args[0], "name", _subject(frame)),
        position=float(position),
        count=count,
    )
    return _ruled(frame, "input", text)


def _measure(value: Any, shown_in: Unit | None) -> Words:
    return spelt(value, Quantity(unit=shown_in.text if shown_in else ""))


def _tabled(rule: Rule, text: Words) -> Problem:
    name = ", ".join(rule.citation.tables) or rule.spec.file
    whole = say("{at}: Table {name} {text}", "{at}: Bảng {name} {text}", at=rule.citation, name=name, text=text)
    return Problem("scope", whole, rule.gives, rule.citation.id)


def _cells(rule: Rule, cells: dict[str, Any]) -> Words:
    pair = "{name} = {value}"
    return join((say(pair, pair, name=n, value=_measure(v, rule.table.units[n])) for n, v in cells.items()), "; ")


def no_row(rule: Rule, keys: list[Any]) -> Problem:
    cells = _cells(rule, dict(zip(rule.spec.match, keys, strict=True)))
    text = say(
        "has no row for {cells}. Give {name} yourself, or use another method.",
        "không có hàng cho {cells}. Hãy tự nhập {name} hoặc dùng phương pháp khác.",
        cells=cells,
        name=rule.gives,
    )
    return _tabled(rule, text)


def off_table(rule: Rule, column: str, x: Any, points: Any) -> Problem:
    first, last = (_measure(points[end], rule.table.units[column]) for end in (0, -1))
    text = say(
        "covers {first} to {last}, and here {at}. A table is never extrapolated.",
        "chỉ áp dụng từ {first} đến {last}, ở đây {at}. Không được ngoại suy bảng.",
        first=first,
        last=last,
        at=_cells(rule, {column: x}),
    )
    return _tabled(rule, text)


def off_points(rule: Rule, column: str, x: Any, points: Any) -> Problem:
    listed = join((_measure(point, rule.table.units[column]) for point in points), "; ")
    text = say(
        "lists only {listed}, and here {at}.",
        "chỉ có {listed}, ở đây {at}.",
        listed=listed,
        at=_cells(rule, {column: x}),
    )
    return _tabled(rule, text)


def blank_cell(rule: Rule, row: dict[str, Any]) -> Problem:
    cells = _cells(rule, {name: row[name] for name in (*rule.spec.match, *(axis.column for axis in rule.spec.axes))})
    return _tabled(rule, say("gives no value at {cells}.", "không có giá trị tại {cells}.", cells=cells))


def meaningless(tester: Frame, name: str, domain: Formula) -> Problem:
    text = say(
        "{name} has a meaning only if {domain}. Here {values}.",
        "{name} chỉ có nghĩa khi {domain}. Ở đây {values}.",
        name=name,
        domain=" ".join(domain.text.split()),
        values=_values(tester, domain) if _values(tester, domain).en else Words("it is not so", "không thỏa mãn"),
    )
    return Problem("meaningless", text, name)


def _asked_for(node: tree.Node) -> Iterator[tree.Special]:
    """The tests for presence that would help the condition hold."""
    if isinstance(node, tree.Special) and node.name in ("given", "known") and isinstance(node.args[0], tree.Ref):
        yield node
    elif isinstance(node, tree.Logic):
        for term in node.terms:
            yield from _asked_for(term)


def _route(frame: Frame, node: tree.Node) -> Words:
    """What the job would have to add for a condition to hold."""
    if isinstance(node, tree.Logic):
        word = Words(" and ", " và ") if node.op == "and" else Words(" or ", " hoặc ")
        parts = [part for part in (_route(frame, term) for term in node.terms) if part.en]
        return Words(word.en.join(p.en for p in parts), word.vi.join(p.vi for p in parts))
    names = [getattr(test.args[0], "name", "") for test in _asked_for(node) if not frame.shown.values.get(test)]
    return Words(names[0], names[0]) if names and not frame.scope.binding(names[0]) else NOTHING


def _routes(frame: Frame, formula: Formula | None) -> Words:
    absent = formula and any(frame.shown.values.get(test) is False for test in _asked_for(formula.tree))
    return _route(frame, formula.tree) if formula and absent else NOTHING


def no_rule(quantity: Quantity, tried: list[Frame]) -> Problem:
    routes = list(dict.fromkeys(r for f in tried if f.rule and (r := _routes(f, f.rule.when)).en))
    if routes:
        listed = Words("; or ".join(r.en for r in routes), "; hoặc ".join(r.vi for r in routes))
        return missing(quantity.name, quantity, say("Or give {routes}.", "Hoặc nhập {routes}.", routes=listed))
    if quantity.or_given or not tried:
        return missing(quantity.name, quantity)
    values = join(dict.fromkeys(_values(f, f.rule.when) for f in tried if f.rule and f.rule.when), "; ")
    text = say(
        "No rule gives {name} where {values}: the clauses leave a gap. Give its value, or add a rule.",
        "Không có quy tắc nào cho {name} khi {values}: các điều khoản bỏ trống. Hãy nhập giá trị hoặc thêm quy tắc.",
        name=quantity.name,
        values=values,
    )
    return Problem("clause", text, quantity.name)


def overlap(first: Frame, second: Frame) -> Problem:
    assert first.rule and second.rule
    routes = [
        ", ".join(getattr(t.args[0], "name", "") for t in _asked_for(f.rule.when.tree) if f.shown.values.get(t) is True)
        for f in (first, second)
        if f.rule and f.rule.when
    ]
    name = first.rule.gives
    if len(set(routes)) == 2 and all(routes):
        text = say(
            "{name} can be worked out both from {one} and from {other}. Leave one of them out.",
            "{name} có thể tính cả từ {one} lẫn từ {other}. Hãy bỏ một trong hai.",
            name=name,
            one=routes[0],
            other=routes[1],
        )
        return Problem("input", text, name)
    text = say(
        "Two rules give {name} at once: {one} and {other} overlap. Narrow the `when` of one.",
        "Hai quy tắc cùng cho {name}: {one} và {other} chồng lấn. Hãy thu hẹp `when` của một quy tắc.",
        name=name,
        one=first.rule.citation,
        other=second.rule.citation,
    )
    return Problem("clause", text, name)


def computed_out_of_range(frame: Frame, quantity: Quantity, value: Any) -> Problem:
    text = say(
        "{name} comes to {value}, but must be {range}. Check {inputs}.",
        "{name} tính được là {value}, nhưng phải {range}. Hãy kiểm tra {inputs}.",
        name=quantity.name,
        value=spelt(value, quantity),
        range=range_of(quantity),
        inputs=", ".join(dict.fromkeys(work.name for work in frame.operands if work.name != quantity.name)),
    )
    return _ruled(frame, "input", text)


def unchecked(frame: Frame, rule: Rule) -> Problem:
    action = rule.parts["action"]
    needed = _routes(frame, action)
    text = say(
        "{name} is not checked: the job does not give {needed}. Add it to make this check.",
        "Không kiểm tra {name}: bài toán không cho {needed}. Hãy bổ sung nếu cần kiểm tra.",
        name=rule.gives,
        needed=needed if needed.en else _printed(frame, action),
    )
    return Problem("unchecked", text, rule.gives, rule.citation.id)


def negative_demand(frame: Frame, rule: Rule) -> Problem:
    text = say(
        "the demand of {name} is negative: {values}. Give its size without a sign.",
        "tác động của {name} bị âm: {values}. Hãy nhập giá trị tuyệt đối.",
        name=rule.gives,
        values=_values(frame, rule.parts["demand"]),
    )
    return _ruled(frame, "input", text)


def nothing_to_check(rule: Rule) -> Problem:
    text = say(
        "{name} has nothing to check. Give the member's actions.",
        "{name} không có gì để kiểm tra. Hãy nhập các tác động lên cấu kiện.",
        name=rule.gives,
    )
    return Problem("unchecked", text, rule.gives, rule.citation.id)


def limit_text(frame: Frame, rule: Rule) -> Words:
    require = rule.parts["require"]
    values = _values(frame, require)
    if not values.en and not isinstance(require.tree, tree.Compare):
        return say("{at}: {title}.", "{at}: {title}.", at=rule.citation, title=rule.title)
    return say(
        "{at}: {title}. It needs {condition}; here {values}.",
        "{at}: {title}. Yêu cầu {condition}; ở đây {values}.",
        at=rule.citation,
        title=rule.title,
        condition=_printed(frame, require),
        values=values if values.en else _printed(frame, require, True),
    )


def broken_limit(frame: Frame, rule: Rule) -> Problem:
    waive = say(
        'To go on at your own judgement, add waive = [{{ clause = "{clause}", reason = "…" }}].',
        'Nếu vẫn muốn tính theo đánh giá của bạn, hãy thêm waive = [{{ clause = "{clause}", reason = "…" }}].',
        clause=rule.citation.id,
    )
    remedy = rule.spec.remedy.title if rule.spec.remedy else NOTHING
    text = join([limit_text(frame, rule), remedy, NOTHING if rule.spec.refuse else waive])
    return Problem("input" if rule.spec.refuse else "scope", text, rule.guards[0], rule.citation.id)


def untested(frame: Frame) -> Note:
    names = ", ".join(dict.fromkeys(problem.field for problem in frame.faults))
    return Note("untested", say("Not tested without {names}.", "Chưa kiểm tra được vì thiếu {names}.", names=names))


def no_root(rule: Rule, low: Any, high: Any) -> Problem:
    text = say(
        "{at}: the search for {name} did not converge between {low} and {high}. Check the inputs it reads.",
        "{at}: phép tìm {name} không hội tụ trong khoảng {low} đến {high}. Hãy kiểm tra số liệu đầu vào.",
        at=rule.citation,
        name=rule.gives,
        low=spelt(low, rule.quantity),
        high=spelt(high, rule.quantity),
    )
    return Problem("convergence", text, rule.gives, rule.citation.id)
