"""Loading clause files: the shipped ones, and a user's own folders."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterable
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from .. import bounds
from ..files import parse_document, read_text, shipped
from ..formula.dimensions import FLAG, TEXT, Kind
from ..formula.parse import FormulaError
from ..problems import ClauseError, InputError, Problem, nearest, quoted, say
from ..units import unit
from .models import ClauseFile, Quantity, Standard
from .rule import Rule
from .rulebook import Rulebook
from .source import Source, clause_error
from .tables import Table

Folders = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None
DEFAULT_ANNEX = "VN"


class Registry:
    """Every quantity and rule, of every annex."""

    def __init__(self, folders: tuple[Path, ...] = ()) -> None:
        self.folders = folders
        self.sources: list[Source] = []
        self.quantities: dict[str, Quantity] = {}
        self.declared_in: dict[str, Source] = {}
        self.standards: dict[str, Standard] = {}
        self.annexes: dict[str, str] = {"EN": "", DEFAULT_ANNEX: "EN"}
        self.tables: dict[Any, Table] = {}
        self._kinds: dict[str, Kind] = {}
        self._books: dict[str, Rulebook] = {}
        problems: list[Problem] = []
        for folder in (shipped("clauses"), *folders):
            for path in sorted(folder.rglob("*.toml"), key=Path.as_posix):
                try:
                    self._add(path, path.relative_to(folder).as_posix())
                except InputError as error:
                    problems += error.problems
        self.rules = [Rule(spec, source) for source in self.sources for spec in source.content.rule]
        problems += [problem for rule in self.rules for problem in self._link(rule)]
        if problems:
            raise ClauseError(problems)

    def _add(self, path: Path, name: str) -> None:
        try:
            content = ClauseFile.model_validate(parse_document(read_text(path, bounds.JOB_BYTES), name))
        except ValidationError as error:
            faults = "; ".join(f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors()[:10])
            raise clause_error(name, faults) from None
        if content.rule and not content.standard:
            raise clause_error(name, "a file of rules needs `standard` at its top")
        source = Source(self, path, name, content)
        for short, quantity in content.quantity.items():
            quantity.name = source.full_name(short)
            if quantity.name in self.quantities:
                raise clause_error(name, f"{quantity.name} is already in {self.declared_in[quantity.name].name}")
            self.quantities[quantity.name], self.declared_in[quantity.name] = quantity, source
        if content.annex and (content.extends or content.annex not in self.annexes):
            self.annexes[content.annex] = content.extends or "EN"
        self.standards |= content.standards
        self.sources.append(source)

    def _link(self, rule: Rule) -> list[Problem]:
        for name in (rule.gives,) if rule.gives else rule.guards:
            if name not in self.quantities:
                why = f"{name} is not declared. {nearest(name, self.quantities).en}"
                return clause_error(f"{rule.source.name}, {rule.place}", why).problems
        if rule.params and not rule.quantity.args:
            rule.quantity.args = {param: rule.spec.units.get(param, "") for param in rule.params}
        if rule.kind == "check":
            rule.quantity.type = "check"
        return []

    @cached_property
    def digest(self) -> str:
        """Of every clause file and table, whatever its line ends."""
        found = hashlib.sha256()
        for folder in (shipped("clauses"), shipped("data"), *self.folders):
            for path in sorted((p for p in folder.rglob("*") if p.suffix in (".toml", ".csv")), key=Path.as_posix):
                found.update(path.read_bytes().replace(b"\r", b""))
        return found.hexdigest()

    def arguments(self, name: str) -> dict[str, Quantity]:
        """The arguments of a function quantity, each as a declaration."""
        return {key: self._argument(key, arg) for key, arg in self.quantities[name].args.items()}

    def _argument(self, key: str, arg: str | Quantity) -> Quantity:
        if isinstance(arg, Quantity):
            return arg
        if arg in ("text", "flag"):
            return Quantity(name=key, type="text" if arg == "text" else "flag")
        if arg in self.quantities:
            listed = self.quantities[arg]
            return listed.item or (Quantity(name=key, type="record", fields=listed.fields) if listed.fields else listed)
        return Quantity(name=key, unit=arg, min=0 if arg in ("s", "min", "h") else None)

    def kind(self, name: str) -> Kind:
        if name not in self._kinds:
            with self.declared_in[name].blamed(name):
                kind = kind_of(self.quantities[name])
                args = tuple(kind_of(arg) for arg in self.arguments(name).values())
            self._kinds[name] = Kind("function", item=kind, args=args) if args else kind
        return self._kinds[name]

    def rulebook(self, annex: str = DEFAULT_ANNEX) -> Rulebook:
        """The rules in force under a national annex."""
        name = next((known for known in self.annexes if known.lower() == annex.strip().lower()), None)
        if name is None:
            raise InputError(
                say(
                    "annex = {annex} is not known. Use one of {known}, or add yours with --clauses.",
                    "annex = {annex} không tồn tại. Hãy dùng một trong {known}, hoặc thêm phụ lục bằng --clauses.",
                    annex=quoted(annex),
                    known=", ".join(self.annexes),
                ),
                field="annex",
            )
        if name not in self._books:
            self._books[name] = Rulebook(self, name)
        return self._books[name]


def kind_of(quantity: Quantity) -> Kind:
    match quantity.type:
        case "number" | "check":
            return Kind("number", unit(quantity.unit))
        case "choice":
            return Kind("text", choices=tuple(quantity.choices))
        case "text" | "flag":
            return TEXT if quantity.type == "text" else FLAG
        case "series":
            return Kind("series", unit(quantity.unit), args=(Kind("number", unit(quantity.x)),))
        case "record" | "list":
            record = Kind("record", fields={name: kind_of(field) for name, field in quantity.fields.items()})
            item = kind_of(quantity.item) if quantity.item else record
            return record if quantity.type == "record" else Kind("list", item=item)
        case "model":
            return Kind("model")
    raise FormulaError(f"{quantity.type} is not a type")


@lru_cache(maxsize=8)
def _cached(folders: tuple[Path, ...], stamps: tuple[Any, ...]) -> Registry:
    return Registry(folders)


def load(clauses: Folders | Registry = None) -> Registry:
    """The shipped clauses, with those of any further folders. A folder is read again once it changes."""
    if isinstance(clauses, Registry):
        return clauses
    listed = [clauses] if isinstance(clauses, str | os.PathLike) else list(clauses or ())
    folders = tuple(dict.fromkeys(Path(folder).resolve() for folder in listed))
    stamps = []
    for folder in folders:
        if not any(folder.rglob("*.toml")):
            raise InputError(
                say(
                    "--clauses {folder} is not a folder with .toml files. Check the path.",
                    "--clauses {folder} không phải thư mục có tệp .toml. Hãy kiểm tra đường dẫn.",
                    folder=folder,
                )
            )
        files = (path for suffix in ("toml", "csv") for path in folder.rglob(f"*.{suffix}"))
        stamps += [(path, path.stat().st_mtime_ns, path.stat().st_size) for path in files]
    return _cached(folders, tuple(stamps))
