"""Random k-CNF."""

from __future__ import annotations

from walksat_plugin._base import quantities
from walksat_plugin._native.clauses import hidden_values, to_literals
from walksat_plugin._native.status import MAX_VARIABLE
from walksat_plugin.formula import Formula
from walksat_plugin.generate.recipe import Recipe
from walksat_plugin.generate.satisfiable import DECISION_SECONDS, checked_limit, first_satisfiable


def random_kcnf(
    k: int,
    n: int,
    density: float | str | None = None,
    *,
    m: int | None = None,
    seed: int = 0,
    model: str = "paper",
    satisfiable: bool = False,
    decision_limit: float | str = DECISION_SECONDS,
) -> Formula:
    """A random formula of m = ⌈density·n⌉ clauses, the same on every platform and in every release.

    `model` is a name, with any parameters as in "power-law:beta=2.8". Under "paper" a clause may
    repeat a variable, and under "distinct" it may not. "planted" and "xor" are satisfied by
    `hidden_assignment`. So are "barthel", "qhid", "komb", "fla2016" and "3r3x", which have k = 3
    and a density of their own. The others are "power-law" and "community". Under "xor", m and the
    density count equations. The density "threshold" is that at which half have a model.

    With `satisfiable`, further formulas are drawn until one has a model. A complete solver has
    `decision_limit` seconds for each.
    """
    recipe = Recipe.checked(k, n, density, m, seed, model)
    seconds = checked_limit(decision_limit)
    if satisfiable:
        recipe = first_satisfiable(recipe, seconds)
    return recipe.formula()


def hidden_assignment(n: int, seed: int = 0) -> list[int]:
    """The literals that satisfy every planted formula of n variables with this seed."""
    n = quantities.whole("n", n, 1, MAX_VARIABLE)
    values = hidden_values(n, quantities.whole("seed", seed, 0, quantities.MAX_SEED))
    return to_literals(values).tolist()
