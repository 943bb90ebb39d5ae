"""Tests of a difference, and corrections for making many. All p-values are two-sided."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TypeVar

from scipy import special

_Test = TypeVar("_Test")


def sign_test(won: int, lost: int) -> float:
    return min(1.0, 2 * float(special.bdtr(min(won, lost), won + lost, 0.5)))


def t_test(excess: float, deviation: float, count: int) -> float:
    """Tests whether a true mean lies beyond a bound, which the observed one passes by `excess`."""
    t = excess * math.sqrt(count) / deviation
    return min(1.0, 2 * float(special.stdtr(count - 1, -t)))


def benjamini_hochberg(p_values: Mapping[_Test, float], level: float) -> list[_Test]:
    """The tests that pass. Of those, a share of at most `level` is expected to pass falsely."""
    ranked = sorted(p_values, key=p_values.__getitem__)
    while ranked and p_values[ranked[-1]] > level * len(ranked) / len(p_values):
        ranked.pop()
    return ranked


def holm(
    p_values: Mapping[_Test, float], weights: Mapping[_Test, float], level: float
) -> dict[_Test, float]:
    """The tests that pass, each with the share of `level` that it had.

    The chance that any passes falsely is at most `level`. The tests share it by weight, and each
    that passes leaves its share to the others.
    """
    passed = {}
    remaining = sum(weights.values())
    for test in sorted(p_values, key=lambda test: p_values[test] / weights[test]):
        share = level * weights[test] / max(remaining, weights[test])
        if p_values[test] > share:
            break
        passed[test] = share
        remaining -= weights[test]
    return passed
