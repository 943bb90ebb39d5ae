"""What many runs on one formula say about restarting: TTS99, the best cutoff, and the shape.

Nothing is assumed of the distribution. Only cutoffs up to the first limit that ended a run are
judged, since an unfinished run says just that it is longer than that.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from walksat_plugin.sampling import FEWEST_RUNS

Floats = NDArray[np.float64]
Range = tuple[float, float, float]  # a value, and the ends of its 95% interval

FEWEST_FINISHED = 10
UNKNOWN_SHAPE = "cannot tell from an exponential"
_FEWEST_BY_A_CUTOFF = 5
# The cutoffs that are tried are the lengths by which these shares of the runs have finished.
_SHARES = (0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95, 0.99, 1)
_TAIL = 0.025  # the chance on each side of a 95% interval
_FINE_STEPS = 500
_SPLITS = 15
_MOST_SPLIT_RUNS = 10**5  # from this many runs on, they are split into halves only once
# Gaps between two distribution functions:
_NEGLIGIBLE_GAP = 0.05
_CLOSE_GAP = 0.1


def _cutoffs(lengths: Floats, horizon: float) -> Floats:
    """The cutoffs to try, rising. The last stands for restarting only at the limit, or never."""
    done = np.sort(lengths[lengths <= horizon])
    ranks = np.ceil(np.array(_SHARES) * len(lengths)).astype(int)
    ranks = ranks[(ranks >= _FEWEST_BY_A_CUTOFF) & (ranks <= len(done))]
    return np.unique([*done[ranks - 1], horizon])


def _tts(cutoffs: Floats, shares: Floats) -> Floats:
    """For each cutoff, the cost of enough full-length tries for a chance of 99%: at least one."""
    with np.errstate(divide="ignore"):
        return cutoffs * np.maximum(1, math.log(100) / np.abs(np.log1p(-shares)))


def _done_by(lengths: Floats, cutoffs: Floats) -> NDArray[np.intp]:
    return np.searchsorted(np.sort(lengths), cutoffs, "right")


def _mean_costs(lengths: Floats, cutoffs: Floats) -> Floats:
    """For each cutoff, the mean cost of reaching a model if each try ends there."""
    with np.errstate(divide="ignore"):
        spent = np.array([np.minimum(lengths, cutoff).sum() for cutoff in cutoffs])
        return np.asarray(spent / _done_by(lengths, cutoffs))


class _GainBounds(NamedTuple):
    """For each cutoff, the bounds of the logarithm of its gain over the last."""

    lows: Floats  # these hold for all cutoffs at once
    highs: Floats
    errors: Floats  # the margin of error of the logarithm of each cutoff's own mean cost


def _gain_bounds(lengths: Floats, cutoffs: Floats) -> _GainBounds:
    def influence(cutoff: float) -> Floats:
        """How much each run moves the logarithm of the mean cost, as in the delta method."""
        spent = np.minimum(lengths, cutoff)
        done = lengths <= cutoff
        return np.asarray(spent / spent.mean() - done / done.mean())

    count = len(lengths)
    last = influence(cutoffs[-1])
    deviations = np.array([[own.std(), (own - last).std()] for own in map(influence, cutoffs)])
    own_errors, errors = deviations.T / math.sqrt(count - 1)
    log_costs = np.log(_mean_costs(lengths, cutoffs))
    # Student's t for all cutoffs at once, with Bonferroni's correction, and for a single one.
    t_for_all = special.stdtrit(count - 1, 1 - _TAIL / len(cutoffs))
    t_for_one = special.stdtrit(count - 1, 1 - _TAIL)
    # The longest runs weigh most and are seen least, so this allows for one twice as long.
    spent = np.minimum(lengths, cutoffs[-1])
    unseen = math.log1p(2 * spent.max() / spent.sum())
    gains = log_costs[-1] - log_costs
    # A count of a few runs is skewed, which Wilson and Hilferty's cube root allows for.
    lows = gains + 3 * np.log(np.maximum(1 - errors**2 / 9 - t_for_all * errors / 3, 1e-9))
    return _GainBounds(lows, gains + t_for_one * errors + unseen, own_errors * t_for_one)


def _surest_cutoff(lengths: Floats, cutoffs: Floats) -> int:
    """The index of the cutoff whose gain has the best lower bound; the last if no gain is sure."""
    lows = _gain_bounds(lengths, cutoffs).lows
    if lows.max() > 0:
        return int(lows.argmax())
    return len(cutoffs) - 1


class RunLengths:
    """The lengths of many runs on one formula.

    `spent` has each run's cost, which for an unfinished run is where a limit ended it. A run that
    will never finish, such as a crash, has an infinite cost.
    """

    def __init__(self, spent: ArrayLike, finished: ArrayLike) -> None:
        costs = np.asarray(spent, float)
        done = np.asarray(finished, bool)
        self.lengths = np.where(done, costs, np.inf)
        limits = costs[~done & np.isfinite(costs)]
        # The horizon is the longest cutoff that can be judged.
        if len(limits):
            self.horizon = float(limits.min())
        else:
            self.horizon = float(costs[done].max(initial=0))
        self.unfinished = int((self.lengths > self.horizon).sum())
        self.is_enough = len(costs) >= max(FEWEST_RUNS, self.unfinished + FEWEST_FINISHED)
        self.cutoffs = _cutoffs(self.lengths, self.horizon)

    def mean_costs(self) -> Floats:
        return _mean_costs(self.lengths, self.cutoffs)

    def _held_out(self, judge: Callable[[Floats, Floats, Floats], float]) -> float:
        """The median verdict when a random half of the runs choose a cutoff, and the rest judge."""
        random = np.random.default_rng(0)
        splits = _SPLITS if len(self.lengths) < _MOST_SPLIT_RUNS else 1
        verdicts = []
        for _ in range(splits):
            halves = np.array_split(random.permutation(np.sort(self.lengths)), 2)
            for choosing, judging in (halves, halves[::-1]):
                if (choosing <= self.horizon).any():
                    verdicts.append(judge(_cutoffs(choosing, self.horizon), choosing, judging))
        return float(np.median(verdicts))

    def least_tts99(self) -> float:
        """The lower end of the interval of TTS99, over all cutoffs by which 2% of runs finish."""
        count = len(self.lengths)
        finished = count - self.unfinished
        first = math.ceil(_SHARES[0] * count)
        # A cutoff beyond the horizon costs at least the horizon.
        beyond = self.horizon if self.unfinished else math.inf
        if finished < first:
            return beyond
        # Clopper and Pearson's bound on the share need only hold at the best cutoff.
        ranks = np.unique(np.linspace(first, finished, _FINE_STEPS).astype(int))
        most = special.betaincinv(ranks + 1, np.maximum(count - ranks, 1e-9), 1 - _TAIL)
        return min(beyond, float(_tts(np.sort(self.lengths)[ranks - 1], most).min()))

    def tts99(self) -> Range:
        """The cost of finding a model with a chance of 99%, under the best cutoff."""

        def judge(cutoffs: Floats, choosing: Floats, judging: Floats) -> float:
            best = _tts(cutoffs, _done_by(choosing, cutoffs) / len(choosing)).argmin()
            return float(_tts(cutoffs, _done_by(judging, cutoffs) / len(judging))[best])

        # Clopper and Pearson's lower bounds on the shares, which hold for all cutoffs at once.
        count = len(self.lengths)
        done = _done_by(self.lengths, self.cutoffs)
        least = special.betaincinv(done, count - done + 1, _TAIL / len(done))
        high = float(_tts(self.cutoffs, least).min())
        low = self.least_tts99()
        return min(max(self._held_out(judge), low), high), low, high

    def cutoff_and_gain(self) -> tuple[Range, Range]:
        """The best cutoff, and the factor by which it lowers the mean cost.

        The cutoff is infinite unless one is shown to lower the mean cost.
        """

        def judge(cutoffs: Floats, choosing: Floats, judging: Floats) -> float:
            chosen = _surest_cutoff(choosing, cutoffs)
            chosen_cost, last_cost = _mean_costs(judging, cutoffs[[chosen, -1]])
            if last_cost < math.inf:
                return float(last_cost / chosen_cost)
            return 1

        cutoffs = self.cutoffs
        gains = _gain_bounds(self.lengths, cutoffs)
        log_costs = np.log(self.mean_costs())
        may_be_best = np.flatnonzero(log_costs - gains.errors <= (log_costs + gains.errors).min())
        chosen = _surest_cutoff(self.lengths, cutoffs)
        first = min(may_be_best[0], chosen)
        last = max(may_be_best[-1], chosen)
        # Cutoff i is edge i + 1. The best may lie between two cutoffs, so its interval reaches one
        # edge further on each side.
        edges = [0, *cutoffs[:-1].tolist(), math.inf, math.inf]
        low = math.exp(max(0, gains.lows.max()))
        high = math.exp(gains.highs.max())
        tries_the_shortest = _SHARES[0] * len(self.lengths) >= _FEWEST_BY_A_CUTOFF
        if first == 0 and not tries_the_shortest:  # a shorter cutoff may gain any amount
            high = math.inf
        gain: float = 1
        if low > 1:
            gain = min(max(self._held_out(judge), low), high)
        return (edges[chosen + 1], edges[first], edges[last + 2]), (gain, low, high)

    @property
    def exponential_mean(self) -> float:
        """The mean of the exponential distribution that fits best."""
        return float(self.mean_costs()[-1])

    def shape(self) -> str:
        """Says in words how the lengths compare with an exponential, by Kolmogorov's distance.

        "Close" needs evidence too: that the distance is below a tenth, with most runs finished.
        """
        count = len(self.lengths)
        done = np.sort(self.lengths[self.lengths <= self.horizon])
        fitted = -np.expm1(-done / self.exponential_mean)
        gaps = (np.arange(len(done)) + 0.5) / count - fitted
        distance = np.abs(gaps).max() + 0.5 / count
        # Stephens's statistic and its 5% point allow for a mean that was fitted to the same runs.
        root = math.sqrt(count)
        statistic = (distance - 0.2 / count) * (root + 0.26 + 0.5 / root)
        if distance < _NEGLIGIBLE_GAP or statistic < 1.094:
            # A share of the runs has a standard error of at most 0.5 / root.
            greatest_distance = distance + 1.645 * 0.5 / root
            if greatest_distance > _CLOSE_GAP or 2 * self.unfinished > count:
                return UNKNOWN_SHAPE
            if self.unfinished:
                return "close to exponential up to the limit"
            return "close to exponential"
        below_median = max(1, int((fitted < 0.5).sum()))
        has_excess_of_short_runs = gaps[:below_median].mean() > 0
        if has_excess_of_short_runs:
            return "more spread than an exponential"
        return "less spread than an exponential"
