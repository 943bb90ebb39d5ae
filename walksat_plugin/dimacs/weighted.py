"""Telling weighted CNF without a header from plain CNF without one.

Since 2022, MaxSAT's files have no header, and a soft clause is a positive weight, its literals and
a 0. A file of only such lines is valid CNF too, and true under the all-true assignment.
"""

from __future__ import annotations

import itertools
import re

from walksat_plugin.dimacs.decoding import COMPRESSED_SUFFIX
from walksat_plugin.dimacs.faults import WEIGHTED
from walksat_plugin.errors import DimacsError
from walksat_plugin.formula import Formula, clauses_of

_NAME = re.compile(rf".*\.wcnf({COMPRESSED_SUFFIX})?", re.IGNORECASE | re.DOTALL)
_TINY_SIZE = 30  # in literals


def check_name(name: str) -> None:
    """Refuses a file without a header if its name says that it is weighted."""
    if _NAME.fullmatch(name):
        raise DimacsError(name, None, f'it is named .wcnf and has no "p cnf" header; {WEIGHTED}')


def _could_be_weighted(formula: Formula) -> bool:
    return all(len(clause) > 1 and clause[0] > 0 for clause in formula)


def _has_rising_variables(clause: list[int]) -> bool:
    return all(abs(a) < abs(b) for a, b in itertools.pairwise(clause))


def _has_model_if_weighted(formula: Formula) -> bool:
    """Tries every way to choose a literal from each clause, so the formula must be tiny."""
    choices = itertools.product(*(clause[1:] for clause in formula))
    return any(all(-literal not in chosen for literal in chosen) for chosen in choices)


def _looks_plain(formula: Formula) -> bool:
    """People and encodings write a clause's variables in order, and a weight seldom fits in."""
    if not all(map(_has_rising_variables, formula)):
        return False
    if clauses_of(formula).size <= _TINY_SIZE:
        return _has_model_if_weighted(formula)  # then it is satisfiable under both readings
    # Small weights before high variables are in order too, but do not occur as variables.
    first_numbers = {clause[0] for clause in formula}
    later_variables = {abs(literal) for clause in formula for literal in clause[1:]}
    return len(first_numbers & later_variables) > len(first_numbers) / 2


def check_content(formula: Formula, name: str) -> list[str]:
    """Refuses a file without a header if it may well be weighted. Otherwise returns remarks."""
    if not _could_be_weighted(formula):
        return []
    if _looks_plain(formula):
        return ["taking the first number of each clause for a literal, and not for a weight"]
    raise DimacsError(
        name,
        None,
        "there is no header, and the first number of each clause could be a weight or a literal."
        f' If it is a literal, add the header "p cnf {formula.variables} {len(formula)}".'
        f" Otherwise, {WEIGHTED}",
    )
