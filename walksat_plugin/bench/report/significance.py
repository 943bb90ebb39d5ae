"""Tests of a difference, and corrections for making many. All p-values are two-sided."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TypeVar

from scipy import special

_Test = TypeVar("_Test")


def sign_test(won: int, lost: int) -> float:
    return min(1.0, 2 * float(special.bdtr(min(won, lost), won + lost, 0.5)))


def t_test(mean: float, deviation: float, count: int, margin: float) -> float:
    """The p-value of the hypothesis that the true mean is within `margin` of zero."""
    t = (abs(mean) - margin) * math.sqrt(count) / deviation
    return min(1.0, 2 * float(special.stdtr(count - 1, -t)))


def fisher(p_values: Sequence[float]) -> float:
    """The p-value of the hypothesis that all of these independent hypotheses hold."""
    evidence = -2 * sum(math.log(max(p, 1e-300)) for p in p_values)
    return float(special.chdtrc(2 * len(p_values), evidence))


def holm(
    p_values: Mapping[_Test, float], weights: Mapping[_Test, float], level: float
) -> set[_Test]:
    """The tests that pass. The chance that any passes falsely is at most `level`.

    The tests share the level by weight, and each that passes leaves its share to the others.
    """
    passed = set()
    remaining = sum(weights.values())
    for test in sorted(p_values, key=lambda test: p_values[test] / weights[test]):
        if p_values[test] * remaining > level * weights[test]:
            break
        passed.add(test)
        remaining -= weights[test]
    return passed


def benjamini_hochberg(p_values: Mapping[_Test, float], level: float) -> set[_Test]:
    """The tests that pass. The expected share of false ones among them is at most `level`."""
    ranked = sorted(p_values, key=p_values.__getitem__)
    passing = 0
    for rank, test in enumerate(ranked, 1):
        if p_values[test] <= level * rank / len(ranked):
            passing = rank
    return set(ranked[:passing])
