"""Browsing the registry, and the jobs that ship with it."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..evaluate.inputs import folded
from ..files import read_text, shipped
from ..problems import InputError, Words, join, nearest, quoted, say
from ..registry import Citation, Registry, Rule, load
from ..registry.load import Folders


@dataclass(frozen=True)
class Listing:
    """One place in a standard. With no `rule`, it is deliberately not used, and `quantity` replaces it."""

    citation: Citation
    title: Words
    quantity: str
    rule: Rule | None = None

    @property
    def basis(self) -> str:
        return str(self.rule.spec.basis) if self.rule else "replaced"

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        spec = self.rule.spec if self.rule else None
        found = {
            "clause": self.citation.id,
            "equations": list(self.citation.equations),
            "tables": list(self.citation.tables),
            "title": self.title.pick(lang),
            "quantity": self.quantity,
            "kind": self.rule.kind if self.rule else "replaced",
            "basis": self.basis,
        }
        if self.rule and self.rule.annex:
            found["annex"] = self.rule.annex
        if spec and spec.reason:
            found |= {"printed": spec.printed, "reason": spec.reason.title.pick(lang), "evidence": spec.evidence}
        return found if spec else found | {"replaced_by": self.quantity, "reason": self.title.pick(lang)}

    def named_by(self, text: str) -> bool:
        """Whether a text names its clause, its section, its quantity, or its equation or table."""
        standard = re.sub(r"\s", "", self.citation.standard).lower()
        short = re.sub(r"\s", "", text).lower().removeprefix(standard).lstrip(":,")
        numbers = [f"({n})" for n in self.citation.equations] + [
            f"{w}{n}" for n in self.citation.tables for w in ("table", "bảng")
        ]
        return short in map(str.lower, numbers) or self.citation.matches(text) or text.strip() == self.quantity


def natural(text: str) -> list[tuple[bool, Any]]:
    """A key that sorts 4.10 after 4.9, and annexes last."""
    return [(not part.isdigit(), int(part) if part.isdigit() else part) for part in re.findall(r"\d+|[A-Za-z]+", text)]


def list_clauses(search: str = "", basis: str = "", clauses: Folders | Registry = None) -> list[Listing]:
    """Every place that the rules cite. `search` is a clause, or words of a title or a name in either language."""
    registry = load(clauses)
    found = [
        Listing(c, rule.title, rule.gives or rule.guards[0], rule) for rule in registry.rules for c in rule.citations
    ]
    found += [
        Listing(Citation.of(gone, source.content.standard), gone.reason.title, source.full_name(gone.by))
        for source in registry.sources
        for gone in source.content.replaced
    ]
    words = [folded(word) for word in search.split()]

    def wanted(entry: Listing) -> bool:
        text = folded(" ".join([entry.citation.id, entry.quantity, *entry.title]))
        return entry.named_by(search) or all(word in text for word in words)

    kept = (entry for entry in found if basis in ("", entry.basis) and (not words or wanted(entry)))
    return sorted(kept, key=lambda entry: (entry.citation.standard, natural(entry.citation.clause)))


def show(clause: str, clauses: Folders | Registry = None) -> list[Listing]:
    """The rules of a clause or section, of an equation as `(B.4)`, of a table as `Table 1a`, or of a quantity."""
    every = list_clauses(clauses=clauses)
    found = [entry for entry in every if entry.named_by(clause)]
    if not found:
        text = say(
            "{clause} is no clause, equation or quantity here. `fireclause list` shows them all.",
            "Không có điều khoản, công thức hay đại lượng {clause}. Lệnh `fireclause list` liệt kê tất cả.",
            clause=quoted(clause),
        )
        raise InputError(
            join([text, nearest(clause, (n for e in every for n in (e.citation.id, e.quantity)))]), "clause"
        )
    return found


def examples() -> dict[str, Path]:
    """The shipped jobs, by name."""
    return {path.stem: path for path in sorted((shipped("data") / "examples").glob("*.toml"))}


def example(name: str) -> str:
    """The commented text of a shipped job."""
    known, stem = examples(), name.lower().removesuffix(".toml")
    if stem not in known:
        text = say(
            "There is no example {n}. Use one of {all}.",
            "Không có ví dụ {n}. Hãy dùng một trong {all}.",
            n=quoted(name),
            all=", ".join(known),
        )
        raise InputError(text, "example")
    return read_text(known[stem])
