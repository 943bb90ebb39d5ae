"""What the paper states: Figure 1, its constants, and the densities that it names."""

from __future__ import annotations

import math
from typing import NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin.formula import FormulaLike
from walksat_plugin.generate.models import PROVED_RHO
from walksat_plugin.solver import Walksat

THETA_TIMES_K = 0.38  # T* = 0.38·n/k
WIDEST = 1000  # 2^k must be a float


class Bound(NamedTuple):
    """A density that the paper names."""

    density: float
    rho: float  # density·k/2^k
    status: str  # "proved" for large k, "asymptotic" (proved up to 1 ± o(1)) or "conjectured"
    meaning: str


def walksat(formula: FormulaLike, t_max: int, seed: int = 0) -> list[int] | None:
    """Figure 1: a model, or None after `t_max` iterations.

    An iteration looks first and flips second, so the result of the last flip is never seen.
    """
    t_max = quantities.whole("t_max", t_max)
    with Walksat(formula, seed=seed, max_flips=max(0, t_max - 1)) as solver:
        if t_max > 0 and solver.solve_limited():
            return solver.get_model()
        return None


def bounds(k: int) -> dict[str, Bound]:
    """The paper's formulas at this k. They are about large k, and may be far off for small."""
    k = quantities.whole("k", k, 2, WIDEST)
    named = {
        "theorem": (PROVED_RHO, "proved", "Walksat succeeds in ⌈n/k⌉ iterations: 2^k/(25k)"),
        "earlier": (1 / (6 * k), "proved", "Walksat succeeds in n iterations: 2^k/(6k²)"),
        "predicted": (1.0, "conjectured", "Walksat succeeds in linear time: 2^k/k"),
        "unit-clause": (math.e / 2, "asymptotic", "UnitClause may succeed: (e/2)·2^k/k"),
        "shortest-clause": (math.e**2 / 8, "asymptotic", "ShortestClause succeeds: (e²/8)·2^k/k"),
        "backtracking": (1.817, "asymptotic", "with limited backtracking: 1.817·2^k/k"),
        "fix": (math.log(k), "asymptotic", "Fix succeeds: 2^k·ln(k)/k"),
        "satisfiability": (k * math.log(2), "asymptotic", "a model exists: 2^k·ln 2"),
    }
    return {
        name: Bound(rho * 2**k / k, rho, status, meaning)
        for name, (rho, status, meaning) in named.items()
    }


def epsilon(k: int) -> float:
    return math.exp(-(k ** (2 / 3)))
