"""A report's plain text as LaTeX: our mathematics is set as such, and all else stays text."""

from __future__ import annotations

import re
from collections.abc import Iterable

from walksat_plugin._base.files import printable

_ESCAPES = {
    **{c: f"\\{c}" for c in "&%$#_{}"},
    **{c: f"{{{c}}}" for c in "[]*-"},  # or LaTeX would read \\[, \\* and -- as one thing each
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "µ": r"$\mu$",
    "ρ": r"$\rho$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "–": "--",
}
_SYMBOLS = {"ρ": r"\rho ", "·": r"\cdot ", "≤": r"\le ", "≥": r"\ge ", ",": "{,}"}

_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?"
_MATHEMATICS = re.compile(
    r"(?<![^ (])(?:"  # only at the start of a word
    r"ρ = r·k/2\^k"
    rf"|n\^{_NUMBER}"
    rf"|(?:[knrρ] ?[=≤≥] ?|≥ ){_NUMBER}(?:e[+-]\d+)?"
    r"|[knrρ](?=$|[ ,;:)]|\.(?: |$)|-CNF)"
    r")"
)


def _escaped(text: str) -> str:
    """Characters that pdflatex may lack are spelt out."""

    def safe(c: str) -> str:
        if c in _ESCAPES:
            return _ESCAPES[c]
        is_in_font = c < "\x7f" or ("À" <= c <= "ÿ" and c not in "ÐÞðþ")
        if is_in_font:
            return c
        return f"(U+{ord(c):04X})"

    return "".join(map(safe, printable(text)))


def _formula(text: str) -> str:
    text = "".join(_SYMBOLS.get(c, c) for c in text)
    text = re.sub(r"\^(.+)", r"^{\1}", text)
    text = re.sub(r"(?<=\d)e\+?(-?)0*(\d+)", r"\\cdot 10^{\1\2}", text)
    return f"${' '.join(text.split())}$"


class Typesetter:
    def __init__(self, names: Iterable[str]) -> None:
        """These names stay text, even where they look like mathematics."""
        # A single letter would hide all of our own, and reads the same in italics.
        alike = [name for name in names if len(name) > 1 and _MATHEMATICS.search(name)]
        patterns = [rf"{re.escape(name)}(?!\w)" for name in sorted(alike, key=len, reverse=True)]
        self._pieces = re.compile("|".join([*patterns, f"(?P<formula>{_MATHEMATICS.pattern})"]))

    def __call__(self, text: str) -> str:
        pieces = []
        done = 0
        for match in self._pieces.finditer(text):
            if match["formula"]:
                pieces += [_escaped(text[done : match.start()]), _formula(match[0])]
                done = match.end()
        return "".join([*pieces, _escaped(text[done:])])
