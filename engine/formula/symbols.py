"""Symbols, numbers and words, as plain text and as LaTeX."""

from __future__ import annotations

import re
import unicodedata
from functools import cache

_GREEK = dict(
    zip(
        [
            "alpha",
            "beta",
            "gamma",
            "delta",
            "epsilon",
            "zeta",
            "eta",
            "theta",
            "kappa",
            "lambda",
            "mu",
            "nu",
            "xi",
            "pi",
            "rho",
            "sigma",
            "tau",
            "phi",
            "chi",
            "psi",
            "omega",
            "Gamma",
            "Delta",
            "Theta",
            "Lambda",
            "Sigma",
            "Phi",
            "Psi",
            "Omega",
        ],
        "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΣΦΨΩ",
        strict=True,
    )
)
_COMMANDS = {letter: rf"\{name} " for name, letter in _GREEK.items()} | {
    "ε": r"\varepsilon ",
    "φ": r"\varphi ",
    "ϕ": r"\phi ",
    "µ": r"\mu ",
    "′": "'",
    "″": "''",
    "*": "^{*}",
    "·": r"\cdot ",
    "×": r"\times ",
    "−": "-",
    "∞": r"\infty ",
    "°": r"{}^{\circ}",
    "%": r"\%",
    " ": r"\ ",
}
_ACCENTS = {"\u0307": "dot", "\u0304": "bar", "\u0305": "bar", "\u0302": "hat"}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_TOKEN = re.compile(
    r"_(?P<sub>[^\W_]+(?:[,.][^\W_]+)*)|(?P<raised>[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+|\^[½\d.]+)"
    r"|(?P<base>.)(?P<accent>[\u0302\u0304\u0305\u0307])|(?P<word>[A-Za-z]+)|(?P<other>.)",
    re.DOTALL,
)
# Not every reader of LaTeX knows the commands for a backslash, a caret or a tilde, so look-alikes stand in.
_IN_TEXT = str.maketrans({char: "\\" + char for char in "#$%&_"} | {"\\": "∖", "^": "ˆ", "~": "∼", "{": "(", "}": ")"})


@cache
def symbol_of(name: str) -> str:
    """`theta_al` as θ_al, and `N_b_Rd` as N_b,Rd. A name in words stays in words."""
    if name == "dt":
        return "Δt"
    base, *rest = (_GREEK.get(part, part) for part in name.rpartition(".")[2].split("_"))
    if base == "Δ" and rest:
        base += rest.pop(0)
    if len(base) > 3 and base.islower():
        return " ".join((base, *rest))
    return f"{base}_{','.join(rest)}" if rest else base


def indexed(symbol: str, index: str) -> str:
    return f"{symbol},{index}" if "_" in symbol else f"{symbol}_{index}"


def latex_words(text: str) -> str:
    """Anybody's text inside a formula."""
    return rf"\text{{{' '.join(text.split()).translate(_IN_TEXT)}}}"


@cache
def latex_symbol(symbol: str, upright: bool = False) -> str:
    """A symbol or a unit. Only known commands come out, whatever goes in."""
    pieces = []
    for token in _TOKEN.finditer(unicodedata.normalize("NFD", symbol)):
        if token["sub"]:
            pieces.append(f"_{{{latex_symbol(token['sub'], True)}}}")
        elif token["raised"]:
            pieces.append(f"^{{{token['raised'].translate(_RAISED).lstrip('^').replace('½', '1/2')}}}")
        elif token["accent"]:
            pieces.append(rf"\{_ACCENTS[token['accent']]}{{{latex_symbol(token['base'], upright)}}}")
        elif token["word"]:
            pieces.append(rf"\mathrm{{{token[0]}}}" if upright or len(token[0]) > 1 else token[0])
        elif token[0] in _COMMANDS or token[0] in "0123456789,./()+-|":
            pieces.append(_COMMANDS.get(token[0], token[0]))
        else:
            return latex_words(symbol)
    return "".join(pieces)


def latex_number(text: str) -> str:
    """A number as `figures` spells it."""
    return latex_symbol(text).replace(",", "{,}")
