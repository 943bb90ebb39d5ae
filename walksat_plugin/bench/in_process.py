"""What the solvers that run inside a worker have in common.

Each has three steps: `prepare` is not timed, `load` and `solve` are. `rehearse` solves a tiny
formula. Its `text` is its definition, without any name that it was given.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from walksat_plugin._native.clauses import Values
from walksat_plugin.formula import Formula, clauses_of, formula_sharing
from walksat_plugin.generate import random_kcnf

REHEARSAL = random_kcnf(3, 16, 3, seed=1, model="planted")


class Reply(NamedTuple):
    """An in-process solver's answer. Search timing leaves out fetching its model."""

    status: bool | None
    model: Callable[[], Values]
    flips: int | None = None
    conflicts: int | None = None
    helper_seconds: float = 0  # the CPU time of a fallback's helper process


def own_copy(formula: Formula) -> Formula:
    """Copies the formula. Solvers that could share it thus pay for loading, as the others must."""
    return formula_sharing(clauses_of(formula).copy(), formula.variables)
