"""The other algorithms that the paper names, each a pass in near-linear time."""

from itertools import islice

from walksat_plugin._native.rival import RIVALS, attempts
from walksat_plugin.assignment import Assignment
from walksat_plugin.errors import WrongModel
from walksat_plugin.formula import Formula, clauses_of

__all__ = ["ONE_PASS", "RIVALS", "run_rival"]

ONE_PASS = ("pure-literal", "fix")  # their outcome owes nothing to chance


def run_rival(name: str, formula: Formula, seed: int, tries: int) -> Assignment | None:
    """A checked model from the first of `tries` passes that succeeds."""
    clauses = clauses_of(formula)
    if name in ONE_PASS:
        tries = 1
    for values in islice(attempts(clauses, name, seed), tries):
        if values is not None:
            if clauses.first_unsatisfied(values) is not None:
                raise WrongModel
            return Assignment(values, formula.variables)
    return None
