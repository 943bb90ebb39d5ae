"""95% intervals that hold for few, skewed and censored observations.

Runs on one instance are not independent, so an observation is the mean of a *unit*: an instance,
or if there is only one instance, a seed. tests/bench/test_coverage.py simulates all of this.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]

FEWEST_UNITS = 6  # fewer cannot bound a median, nor tell two solvers apart
_TAIL = 0.025
_UNSEEN = 2  # the next unit is allowed to be this many times beyond the extremes so far


class Estimate(NamedTuple):
    """With a 95% interval, whose ends are None if it is withheld."""

    value: float
    low: float | None
    high: float | None


def inverse(ratio: Estimate) -> Estimate:
    value, low, high = ratio
    return Estimate(1 / value, high and 1 / high, low and 1 / low)


def median(costs: Sequence[float] | Floats) -> float:
    """The lower median, which is a real run's cost; but infinite if half of the costs are."""
    ranked = np.sort(costs)
    if ranked[len(ranked) // 2] == math.inf:
        return math.inf
    return float(ranked[(len(ranked) - 1) // 2])


class Units:
    """Which unit each run belongs to."""

    def __init__(self, instances: NDArray[np.intp], is_random: bool) -> None:
        """Without `is_random`, runs on one instance only repeat each other."""
        _, self._unit_of = np.unique(instances, return_inverse=True)
        has_one_instance = not self._unit_of.any()
        self.are_seeds = is_random and has_one_instance
        if self.are_seeds:
            self._unit_of = np.arange(len(instances))
        self._sizes = np.bincount(self._unit_of)
        self.count = len(self._sizes)
        # Equal units weigh 1 each. Unequal ones weigh less in all: Kish's effective number.
        self._weights = self._sizes * (len(instances) / np.square(self._sizes, dtype=float).sum())

    def means(self, values: NDArray[np.generic]) -> Floats:
        return np.bincount(self._unit_of, values.astype(float)) / self._sizes

    def _end(self, means: Floats, extreme: float, chance: float) -> float:
        """Gaffke's bound: a quantile of the mean under random weights, with one more unit at the
        extreme. A beta distribution with the same moments stands in for the random weights. For
        zeros and ones that is exact, and gives Clopper and Pearson's interval."""
        values = np.append(means, extreme)
        weights = np.append(self._weights, 1)
        total = weights.sum()
        least, span = values.min(), np.ptp(values)
        if not span:
            return float(least)
        scaled = (values - least) / span
        centre = (scaled * weights).sum() / total
        variance = (np.square(scaled - centre) * weights).sum() / total / (total + 1)
        size = centre * (1 - centre) / variance - 1
        return float(least + span * special.betaincinv(centre * size, (1 - centre) * size, chance))

    def bounded_mean(self, values: NDArray[np.generic], least: float, most: float) -> Estimate:
        value = float(values.astype(float).mean())
        if self.count < 2:
            return Estimate(value, None, None)
        means = self.means(values)
        return Estimate(value, self._end(means, least, _TAIL), self._end(means, most, 1 - _TAIL))

    def mean_cost(self, costs: Floats, most: float) -> Estimate:
        """The mean, with bounds on an unseen unit that come from the costs so far. `most` alone
        is often thousands of times any run's cost, and would make the interval useless."""
        if self.count < FEWEST_UNITS:
            return Estimate(float(costs.mean()), None, None)
        means = self.means(costs)
        least = means.min() / _UNSEEN
        most = min(most, _UNSEEN * means.max())
        return self.bounded_mean(costs, least, most)

    def median(self, costs: Floats) -> Estimate:
        """The median. Its interval has the costs by which half of the runs might be done."""
        if self.count < FEWEST_UNITS:
            return Estimate(median(costs), None, None)
        ranked = np.unique(costs)

        def first_at_a_half(extreme: int, chance: float) -> float:
            def reaches(cost: float) -> bool:
                return self._end(self.means(costs <= cost), extreme, chance) >= 0.5

            place = bisect_left(ranked, True, key=reaches)
            if place == len(ranked):
                return math.inf
            return float(ranked[place])

        return Estimate(median(costs), first_at_a_half(1, 1 - _TAIL), first_at_a_half(0, _TAIL))


def median_of_units(values: Floats) -> Estimate:
    """The median with its interval, from one value for each unit."""
    return Units(np.arange(len(values)), False).median(values)


def geometric_mean(mean: float, deviation: float, count: int) -> Estimate:
    """Student's interval, from the moments of the logarithms, which are nearly symmetric."""
    if count < FEWEST_UNITS:
        return Estimate(math.exp(mean), None, None)
    reach = special.stdtrit(count - 1, 1 - _TAIL) * deviation / count**0.5
    return Estimate(*map(math.exp, (mean, mean - reach, mean + reach)))
