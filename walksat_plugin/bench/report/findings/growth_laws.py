"""Fitting a power of n, and an exponential, to median costs.

A time includes a run's fixed cost, such as a launch, which is fitted too. A count has none.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from walksat_plugin.bench.report.intervals import Estimate, Floats

# Under each law, the logarithm of the growing cost is a straight line over this function of n.
LAWS: dict[str, Callable[[Floats], Floats]] = {"power": np.log, "exponential": np.asarray}

# No law is expected to fit more closely, however exact the medians. Times also move with caches,
# and with the machine's speed from one size's runs to the next.
_LEAST_ERROR_OF_A_COUNT = math.log(1.05)
_LEAST_ERROR_OF_A_TIME = math.log(1.15)
_NEGLIGIBLE = 0.01  # a fixed cost below this share of the first median
_CHI_SQUARE = 3.84  # its 95% point, with one degree of freedom
_RISES = 0.01, 100  # the range tried for the logarithm of the growth over all sizes
_STEPS = 150


def fewest_sizes(is_time: bool) -> int:
    """Two more than a law has parameters, so that it can fail."""
    return 5 if is_time else 4


class Fit(NamedTuple):
    """At size n the cost is `fixed_cost` + exp(`level` + `slope` * the law's function of n)."""

    law: str
    slope: Estimate
    level: float
    fixed_cost: float
    p_value: float  # of the hypothesis that the law holds

    def costs(self, sizes: Floats) -> Floats:
        return self.fixed_cost + np.exp(self.level + self.slope.value * LAWS[self.law](sizes))


def _errors(medians: Sequence[Estimate], is_time: bool) -> Floats:
    """The standard errors of the medians' logarithms, from their 95% intervals."""
    _, lows, highs = np.log(np.array(medians, float)).T
    errors = (highs - lows) / (2 * math.sqrt(_CHI_SQUARE))
    least = _LEAST_ERROR_OF_A_TIME if is_time else _LEAST_ERROR_OF_A_COUNT
    # The few formulas of one size can agree by chance, so no size is trusted more than most.
    return np.asarray(np.maximum(errors, max(np.median(errors), least)))


class _Profile(NamedTuple):
    """For each slope, the best curve: its chi-square, and the logarithms of its two parts."""

    misfits: Floats
    levels: Floats
    fixed_costs: Floats


def _profile(growths: Floats, logs: Floats, weights: Floats, is_time: bool) -> _Profile:
    """`growths` has a row for each slope: the logarithm of its growth since the first size."""

    def with_ratios(ratios: Floats) -> _Profile:
        """A ratio is the logarithm of the fixed cost over the growing cost at the first size."""
        residuals = logs - np.logaddexp(ratios[..., None], growths)
        levels = np.average(residuals, -1, weights)
        misfits = np.square(residuals - levels[..., None]) @ weights
        return _Profile(misfits, levels, levels + ratios)

    if not is_time:
        return with_ratios(np.full(len(growths), -np.inf))
    # The search begins with ratios from no fixed cost to nothing else, and closes in on the best.
    best = growths[:, -1] / 2
    reach = best + 8
    for _ in range(4):
        ratios = np.linspace(best - reach, best + reach, 15)
        best = ratios[with_ratios(ratios).misfits.argmin(axis=0), np.arange(len(growths))]
        reach = reach / 7
    return with_ratios(best)


def fit_law(law: str, sizes: Floats, medians: Sequence[Estimate], is_time: bool) -> Fit:
    """Weighted least squares on the logarithms. The slope's interval is by profile likelihood."""
    x = LAWS[law](sizes)
    logs = np.log([median.value for median in medians])
    weights = _errors(medians, is_time) ** -2
    least, most = (rise / float(np.ptp(x)) for rise in _RISES)
    low, high = least, most
    for _ in range(2):  # over all slopes, and then closely
        slopes = np.geomspace(low, high, _STEPS)
        profile = _profile(np.outer(slopes, x - x[0]), logs, weights, is_time)
        inside = np.flatnonzero(profile.misfits <= profile.misfits.min() + _CHI_SQUARE)
        low = float(slopes[max(0, inside[0] - 1)])
        high = float(slopes[min(_STEPS - 1, inside[-1] + 1)])
    best = profile.misfits.argmin()
    # An interval that reaches the edge of the slopes tried has no bound on that side.
    slope = Estimate(
        float(slopes[best]), low if low > least else 0.0, high if high < most else math.inf
    )
    fixed_cost = math.exp(profile.fixed_costs[best])
    if fixed_cost < _NEGLIGIBLE * medians[0].value:
        fixed_cost = 0.0
    freedom = len(sizes) - 2 - int(is_time)
    return Fit(
        law,
        slope,
        level=float(profile.levels[best] - slope.value * x[0]),
        fixed_cost=fixed_cost,
        p_value=float(special.chdtrc(freedom, profile.misfits[best])),
    )
