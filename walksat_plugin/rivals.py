"""The paper's simple rivals: the pure literal rule, UnitClause and ShortestClause."""

from walksat_plugin._native.rival import RIVALS, Rival
from walksat_plugin.assignment import Assignment
from walksat_plugin.formula import Formula, store_of
from walksat_plugin.walk import check_model

__all__ = ["RIVALS", "run_rival"]


def run_rival(name: str, formula: Formula, seed: int, tries: int) -> Assignment | None:
    """A checked model from the first of `tries` linear-time passes that succeeds."""
    rival = Rival(store_of(formula), name, seed)
    for _ in range(1 if name == "pure-literal" else tries):  # its outcome owes nothing to chance
        if (values := rival.attempt()) is not None:
            check_model(store_of(formula), values)
            return Assignment(values, formula.variables)
    return None
