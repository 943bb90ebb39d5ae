"""What the solvers that run inside a worker have in common.

Each has three steps: `prepare` is not timed, `load` and `solve` are. `prepare_rehearsal` takes the
place of `prepare` for a little work on an easy formula. A solver's `text` is its definition,
without any name that it was given.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from walksat_plugin._native.clauses import Values
from walksat_plugin.formula import Formula, clauses_of, formula_sharing
from walksat_plugin.generate import random_kcnf

REHEARSAL = random_kcnf(3, 16, 3, seed=1, model="planted")
_STAND_INS = [
    random_kcnf(3, n, 2, seed=number, model="planted")
    for number, n in enumerate((250, 50, 16, 16, 16))
]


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


def stand_ins(formula: Formula) -> list[Formula]:
    """Easy formulas that warm the caches for this one, and cost little beside it.

    Cold caches cost a run about 0.1 ms, which would hide the differences between quick solvers.
    The formula itself must not serve, since the CPU would learn the run's branches.
    """
    most_clauses = max(len(formula), len(REHEARSAL))
    return [easy for easy in _STAND_INS if len(easy) <= most_clauses]
