"""Two questions of each pair of solvers: who solves more, and who is faster where both solve.

Each is asked of all formulas together, and of each family. All these tests share one error rate.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from walksat_plugin.bench.report.comparison import Cases, Comparison, Pairing
from walksat_plugin.bench.report.intervals import FEWEST_UNITS, Estimate, Floats, geometric_mean
from walksat_plugin.bench.report.significance import holm, sign_test, t_test

Pair = tuple[str, str]

_FEWEST_IN_A_FAMILY = 3  # for a test of speed

_LEVEL = 0.04  # the chance that any of a report's tests gives a false answer
LEVEL_OF_BANDS = 0.01  # of that, what a grid sets aside for its bands
_SHARE_OF_THE_FAVOURED = 0.8  # of the rest, since the verdict is about their pairs
# These three are logarithms of ratios.
_TIMING_BIAS = math.log(1.05)  # the order of runs alone can cause a smaller difference
_AS_FAST = math.log(1.2)
_LEAST_DEVIATION = 0.05  # a few ratios can agree more closely by chance
_DETECTABLE_EFFECT = 3.5  # in standard errors: a test at 1% then passes four times in five


class Tally(NamedTuple):
    """Two solvers on some formulas. A side is 1 for the first, -1 for its rival, and else 0."""

    runs: int
    solved: int
    rival_solved: int
    units_won: int  # formulas, or seeds of a single formula, on which the first solved more runs
    units_lost: int
    units_timed: int  # on which both solved some run
    lead: float  # the mean of its lead in the share of runs solved, over the units won or lost
    lead_deviation: float
    log_ratio: float  # the mean of log(the rival's cost / the first's cost) over the timed units
    deviation: float
    margin: float  # errors of timing alone could explain a smaller `log_ratio`
    # What the tests have found:
    solves_more: int = 0  # a side
    faster: int = 0  # a side
    is_about_as_fast: bool = False

    def reversed(self) -> Tally:
        return self._replace(
            solved=self.rival_solved,
            rival_solved=self.solved,
            units_won=self.units_lost,
            units_lost=self.units_won,
            lead=-self.lead,
            log_ratio=-self.log_ratio,
            solves_more=-self.solves_more,
            faster=-self.faster,
        )

    def _p_of_solving(self) -> float:
        """With several seeds, many narrow wins can stand against a few wide losses. So the lead
        must hold by number and by size."""
        if (self.units_won - self.units_lost) * (self.solved - self.rival_solved) <= 0:
            return 1.0
        differing = self.units_won + self.units_lost
        by_size = t_test(abs(self.lead), max(self.lead_deviation, 1e-9), differing)
        return max(sign_test(self.units_won, self.units_lost), by_size)

    def _p_of_speed(self, excess: float) -> float:
        return t_test(excess, max(self.deviation, _LEAST_DEVIATION), self.units_timed)

    def _p_of_faster(self) -> float:
        return self._p_of_speed(abs(self.log_ratio) - self.margin)

    def p_values(self, is_family: bool) -> dict[str, float]:
        """A test that has too few units to pass is not made, and so does not weaken the others."""
        found = {}
        if self.units_won + self.units_lost >= FEWEST_UNITS:
            found["solving"] = self._p_of_solving()
        if is_family and self.units_timed >= _FEWEST_IN_A_FAMILY:
            found["speed"] = self._p_of_faster()
        elif not is_family and self.units_timed >= FEWEST_UNITS:
            # A small true ratio makes "faster" false, and a large one "about as fast". Only one
            # of the two mistakes is possible, so the two answers share one test.
            p_of_as_fast = self._p_of_speed(_AS_FAST - abs(self.log_ratio))
            found["speed"] = min(self._p_of_faster(), p_of_as_fast)
        return found

    def answered(self, question: str, level: float) -> Tally:
        """A copy with the answer to this question, whose test has passed at this level."""
        if question == "solving":
            return self._replace(solves_more=1 if self.solved > self.rival_solved else -1)
        if self._p_of_faster() <= level:
            return self._replace(faster=1 if self.log_ratio > 0 else -1)
        return self._replace(is_about_as_fast=True)

    @property
    def winner(self) -> int:
        """Being faster on the runs that it solved does not make up for solving fewer."""
        if self.solves_more:
            return self.solves_more
        faster_solved_fewer = self.faster * (self.solved - self.rival_solved) < 0
        if faster_solved_fewer:
            return 0
        return self.faster

    @property
    def speedup(self) -> Estimate | None:
        if not self.units_timed:
            return None
        return geometric_mean(self.log_ratio, self.deviation, self.units_timed)

    @property
    def is_below_resolution(self) -> bool:
        """Whether the ratio is too large for "about as fast", yet too small for the clock."""
        return self.units_timed > 0 and _AS_FAST <= abs(self.log_ratio) <= self.margin

    def growth_needed(self) -> float | None:
        """Roughly how many times as many units would settle a question, if all is as observed."""
        growths = []
        lead = self.units_won - self.units_lost
        if abs(lead) >= _FEWEST_IN_A_FAMILY:
            growths.append(_DETECTABLE_EFFECT**2 * (self.units_won + self.units_lost) / lead**2)
        if self.units_timed >= _FEWEST_IN_A_FAMILY and not self.is_below_resolution:
            gap = max(abs(self.log_ratio) - self.margin, _AS_FAST - abs(self.log_ratio))
            needed = max(FEWEST_UNITS, (_DETECTABLE_EFFECT * self.deviation / gap) ** 2 + 3)
            growths.append(needed / self.units_timed)
        if not growths:
            return None
        return max(1.5, min(growths))


class Contest(NamedTuple):
    overall: Tally
    families: dict[str, Tally]  # empty if there is only one

    def reversed(self) -> Contest:
        families = {family: tally.reversed() for family, tally in self.families.items()}
        return Contest(self.overall.reversed(), families)

    def without_contradictions(self) -> Contest:
        """If families have opposite answers, an overall one would only reflect their mix."""
        overall = self.overall
        tallies = self.families.values()
        if {1, -1} <= {tally.solves_more for tally in tallies}:
            overall = overall._replace(solves_more=0)
        if {1, -1} <= {tally.faster for tally in tallies}:
            overall = overall._replace(faster=0)
        if any(tally.faster for tally in tallies):
            overall = overall._replace(is_about_as_fast=False)
        return Contest(overall, self.families)


def _margins(pairing: Pairing) -> Floats:
    """For each case, the logarithm of the largest ratio that errors of timing could explain."""
    if not pairing.resolution:
        return np.zeros(len(pairing.own.runs))
    shorter = np.minimum(pairing.own.spent, pairing.other.spent)
    return np.asarray(np.maximum(_TIMING_BIAS, np.log1p(pairing.resolution / shorter)))


def _moments(
    groups: NDArray[np.intp], values: Floats, is_counted: NDArray[np.bool_]
) -> tuple[list[float], list[float]]:
    """For each group, the mean and the standard deviation of those values that are counted."""
    sizes = np.bincount(groups, is_counted)
    means = np.bincount(groups, values * is_counted) / np.maximum(sizes, 1)
    squares = np.bincount(groups, np.square(values - means[groups]) * is_counted)
    return means.tolist(), np.sqrt(squares / np.maximum(sizes - 1, 1)).tolist()


def _tallies(pairing: Pairing, group_of: NDArray[np.intp]) -> Iterator[Tally]:
    """A tally for each group of runs. No unit may lie in two groups."""
    own, other, units = pairing.own, pairing.other, pairing.units
    both_solved = pairing.both_solved
    # For each unit:
    groups = units.means(group_of).round().astype(np.intp)
    leads = units.means(own.solved.astype(int) - other.solved)
    timed_shares = units.means(both_solved)
    is_timed = timed_shares > 0

    def where_both_solved(values: Floats) -> Floats:
        return units.means(np.where(both_solved, values, 0)) / np.where(is_timed, timed_shares, 1)

    logs = where_both_solved(np.log(other.spent / own.spent))
    # For each group:
    margins, _ = _moments(groups, where_both_solved(_margins(pairing)), is_timed)
    counts = [np.bincount(group_of, each) for each in (None, own.solved, other.solved)]
    counts += [np.bincount(groups, each) for each in (leads > 0, leads < 0, is_timed)]
    return map(
        Tally,
        *np.array(counts, int).tolist(),
        *_moments(groups, leads, leads != 0),
        *_moments(groups, logs, is_timed),
        margins,
    )


def tally_on(pairing: Pairing, cases: Cases) -> Tally:
    """The untested tally of these cases, which must be all those of some formulas."""
    *_, tally = _tallies(pairing, cases.astype(np.intp))
    return tally


class _Test(NamedTuple):
    pair: Pair
    family: str | None  # None for all formulas together
    question: str  # "solving" or "speed"


def _weights(tests: list[_Test], favoured: Collection[str]) -> dict[_Test, float]:
    """A pair's tests of one question on all its families weigh as much as its overall test."""

    def group_of(test: _Test) -> tuple[Pair, bool, str]:
        return test.pair, test.family is None, test.question

    def is_favoured(pair: Pair) -> bool:
        return any(name in favoured for name in pair)

    sizes = Counter(map(group_of, tests))
    favoured_groups = sum(is_favoured(pair) for pair, _, _ in sizes)
    weights = {}
    for test in tests:
        if is_favoured(test.pair):
            share = _SHARE_OF_THE_FAVOURED / favoured_groups
        else:
            share = (1 - _SHARE_OF_THE_FAVOURED) / (len(sizes) - favoured_groups)
        weights[test] = share / sizes[group_of(test)]
    return weights


def contests_of(comparison: Comparison, has_grid: bool) -> dict[Pair, Contest]:
    families, family_of = comparison.families
    tallies: dict[Pair, dict[str | None, Tally]] = {}
    for pair in itertools.combinations(comparison.compared, 2):
        pairing = comparison.pairing(*pair)
        [overall] = _tallies(pairing, np.zeros_like(family_of))
        tallies[pair] = {None: overall}
        if len(families) > 1:
            tallies[pair].update(zip(families, _tallies(pairing, family_of), strict=True))

    p_values = {
        _Test(pair, family, question): p
        for pair, own in tallies.items()
        for family, tally in own.items()
        for question, p in tally.p_values(is_family=family is not None).items()
    }
    weights = _weights(list(p_values), comparison.favoured)
    shared_level = _LEVEL - LEVEL_OF_BANDS if has_grid else _LEVEL
    for (pair, family, question), level in holm(p_values, weights, shared_level).items():
        tallies[pair][family] = tallies[pair][family].answered(question, level)

    contests = {}
    for pair, own in tallies.items():
        by_family = {family: tally for family, tally in own.items() if family is not None}
        contests[pair] = Contest(own[None], by_family).without_contradictions()
    return contests
