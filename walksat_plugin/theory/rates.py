"""Semerjian and Monasson's prediction of the unsatisfied share, and walks to hold it against."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin._native.status import MAX_VARIABLE
from walksat_plugin.bench import harness
from walksat_plugin.bench.instances import number_list
from walksat_plugin.bench.progress import progress_bar
from walksat_plugin.bench.runner import checking_arguments
from walksat_plugin.formula import clauses_of
from walksat_plugin.generate.recipe import Recipe
from walksat_plugin.options import DEFAULTS
from walksat_plugin.theory.paper import WIDEST
from walksat_plugin.theory.trials import check_memory
from walksat_plugin.walk import Walk

_DEFAULT_RHOS = (0.375, 0.75, 1.5, 3)  # for k = 3, the densities 1, 2, 4 and 8
_POINTS = 200


class Share(NamedTuple):
    """The share of the clauses that is unsatisfied, at one moment of one walk."""

    k: int
    n: int
    density: float
    flips: int
    t: float  # flips per clause
    measured: float
    predicted: float  # by `rate_equation`


def rate_equation(k: int, density: float, t: float) -> float:
    """The predicted share of unsatisfied clauses after `t` flips per clause of the paper's walk.

    Below the density (2^k − 1)/k it falls to 0, and stays there. Above, it settles at the level
    that `t=math.inf` gives. It is an approximation, which improves with k.
    """
    k = quantities.whole("k", k, 1, WIDEST)
    density = quantities.positive("density", density, 1e300)
    t = quantities.real("t", t)
    flipped = -math.expm1(-2 * density * t) / 2  # the share of the variables that are false
    touched = -math.expm1(k * math.log1p(-flipped))
    return max(0.0, math.ldexp(1, -k) - touched / (density * k))


def predicted_end(k: int, density: float) -> float | None:
    """The t at which the rate equation reaches 0, if it does."""
    rho = math.ldexp(density * k, -k)
    if rho >= 1:
        return None
    flipped = -math.expm1(math.log1p(-rho) / k)  # the share of false variables at that time
    if flipped >= 0.5:  # the share only tends to a half
        return None
    return -math.log1p(-2 * flipped) / (2 * density)


def _follow(recipe: Recipe, flips: int) -> list[Share]:
    k, n, m = recipe.k, recipe.n, recipe.m
    options = DEFAULTS.updated({"seed": recipe.seed, "max_flips": flips})
    # The stops are close together at first, where the share falls fast and short walks end.
    stops = sorted({flips * point**2 // _POINTS**2 for point in range(_POINTS + 1)})
    counts = Walk(clauses_of(recipe.formula()), n, options).unsatisfied_counts(stops)
    return [
        Share(k, n, m / n, made, made / m, count / m, rate_equation(k, m / n, made / m))
        for made, count in counts
    ]


def rate(
    k: int = 3,
    n: int = 10**6,
    r: Any = None,
    *,
    length: float = 3,
    seed: int = 0,
    progress: bool = False,
) -> list[Share]:
    """The measured and the predicted unsatisfied share, at up to 201 moments of a walk.

    There is one walk of at most `length`·n flips for each density in `r`: a number, a list, or text
    such as "1:4". By default two lie below the walk's threshold and two above. It is the walk of
    `Walksat(random_kcnf(k, n, density, seed=seed), seed=seed)`.
    """
    with checking_arguments():
        k = quantities.whole("k", k, 2, WIDEST)
        seed = harness.checked_seed(seed)
        if r is None:
            r = [math.ldexp(rho / k, k) for rho in _DEFAULT_RHOS]
        densities = number_list("r", r)
        n = quantities.whole("n", n, 1, MAX_VARIABLE)
        for density in densities:
            m = math.ceil(quantities.positive("r", density, 1e290) * n)
            check_memory(k, n, m, jobs=1)
        recipes = [Recipe.checked(k, n, density, None, seed, "paper") for density in densities]
        length = quantities.positive("length", length, 1e9)
    rows = []
    with progress_bar("Walks", len(recipes), progress) as advance:
        for recipe in dict.fromkeys(recipes):
            rows += _follow(recipe, math.ceil(length * n))
            advance(1)
    return rows
