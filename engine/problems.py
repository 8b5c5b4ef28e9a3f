"""What can go wrong, worded in English and Vietnamese."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import ClassVar, Literal, NamedTuple

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# Exit statuses, from the mildest.
SEVERITY = (0, 1, 3, 4, 2)
ProblemKind = Literal["input", "missing", "unchecked", "meaningless", "clause", "convergence", "scope"]


class Words(NamedTuple):
    """One text in both languages."""

    en: str
    vi: str

    def pick(self, lang: str) -> str:
        return self.vi if lang == "vi" and self.vi else self.en


NOTHING = Words("", "")


def say(en: str, vi: str, /, **values: object) -> Words:
    """Fill two templates. Users' text goes in `values`, never in a template."""

    def fill(template: str, lang: str) -> str:
        return template.format(**{name: _spell(value, lang) for name, value in values.items()})

    return Words(fill(en, "en"), fill(vi, "vi"))


def _spell(value: object, lang: str) -> object:
    if isinstance(value, Words):
        return value.pick(lang)
    if isinstance(value, float):
        text = f"{value:.6g}"
        return text.replace(".", ",") if lang == "vi" else text
    return value


def join(parts: Iterable[Words], between: str = " ") -> Words:
    kept = [part for part in parts if part.en]
    return Words(between.join(p.en for p in kept), between.join(p.pick("vi") for p in kept))


def nearest(word: str, names: Iterable[str]) -> Words:
    """A "did you mean" sentence, or nothing where no name is close."""
    folded = {name.lower(): name for name in names}
    found = get_close_matches(word[:80].lower(), folded, n=1, cutoff=0.55)
    if not found:
        return NOTHING
    return say("Did you mean {name}?", "Có phải ý bạn là {name}?", name=folded[found[0]])


def printable(text: str) -> str:
    """Without the control characters that could move a terminal's cursor, reorder a line or spoil a file."""
    return _CONTROLS.sub("\ufffd", text)


def quoted(value: object) -> str:
    """A user's value for a message, kept short."""
    text = f'"{value}"' if isinstance(value, str) else str(value)
    return text if len(text) <= 80 else text[:77] + "…"


@dataclass(frozen=True)
class Problem:
    kind: ProblemKind
    text: Words
    field: str = ""
    clause: str = ""

    @property
    def status(self) -> int:
        return {"scope": 3, "convergence": 4}.get(self.kind, 2)


def worst_status(statuses: Iterable[int]) -> int:
    """Bad input outranks no convergence, then out of scope, a failed check and a pass."""
    return max(statuses, key=SEVERITY.index, default=0)


class FireclauseError(Exception):
    """One or more problems. `status` is the command's exit status."""

    kind: ClassVar[ProblemKind] = "input"

    def __init__(self, what: Words | Iterable[Problem], field: str = "", clause: str = "") -> None:
        found = [Problem(self.kind, what, field, clause)] if isinstance(what, Words) else what
        self.problems = list(dict.fromkeys(found))
        super().__init__(self.problems)

    @property
    def status(self) -> int:
        return worst_status(problem.status for problem in self.problems)

    def message(self, lang: str = "en") -> str:
        return "\n".join(problem.text.pick(lang) for problem in self.problems)

    def __str__(self) -> str:
        return self.message()


class InputError(FireclauseError):
    """A job, a file or an argument cannot be used."""


class ClauseError(InputError):
    """A clause file is wrong."""

    kind = "clause"


class ScopeError(FireclauseError):
    """A method does not cover the case."""

    kind = "scope"


class ConvergenceError(FireclauseError):
    """A numerical method found no answer."""

    kind = "convergence"


def error_for(problems: Iterable[Problem]) -> FireclauseError:
    found = list(problems)
    status = worst_status(problem.status for problem in found)
    return {3: ScopeError, 4: ConvergenceError}.get(status, InputError)(found)
