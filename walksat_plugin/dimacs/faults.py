"""Putting the reader's faults into words."""

from __future__ import annotations

import re

from walksat_plugin._base.files import printable
from walksat_plugin._native.status import MAX_VARIABLE, TOO_LARGE
from walksat_plugin._native.text import Summary

RELAXED = "--relaxed (relaxed=True in Python)"
WEIGHTED = "weighted CNF is not supported: use a MaxSAT solver, such as PySAT's RC2"
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufe63\uff0d"
_SPACES = "\u00a0\u2007\u2009\u200b\u202f\u3000\ufeff"


def _decoded(token: bytes) -> str:
    try:
        return token.decode()
    except UnicodeDecodeError:
        return token.decode("cp1252", "replace")


def quoted(token: bytes) -> str:
    text = printable(_decoded(token))
    if len(text) > 30:
        text = text[:27] + "..."
    return f'"{text}"'


def stray_character(token: bytes) -> str | None:
    """A message if the token has binary data, or a word processor's dash or space; else None."""
    text = _decoded(token)
    if re.search(r"[\0-\x08\x0e-\x1f]", text):
        return "this is binary data, not text"
    if any(dash in text for dash in _DASHES):
        return f"{quoted(token)} has a dash that is not an ASCII minus"
    if any(space in text for space in _SPACES):
        return f"{quoted(token)} has a space that is not an ASCII space"
    return None


def _bad_token(token: bytes) -> str:
    if re.fullmatch(rb"[xX](-?\d+)?", token):
        return "XOR is not supported"
    if token in (b"a", b"e"):
        return "QDIMACS is not supported"
    if token == b"version":
        return (
            "this looks like a Git LFS pointer, not a formula: fetch the file with `git lfs pull`"
        )
    if token == b"h":
        return WEIGHTED
    if token in (b"s", b"v", b"SAT", b"UNSAT"):
        return "this looks like a solver's output, not a formula"
    if token in (b"<=", b">="):
        return "cardinality constraints are not supported"
    return stray_character(token) or f"expected a DIMACS literal, found {quoted(token)}"


def _bad_header(header: bytes) -> str:
    if header.startswith(b"p wcnf"):
        return WEIGHTED
    expected = f'expected the header "p cnf VARIABLES CLAUSES", found {quoted(header)}'
    return stray_character(header) or expected


def describe(summary: Summary) -> str:
    text = summary.text
    match summary.fault:
        case "token":
            return _bad_token(text)
        case "header":
            return _bad_header(text)
        case "late_header":
            return "a file has one header, before its clauses; were two files joined?"
        case "header_limit":
            return f"the header declares too much: {TOO_LARGE}, and {MAX_VARIABLE} variables"
        case "variable_limit":
            return f"the literal {quoted(text)} is past the limit of {MAX_VARIABLE} variables"
        case "undeclared_variable":
            declared = f"the {summary.declared_variables} that the header declares"
            return f"variable {abs(int(text))} is above {declared}; {RELAXED} accepts it"
        case "after_end":
            return 'clauses go on after the end mark ("%" or Ctrl-Z)'
    return "the file seems cut off: it ends inside a clause, with no line end"
