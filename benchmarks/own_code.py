"""A rule and a solver as a user would write them, for harness.py."""

from collections.abc import Sequence
from typing import Any

from walksat_plugin import Formula, Walksat, compile_rule


def plain(
    literals: Sequence[int], breaks: Any, makes: Any, ages: Any, values: Any, random: float
) -> int:
    return int(random * len(literals))


compiled = compile_rule(plain)


def solve(formula: Formula, seed: int, time_limit: float) -> list[int] | None:
    solver = Walksat(formula, rule="skc", seed=seed)
    solver.solve()
    return solver.get_model()
