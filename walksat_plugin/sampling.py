"""Run lengths of many independent walks."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin._base.extensible import Extensible
from walksat_plugin.formula import FormulaLike, as_solvers_see, clauses_of
from walksat_plugin.options import DEFAULTS, takes_options
from walksat_plugin.walk import Walk

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MAX_RUNS = 10**9
FEWEST_RUNS = 20  # with fewer, nothing is said of the distribution of their lengths


class _Runs(NamedTuple):
    flips: NDArray[np.int64]  # of a run without success: where it was cut off
    success: NDArray[np.bool_]


class Runs(Extensible, _Runs):
    """What `sample_runs` found: two arrays, with an entry for each run."""

    models: NDArray[np.bool_] | None = None  # if asked for: a row for each success, from variable 1


@takes_options
def sample_runs(formula: FormulaLike, runs: int, *, models: bool = False, **options: Any) -> Runs:
    """Walks `runs` times. Run i is the i-th `solve` of a one-thread `Walksat` with these options.

    The limits hold for each run. `threads` shares the runs out and changes no result. If unit
    propagation refutes the formula, every run fails after 0 flips. With `models`, the result's
    attribute of that name has the models too.
    """
    import numpy as np

    runs = quantities.whole("runs", runs, 0, MAX_RUNS)
    checked = DEFAULTS.updated(options)
    checked.refuse_clashes(models=models)
    formula = as_solvers_see(formula)
    walk = Walk(clauses_of(formula), formula.variables, checked)
    rows = np.zeros((runs, formula.variables), np.bool_) if models else None
    sampled = walk.sample(runs, models=rows)
    if sampled is None:  # propagation has refuted the formula
        flips, success = np.zeros(runs, np.int64), np.zeros(runs, np.bool_)
    else:
        flips, success = np.array(sampled[0], np.int64), np.array(sampled[1], np.bool_)
    return Runs(flips, success, models=None if rows is None else rows[success])


def censored_quantile(ranked: Sequence[tuple[float, bool]], share: float) -> tuple[float, bool]:
    """A quantile of sorted (length, was cut off) pairs, and whether it is only a lower bound."""
    rank = max(1, math.ceil(round(share * len(ranked), 9)))
    return ranked[rank - 1][0], any(cut_off for _, cut_off in ranked[:rank])
