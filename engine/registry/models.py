"""What a clause file may hold."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, field_validator, model_validator

from ..drawing import Style
from ..problems import Words

Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]
Several = Annotated[list[str], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
Basis = Literal["printed", "corrected", "interpreted", "supplement"]
Edge = Literal["error", "hold", "infinite"]


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", defer_build=True)


class Titled(Model):
    en: str = ""
    vi: str = ""

    @property
    def title(self) -> Words:
        return Words(self.en, self.vi)


class Quantity(Titled):
    """A quantity, or a field, item or argument of one. The loader fills in `name`."""

    name: str = ""
    type: Literal["number", "choice", "flag", "text", "list", "record", "series", "model", "check"] = "number"
    unit: str = ""
    symbol: str = ""
    min: float | None = None
    above: float | None = None
    max: float | None = None
    integer: bool = False
    default: Any = None
    optional: bool = False
    choices: dict[str, str] = {}
    aliases: dict[str, str] = {}
    pattern: str = ""
    form: str = ""
    like: str = ""
    shorthand: str = ""
    fields: dict[Name, Quantity] = {}
    item: Quantity | None = None
    x: str = ""
    args: dict[Name, str | Quantity] = {}
    only_if: str = ""
    or_given: bool = False
    plot: list[str | float] = []

    @field_validator("choices", mode="before")
    @classmethod
    def _label_choices(cls, value: Any) -> Any:
        return dict.fromkeys(value, "") if isinstance(value, list) else value

    @model_validator(mode="after")
    def _infer_type(self) -> Quantity:
        if self.type == "number" and (self.choices or self.fields or self.item):
            self.type = "choice" if self.choices else "list"
        if self.type == "choice" and not self.choices:
            raise ValueError("a choice needs `choices`")
        if self.type == "list" and not (self.fields or self.item):
            raise ValueError("a list needs `fields` or `item`")
        return self

    @property
    def topic(self) -> str:
        return self.name.partition(".")[0]

    @property
    def numeric(self) -> bool:
        return self.type in ("number", "check")


class Cited(Model):
    standard: str = ""
    clause: str = Field(min_length=1)
    equation: Several = []
    table: Several = []
    symbols: dict[str, str] = {}


class BaseRule(Cited, Titled):
    when: str = ""
    also: list[Cited] = []
    basis: Basis = "printed"
    printed: str = ""
    reason: Titled | None = None
    evidence: Literal["seen", "matched", "derived", "recalled"] | None = None
    example: Annotated[
        list[dict[str, Any]], BeforeValidator(lambda value: [value] if isinstance(value, dict) else value)
    ] = []

    @model_validator(mode="after")
    def _explain_basis(self) -> BaseRule:
        if self.basis != "printed" and not (self.reason and self.evidence):
            raise ValueError(f"a rule with basis {self.basis} needs `reason` and `evidence`")
        if self.basis == "corrected" and not self.printed:
            raise ValueError("a corrected rule needs `printed`, the form in the draft")
        return self


class GivingRule(BaseRule):
    gives: str = Field(pattern=r"^[A-Za-z][\w.]*(\([\w, ]+\))?$")
    assumed: bool = False
    more_than: str = ""
    state: Literal["more_than", "less_than", "fails_cold"] | None = None
    units: dict[str, str] = {}


class FormulaRule(GivingRule):
    kind: Literal["formula"] = "formula"
    formula: str


class TableAxis(Model):
    column: str
    at: str
    between: Literal["linear", "up", "down", "exact"] = "linear"
    below: Edge = "error"
    above: Edge = "error"


class TableRule(GivingRule):
    kind: Literal["table"]
    file: str
    match: dict[str, str] = {}
    axes: list[TableAxis] = []
    value: str = "value"
    blank: Literal["error", "infinite", "skip"] = "error"


class RootRule(GivingRule):
    kind: Literal["root"]
    unknown: Name
    solve: str
    between: tuple[str, str]
    if_never: Literal["less_than", "fails_cold"] = "less_than"
    scan: int = Field(1, ge=1, le=1000)
    tolerance: str = ""


class RecurrenceRule(GivingRule):
    kind: Literal["recurrence"]
    dt: str
    start: dict[Name, str] = Field(min_length=1)
    change: dict[Name, str]
    ceiling: str = ""
    settles_after: str = ""

    @model_validator(mode="after")
    def _match_states(self) -> RecurrenceRule:
        if self.start.keys() != self.change.keys():
            raise ValueError("`start` and `change` must name the same states")
        return self


class CheckRule(GivingRule):
    kind: Literal["check"]
    demand: str
    capacity: str
    action: str = ""
    strict: bool = False


class PickRule(GivingRule):
    kind: Literal["worst", "best"]
    of: list[str] = Field(min_length=1)
    pick: Literal["min", "max"] = "min"
    skip: bool = False


class SolverRule(GivingRule):
    kind: Literal["solver"]
    model: str
    inputs: dict[Name, str] = {}
    slow: bool = False


class GuardRule(BaseRule):
    kind: Literal["limit", "provision"]
    guards: Several = Field(min_length=1)
    require: str = ""
    refuse: bool = False
    remedy: Titled | None = None

    @model_validator(mode="after")
    def _require_for_limits(self) -> GuardRule:
        if bool(self.require) != (self.kind == "limit"):
            raise ValueError("a limit needs `require`, and a provision has none")
        return self


AnyRule = FormulaRule | TableRule | RootRule | RecurrenceRule | CheckRule | PickRule | SolverRule | GuardRule


def _default_kind(rule: Any) -> Any:
    return {"kind": "formula", **rule} if isinstance(rule, dict) else rule


class Member(Model):
    when: str
    want: list[str]


class Replaced(Cited):
    by: str
    reason: Titled


class FigureAxis(Titled):
    unit: str = ""


class FigureMark(Titled):
    when: str = ""
    each: str = ""
    style: Style | None = None
    curve: str = ""
    over: str = ""
    between: list[str] = []
    line: list[tuple[str, str]] = []
    polygon: list[tuple[str, str]] = []
    rect: tuple[str, str, str, str] | None = None
    circle: tuple[str, str, str] | None = None
    point: tuple[str, str] | None = None
    label: tuple[str, str] | None = None


class FigureSpec(Titled):
    shown_with: Several
    when: str = ""
    x: FigureAxis
    y: FigureAxis
    to_scale: bool = False
    marks: list[FigureMark] = []
    model: str = ""
    inputs: dict[Name, str] = {}


class Standard(Titled):
    designation: str = ""


class ClauseFile(Titled):
    """`en` and `vi` name the file's subject in the manual."""

    format: Literal[1] = 1
    standard: str = ""
    topic: Name = "standards"
    annex: str = ""
    extends: str = ""
    standards: dict[str, Standard] = {}
    quantity: dict[Name, Quantity] = {}
    rule: list[Annotated[AnyRule, Field(discriminator="kind"), BeforeValidator(_default_kind)]] = []
    member: list[Member] = []
    replaced: list[Replaced] = []
    figure: list[FigureSpec] = []
