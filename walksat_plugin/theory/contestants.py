"""The algorithms whose thresholds can be located, and what "in linear time" allows each."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import cast

from walksat_plugin._base import iterables
from walksat_plugin.bench.definitions import is_walk_or_rival, parse_solver, parse_solvers
from walksat_plugin.bench.rivals import ONE_PASS, RIVALS
from walksat_plugin.bench.solvers import OwnWalk, SimpleRival, definition

Contestant = OwnWalk | SimpleRival

ALL = (
    *RIVALS,
    "walksat",
    *(f"{rule}=walksat:rule={rule}" for rule in ("skc", "probsat", "survey")),
)
# UnitClause and ShortestClause succeed with a probability that falls to 0 at their thresholds.
RIVAL_TRIES = 200
NARROWEST_FOR_FIX = 5


def _escapes_budget(walk: OwnWalk) -> bool:
    options = walk.options
    return bool(walk.fallback) or options.time_limit is not None or options.max_flips == math.inf


def parse(given: Iterable[str]) -> list[Contestant]:
    listed = iterables.texts("solvers", given)
    expanded: list[str] = []
    for text in listed:
        if text == "all":
            expanded.extend(ALL)
        else:
            expanded.append(text)
    texts = list(dict.fromkeys(expanded))
    if not texts:
        return []
    for text in texts:
        if not is_walk_or_rival(text):
            names = ", ".join(["walksat[:OPTION=VALUE,...]", *RIVALS, "all"])
            raise ValueError(f"solver must be one of {names}, not {text!r}")
    solvers = cast(list[Contestant], parse_solvers(texts))
    for solver in solvers:
        if isinstance(solver, OwnWalk) and _escapes_budget(solver):
            raise ValueError(
                f"a threshold needs a budget in flips, so {definition(solver)!r} can have no"
                " fallback, time_limit or max_flips=inf"
            )
    return solvers


def algorithm_of(solver: Contestant) -> str:
    """A rival's name, or a walk's rule."""
    if not isinstance(solver, OwnWalk):
        return solver.algorithm
    if solver.code:
        return "function"
    return solver.options.rule


def default_size(solver: Contestant) -> int:
    return 100_000 if isinstance(solver, OwnWalk) else 20_000


def out_of_reach(solver: Contestant, k: int) -> float:
    """A density at which the solver fails on large formulas."""
    algorithm = algorithm_of(solver)
    unsatisfiable_density = math.ldexp(math.log(2), k)  # above 2^k·ln 2 there is nothing to find
    if algorithm == "pure-literal":
        return min(unsatisfiable_density, 3)
    is_weak = algorithm in (*RIVALS, "paper", "schoening")
    if is_weak:
        return min(unsatisfiable_density, math.ldexp(3 / k, k))
    return unsatisfiable_density


def within_budget(solver: Contestant, k: int, n: int, budget: float) -> Contestant:
    """The solver with a limit on its flips or tries, unless its definition already has one."""
    if isinstance(solver, OwnWalk):
        has_limit = solver.options.max_flips is not None
        limit = f"max_flips={math.ceil(budget * n * 2**k / k)}"
    else:
        has_limit = "tries" in solver.text or solver.algorithm in ONE_PASS
        limit = f"tries={RIVAL_TRIES}"
    text = solver.text
    if not has_limit:
        separator = "," if ":" in text else ":"
        text += separator + limit
    limited = parse_solver(text)
    assert isinstance(limited, Contestant)
    return limited


def budget_of(solver: Contestant) -> dict[str, int]:
    """The limit on the flips or tries of a solver that `within_budget` has returned."""
    if isinstance(solver, OwnWalk):
        return {"max_flips": int(solver.options.max_flips or 0)}
    if solver.algorithm in ONE_PASS:
        return {"tries": 1}
    return {"tries": solver.tries}
