"""Two questions of each pair of solvers: who solves more, and who is faster where both solve."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from walksat_plugin.bench.report.comparison import Comparison, Sample
from walksat_plugin.bench.report.intervals import FEWEST_UNITS, Estimate, geometric_mean
from walksat_plugin.bench.report.significance import (
    benjamini_hochberg,
    fisher,
    holm,
    sign_test,
    t_test,
)

Pair = tuple[str, str]

FEWEST_IN_A_FAMILY = 3  # for a test of speed

_LEVEL = 0.04  # the chance that a report calls any identical solvers different
_SHARE_OF_THE_PAPERS_WALK = 0.8  # of that level, since the verdict is about its pairs
_FAMILY_LEVEL = 0.05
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
    log_ratio: float  # the mean of log(the rival's cost / the first's cost) over the timed units
    deviation: float
    margin: float  # a smaller `log_ratio` means nothing
    solves_more: int = 0  # the sides that the tests have found
    faster: int = 0

    def reversed(self) -> Tally:
        return self._replace(
            solved=self.rival_solved,
            rival_solved=self.solved,
            units_won=self.units_lost,
            units_lost=self.units_won,
            log_ratio=-self.log_ratio,
            solves_more=-self.solves_more,
            faster=-self.faster,
        )

    def p_values(self, fewest_timed: int) -> dict[str, float]:
        """A test that has too few units to pass is not made, and so does not weaken the others."""
        found = {}
        if self.units_won + self.units_lost >= FEWEST_UNITS:
            lead_in_units = self.units_won - self.units_lost
            lead_in_runs = self.solved - self.rival_solved
            have_one_leader = lead_in_units * lead_in_runs > 0
            if have_one_leader:
                found["solves_more"] = sign_test(self.units_won, self.units_lost)
            else:
                found["solves_more"] = 1.0
        if self.units_timed >= fewest_timed:
            deviation = max(self.deviation, _LEAST_DEVIATION)
            found["faster"] = t_test(self.log_ratio, deviation, self.units_timed, self.margin)
        return found

    def decided(self, solves_more: bool, faster: bool) -> Tally:
        """A copy that has the leading side for each question whose test has passed."""
        solving_side = faster_side = 0
        if solves_more:
            solving_side = 1 if self.solved > self.rival_solved else -1
        if faster:
            faster_side = 1 if self.log_ratio > 0 else -1
        return self._replace(solves_more=solving_side, faster=faster_side)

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
    def _as_fast(self) -> float:
        return _AS_FAST + max(0.0, self.margin - _TIMING_BIAS)

    @property
    def is_about_as_fast(self) -> bool:
        speedup = self.speedup
        if self.faster or speedup is None or speedup.low is None or speedup.high is None:
            return False
        return max(-math.log(speedup.low), math.log(speedup.high)) <= self._as_fast

    def growth_needed(self) -> float | None:
        """Roughly how many times as many units would settle a question, if all is as observed."""
        growths = []
        lead = self.units_won - self.units_lost
        if abs(lead) >= FEWEST_IN_A_FAMILY:
            growths.append(_DETECTABLE_EFFECT**2 * (self.units_won + self.units_lost) / lead**2)
        if self.units_timed >= FEWEST_IN_A_FAMILY:
            gap = max(abs(self.log_ratio) - self.margin, self._as_fast - abs(self.log_ratio))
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

    @property
    def is_split(self) -> bool:
        """Some question has opposite answers on two families, or an answer only on some."""
        tallies = self.families.values()
        answers = {t.solves_more for t in tallies}, {t.faster for t in tallies}
        if any({1, -1} <= sides for sides in answers):
            return True
        has_overall_answer = self.overall.solves_more or self.overall.faster
        return self.shows_a_difference and not has_overall_answer

    @property
    def shows_a_difference(self) -> bool:
        return any(
            each.solves_more or each.faster for each in (self.overall, *self.families.values())
        )

    def _family_p_values(self) -> dict[tuple[str, str], float]:
        return {
            (family, question): p
            for family, tally in self.families.items()
            for question, p in tally.p_values(FEWEST_IN_A_FAMILY).items()
        }

    def p_values(self) -> Iterator[tuple[str, float]]:
        """Each question overall, and by family, since families can cancel each other out."""
        overall = self.overall.p_values(FEWEST_UNITS)
        by_family = self._family_p_values()
        yield from overall.items()
        for question, p in overall.items():
            own = [each for (_, asked), each in by_family.items() if asked == question]
            repeats_overall_test = own == [p]
            if own and not repeats_overall_test:
                yield f"{question} on some family", fisher(own)

    def decided(self, passed: set[str]) -> Contest:
        """Families are tested only once the two solvers are known to differ."""
        passed_by_family: set[tuple[str, str]] = set()
        if passed:
            passed_by_family = benjamini_hochberg(self._family_p_values(), _FAMILY_LEVEL)
        families = {
            family: tally.decided(
                solves_more=(family, "solves_more") in passed_by_family,
                faster=(family, "faster") in passed_by_family,
            )
            for family, tally in self.families.items()
        }
        overall = self.overall.decided("solves_more" in passed, "faster" in passed)
        return Contest(overall, families)


def _tallies(
    own: Sample, other: Sample, group_of: NDArray[np.intp], margin: float
) -> Iterator[Tally]:
    """A tally for each group of runs. No unit may lie in two groups."""
    units = own.units if own.is_random else other.units
    both_solved = own.solved & other.solved
    # For each unit:
    groups = units.means(group_of).round().astype(np.intp)
    leads = units.means(own.solved.astype(int) - other.solved)
    timed_shares = units.means(both_solved)
    is_timed = timed_shares > 0
    run_logs = np.where(both_solved, np.log(other.spent / own.spent), 0)
    logs = units.means(run_logs) / np.where(is_timed, timed_shares, 1)
    # For each group:
    timed = np.bincount(groups, is_timed)
    means = np.bincount(groups, logs) / np.maximum(timed, 1)
    squares = np.bincount(groups, np.where(is_timed, np.square(logs - means[groups]), 0))
    deviations = np.sqrt(squares / np.maximum(timed - 1, 1))
    counts = [np.bincount(group_of, each) for each in (None, own.solved, other.solved)]
    counts += [np.bincount(groups, leads > 0), np.bincount(groups, leads < 0), timed]
    columns = *np.array(counts, int).tolist(), means.tolist(), deviations.tolist()
    return map(Tally, *columns, itertools.repeat(margin))


def _margin(comparison: Comparison, own: Sample, other: Sample) -> float:
    """The logarithm of the largest ratio that errors of timing alone could explain."""
    both_solved = own.solved & other.solved
    if comparison.measure.is_count or not both_solved.any():
        return 0
    typical = float(np.median(np.minimum(own.spent, other.spent)[both_solved]))
    return max(_TIMING_BIAS, math.log1p(comparison.resolution / typical))


def contests_of(comparison: Comparison) -> dict[Pair, Contest]:
    families, family_of = comparison.families
    contests = {}
    for (name, own), (rival, other) in itertools.combinations(comparison.compared.items(), 2):
        margin = _margin(comparison, own, other)
        [overall] = _tallies(own, other, np.zeros_like(family_of), margin)
        by_family = {}
        if len(families) > 1:
            by_family = dict(zip(families, _tallies(own, other, family_of, margin), strict=True))
        contests[name, rival] = Contest(overall, by_family)

    tests = {(pair, q): p for pair, contest in contests.items() for q, p in contest.p_values()}
    of_the_walk = {(pair, question) for pair, question in tests if comparison.papers_walk in pair}
    weights = {}
    for test in tests:
        if test in of_the_walk:
            weights[test] = _SHARE_OF_THE_PAPERS_WALK / len(of_the_walk)
        else:
            weights[test] = (1 - _SHARE_OF_THE_PAPERS_WALK) / (len(tests) - len(of_the_walk))
    passed = holm(tests, weights, _LEVEL)
    questions: dict[Pair, set[str]] = {pair: set() for pair in contests}
    for pair, question in passed:
        questions[pair].add(question)
    return {pair: contest.decided(questions[pair]) for pair, contest in contests.items()}
