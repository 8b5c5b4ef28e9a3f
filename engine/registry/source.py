"""One loaded clause file, and the formulas read in its topic."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..files import shipped
from ..formula.dimensions import FLAG, Checker, Formula, Kind, agree
from ..formula.parse import FormulaError, Names, parse
from ..problems import ClauseError, say
from ..units import UnitError, unit
from .models import ClauseFile
from .tables import Table, read_table

if TYPE_CHECKING:
    from .load import Registry


def clause_error(place: str, why: object) -> ClauseError:
    return ClauseError(say("{place}: {why}", "Tệp điều khoản có lỗi, {place}: {why}", place=place, why=why))


@dataclass(frozen=True)
class Entry:
    """An entry of a list such as `of`, with the condition under which it counts."""

    formula: Formula
    condition: Formula | None


@dataclass(eq=False)
class Source:
    registry: Registry
    path: Path
    name: str
    content: ClauseFile

    def full_name(self, name: str) -> str:
        return name if "." in name else f"{self.content.topic}.{name}"

    @contextmanager
    def blamed(self, place: str) -> Iterator[None]:
        """Name this file and a place in it in any error of a formula or a unit."""
        try:
            yield
        except (FormulaError, UnitError) as error:
            raise clause_error(f"{self.name}, {place}", error) from None

    def table(self, file: str, value_unit: str = "") -> Table:
        key = (self.path.parent, file, value_unit)
        if key not in self.registry.tables:
            if Path(file).anchor or ".." in Path(file).parts:
                raise FormulaError(f"the table {file} must lie beside the clause file or below it")
            found = [base / file for base in (self.path.parent, shipped("data")) if (base / file).is_file()]
            if not found:
                raise FormulaError(f"there is no table {file}")
            self.registry.tables[key] = read_table(found[0], value_unit)
        return self.registry.tables[key]

    def formula(
        self,
        text: str,
        variables: Mapping[str, Kind] | None = None,
        expect: Kind | None = None,
        units: Mapping[str, str] | None = None,
    ) -> Formula:
        counted_in = {name: unit(written) for name, written in (units or {}).items()}
        names = Names(self.content.topic, self.registry.quantities, frozenset(variables or ()), counted_in)
        checker = Checker(self.registry.kind, lambda file: self.table(file).kind, variables or {})
        try:
            node = parse(text, names)
            kind = checker.kind(node)
            if expect is not None:
                agree(kind, expect, "the result")
        except FormulaError as error:
            raise FormulaError(f"in `{text[:120]}`, {error}") from None
        return Formula(text, node, checker.found)

    def entry(self, text: str, variables: Mapping[str, Kind] | None = None, expect: Kind | None = None) -> Entry:
        """Read `expression` or `expression if condition`."""
        # Brackets are blanked first, since an `if` inside them belongs to the expression.
        outer = text
        while (blanked := re.sub(r"[(\[][^()\[\]]*[)\]]", lambda found: "_" * len(found[0]), outer)) != outer:
            outer = blanked
        split = re.search(r"\sif\s(?!.*\selse\s)", outer, re.DOTALL)
        if not split:
            return Entry(self.formula(text, variables, expect), None)
        condition = self.formula(text[split.end() :], variables, FLAG)
        return Entry(self.formula(text[: split.start()], variables, expect), condition)
