"""The number of unsatisfied clauses along one walk."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING, Any, NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin._native.propagator import Propagator
from walksat_plugin._native.table import RULES, is_one_walk
from walksat_plugin.formula import FormulaLike, as_solvers_see, clauses_of
from walksat_plugin.options import DEFAULTS, Options, takes_options
from walksat_plugin.walk import Walk

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

_ONE_WALK = "a trajectory follows one walk on the formula as it is"


class Trajectory(NamedTuple):
    """What `trajectory` found: two arrays, with an entry for each point."""

    flips: NDArray[np.int64]  # from 0 to the walk's last flip
    unsatisfied: NDArray[np.int64]  # the clauses that are unsatisfied after so many flips


def _check_one_walk(options: Options) -> None:
    if not is_one_walk(options.rule):
        others = ", ".join(filter(is_one_walk, RULES))
        raise ValueError(
            f"{_ONE_WALK}, but the rule {options.rule} has several phases; choose from {others},"
            " or give a function"
        )
    if options.threads > 1:
        raise ValueError(f"{_ONE_WALK}, but threads={options.threads} makes several")
    if options.simplify:
        raise ValueError(f"{_ONE_WALK}, but simplify changes the formula")


@takes_options
def trajectory(formula: FormulaLike, every: int = 1, **options: Any) -> Trajectory:
    """The unsatisfied clauses along the walk of `Walksat(formula, **options).solve()`.

    It has a point for the start, for every `every`-th flip, and for the last flip. Where a restart
    follows a flip, the point counts the new start. It refuses what is not one walk: the rules
    "survey", "belief" and "auto", `threads`, `simplify`, a `fallback`, and a formula that unit
    propagation refutes.
    """
    import numpy as np

    every = quantities.whole("every", every, 1)
    if options.pop("fallback", None) is not None:
        raise ValueError(f"{_ONE_WALK}, but a fallback is no walk")
    checked = DEFAULTS.updated(options)
    checked.refuse_clashes(every=every > 1)
    _check_one_walk(checked)
    formula = as_solvers_see(formula)
    if Propagator().refutes(clauses_of(formula)):
        raise ValueError("there is no walk to follow, since unit propagation refutes the formula")

    kept = array("I")
    seen = 0  # counts so far; the next is the one after that many flips
    for counts in Walk(clauses_of(formula), formula.variables, checked).traced_counts():
        kept += counts[-seen % every :: every]
        seen += len(counts)
        if counts:
            last_count = counts[-1]
    flips = np.arange(len(kept), dtype=np.int64) * every
    last_flip = seen - 1
    if last_flip % every:
        flips = np.append(flips, last_flip)
        kept.append(last_count)
    return Trajectory(flips, np.array(kept, np.int64))
