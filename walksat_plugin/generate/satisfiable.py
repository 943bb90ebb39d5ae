"""Keeping only the random formulas that have a model, as SATLIB did.

Candidates are taken in a fixed order, and only a complete solver rejects one. Keeping those that a
walk solves would favour the easy ones.
"""

from __future__ import annotations

import itertools
import math
import warnings
from typing import Any

from walksat_plugin._base import quantities
from walksat_plugin._native.status import StopFlag
from walksat_plugin.generate.models import THRESHOLDS, is_planted, is_uniform
from walksat_plugin.generate.recipe import Recipe, derived_seed
from walksat_plugin.options import DEFAULTS
from walksat_plugin.solver.session import solve_completely

COMPLETE_SOLVER = "cadical195"
DECISION_SECONDS = 60

_RAREST = 100  # one formula in so many must have a model
# The search gives up when the undecided formulas exceed both this number and this share.
_MOST_UNDECIDED = 2
_UNDECIDED_SHARE = 0.1
# Beyond the threshold, the share with a model falls within about n^(-2/3) of its value. At this
# many times that distance, it is far below one in a hundred.
_HOPELESS_WINDOWS = 6
# For k = 2 that distance is n^(-1/3). Skewed distributions of the variables, such as a power law,
# only lower the threshold, so the bound holds for them too.
_HOPELESS_WINDOWS_2SAT = 5
_LEAST_N_2SAT = 100  # smaller formulas often have a model beyond the bound, and are quick to try


def checked_limit(seconds: Any) -> float:
    return quantities.positive("decision_limit", quantities.in_seconds(seconds), 1e9)


def walk_options(recipe: Recipe, seconds: float) -> dict[str, Any]:
    """The options of a walk that precedes the complete solver, and finds most models far sooner."""
    flips = 20 * recipe.n**2 if recipe.k > 2 else 0  # 2-SAT is decided in linear time
    return {"rule": "auto", "max_flips": flips, "time_limit": seconds / 2}


def _is_hopeless(recipe: Recipe) -> bool:
    k, n, m, _, model = recipe
    log_expected_models = n * math.log(2) + m * math.log1p(-(2.0**-k))
    if log_expected_models < -math.log(10 * _RAREST):
        return True
    if k == 2 and n >= _LEAST_N_2SAT:
        return m / n > THRESHOLDS[2] * (1 + _HOPELESS_WINDOWS_2SAT * math.pow(n, -1 / 3))
    highest_density = THRESHOLDS.get(k, math.inf) * (1 + _HOPELESS_WINDOWS * n ** (-2 / 3))
    return k > 2 and is_uniform(model) and m / n > highest_density


class Sieve:
    """Counts the decisions on the candidates of one size, and refuses to go on in vain."""

    def __init__(self, recipe: Recipe, seconds: float) -> None:
        self._size = f"k = {recipe.k}, n = {recipe.n}, r = {recipe.m / recipe.n:.4g}"
        self._seconds = seconds
        self._tried = self._found = self._undecided = 0
        if _is_hopeless(recipe):
            raise ValueError(f"at {self._size}, nearly no formula has a model; lower the density")

    def note(self, has_model: bool | None) -> None:
        self._tried += 1
        if has_model is None:
            self._undecided += 1
        elif has_model:
            self._found += 1
        of_all = f"of {self._tried} formulas at {self._size}"
        if self._tried >= _RAREST * (self._found + 1):
            raise ValueError(f"only {self._found} {of_all} had a model; lower the density")
        if self._undecided > max(_MOST_UNDECIDED, _UNDECIDED_SHARE * self._tried):
            raise ValueError(
                f"{self._undecided} {of_all} were not decided within {self._seconds:g} s. Leaving"
                " them out would favour easy formulas; raise --decision-limit, or lower n"
            )


def first_satisfiable(recipe: Recipe, seconds: float) -> Recipe:
    """The first recipe that is found to have a model: this one, or one with a derived seed."""
    if is_planted(recipe.model):
        return recipe
    sieve = Sieve(recipe, seconds)
    options = DEFAULTS.updated(walk_options(recipe, seconds) | {"total_time_limit": seconds})
    candidate = recipe
    for number in itertools.count():
        status = solve_completely(candidate.formula(), options, COMPLETE_SOLVER, StopFlag()).status
        sieve.note(status)
        if status:
            break
        if status is None:
            text = f"passed over seed {candidate.seed}, which was not decided within {seconds:g} s"
            warnings.warn(text, stacklevel=3)
        candidate = recipe._replace(seed=derived_seed(*recipe, number))
    return candidate
