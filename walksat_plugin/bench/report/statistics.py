"""Scores and paired comparisons."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from walksat_plugin.bench.records import OUTCOMES, Results, Run, grouped
from walksat_plugin.bench.report.comparison import Comparison, Sample
from walksat_plugin.bench.report.intervals import FEWEST_UNITS, Estimate, Units, holm
from walksat_plugin.extensible import Extensible

__all__ = ["Duel", "Estimate", "Score", "Summary", "summarise"]

VIRTUAL_BEST = "virtual best"

# The chance that a report calls any identical solvers different: overall, or on some family.
_OVERALL_LEVEL, _FAMILY_LEVEL = 0.04, 0.01
_FEWEST_FOR_A_FAMILY = 8  # fewer instances cannot reach its level


class _Score(NamedTuple):
    solver: str
    runs: int
    outcomes: dict[str, int]  # over all of the solver's runs, whether compared or not
    solved: int
    solved_share: Estimate
    par2: Estimate
    median_seconds: Estimate  # infinite if half are unsolved; in flips under that metric


class Score(Extensible, _Score):
    """How well one solver did."""

    rank: int | None = None  # by PAR-2, from 1; None for a solver that lacks runs and is set apart
    withheld: str = ""  # why an interval is missing


class _Duel(NamedTuple):
    solver: str
    rival: str
    wins: int
    losses: int
    ties: int
    lead: Estimate  # (wins - losses) / runs


class Duel(Extensible, _Duel):
    """One solver against another, on the runs that both made."""

    winner: str | None = None  # None if it is too close to call
    family_winners: dict[str, str] | None = None  # on those families where there is one
    speedup: Estimate | None = None  # the rival's cost over the solver's
    average: str = "geometric mean"  # or "median", if each failed where the other did not
    bound: str = ""  # "at least" or "at most", if unsolved runs hide the true speed-up
    withheld: str = ""


class _Summary(NamedTuple):
    scores: list[Score]
    virtual_best: Score | None
    duels: list[Duel]
    left_out: int  # runs that take no part in the comparison
    is_paired: bool  # False if no two solvers can be compared, and each is scored on its own


class Summary(Extensible, _Summary):
    """What the runs show: a score for each solver, and a duel for each pair."""

    metric: str = "seconds"


def _too_few(units: Units) -> str:
    if units.count >= FEWEST_UNITS:
        return ""
    if units.count == 1 and not units.are_seeds:
        return "repeats of a solver that takes no seed, on one instance, are a single observation"
    return f"it takes {FEWEST_UNITS} instances, or one with {FEWEST_UNITS} seeds"


def score_of(name: str, sample: Sample, all_runs: Sequence[Run] = ()) -> Score:
    units, counts = sample.units, Counter(run.result.status for run in all_runs)
    return Score(
        name,
        len(sample.runs),
        {outcome: counts[outcome] for outcome in OUTCOMES},
        int(sample.solved.sum()),
        units.bounded_mean(sample.solved, 0, 1),
        units.mean_cost(sample.penalised, 2 * sample.limit),
        units.median(sample.costs),
        withheld=_too_few(units),
    )


def _virtual_best(comparison: Comparison) -> Score:
    """A solver for each instance, not for each seed: nobody can know a lucky seed beforehand."""
    samples = list(comparison.compared.values())
    instances = samples[0].instances
    best = np.argmin([np.bincount(instances, sample.penalised) for sample in samples], axis=0)
    runs = [samples[chosen].runs[case] for case, chosen in enumerate(best[instances].tolist())]
    score = score_of(VIRTUAL_BEST, comparison.sample(runs), [r for r in runs if r.is_solved])
    bare = {n: Estimate(getattr(score, n).value, None, None) for n in _Score._fields[4:]}
    return score._replace(**bare, withheld="it is chosen after the fact, which flatters it")


class Speedup(NamedTuple):
    speedup: Estimate | None = None
    average: str = "geometric mean"
    bound: str = ""
    withheld: str = ""


def speedup(own: Sample, other: Sample, among: NDArray[np.intp] | None = None) -> Speedup:
    """On the runs that either solved. Where both fail on some, only the median has a bound."""
    cases = np.arange(len(own.runs)) if among is None else among
    if not len(cases := cases[(own.solved | other.solved)[cases]]):
        return Speedup(withheld="neither solved a run")
    fails, other_fails = (np.count_nonzero(~each.solved[cases]) for each in (own, other))
    if fails > other_fails:
        found = speedup(other, own, among)
        return found._replace(
            speedup=found.speedup and found.speedup.inverse(), bound="at most" * bool(found.bound)
        )
    is_one_instance = not own.instances.any() or among is not None
    units = Units(own.instances[cases], is_one_instance and (own.is_random or other.is_random))
    ratios = other.at_least[cases] / own.costs[cases]
    value, low, high = units.median(ratios) if fails else units.geometric_mean(ratios)
    if not value:
        return Speedup(withheld="each failed on half of the runs")
    estimate = Estimate(value, low, math.inf if other_fails and high is not None else high)
    average = "median" if fails else "geometric mean"
    return Speedup(estimate, average, "at least" * bool(other_fails), _too_few(units))


def family_cases(sample: Sample) -> dict[str, NDArray[np.intp]]:
    by_family = grouped(range(len(sample.runs)), lambda case: sample.runs[case].instance.family)
    return {family: np.array(cases) for family, cases in by_family.items()}


def _duels(comparison: Comparison) -> Iterator[Duel]:
    first = next(iter(comparison.compared.values()))
    families = {
        family: (cases, units)
        for family, cases in family_cases(first).items()
        if len(cases) < len(first.runs)
        and (units := Units(first.instances[cases], False)).count >= _FEWEST_FOR_A_FAMILY
    }
    duels, overall, local = [], [], []
    for (name, own), (rival, other) in itertools.combinations(comparison.compared.items(), 2):
        leads, units = comparison.leads(own, other), (own if own.is_random else other).units
        counts = [int((leads == outcome).sum()) for outcome in (1, -1, 0)]
        facts = speedup(own, other)._asdict()
        duels.append(Duel(name, rival, *counts, units.bounded_mean(leads, -1, 1), **facts))
        overall.append(units.sign_test(leads))
        local += [within.sign_test(leads[cases]) for cases, within in families.values()]

    def sides(tests: list[tuple[int, float]], level: float) -> Iterator[int]:
        passed = holm([chance for _, chance in tests], level)
        return (side * is_sure for (side, _), is_sure in zip(tests, passed, strict=True))

    on_families = sides(local, _FAMILY_LEVEL)
    level = _OVERALL_LEVEL + _FAMILY_LEVEL * (not families)
    for duel, side in zip(duels, sides(overall, level), strict=True):
        names = {1: duel.solver, -1: duel.rival}
        winners = {f: names[s] for f, s in zip(families, on_families, strict=False) if s}
        yield duel._replace(winner=names.get(side), family_winners=winners)


def summary_of(comparison: Comparison) -> Summary:
    compared, runs_of = comparison.compared, comparison.runs_of
    samples = compared | comparison.apart
    scores = {name: score_of(name, samples[name], runs_of[name]) for name in comparison.missing}
    values = sorted(scores[name].par2.value for name in compared)
    for name in compared:
        scores[name] = scores[name]._replace(rank=values.index(scores[name].par2.value) + 1)
    left_out = len(comparison.results.runs) - len(comparison.cases) * len(compared)
    is_contest = len(compared) > 1
    return Summary(
        list(scores.values()),
        _virtual_best(comparison) if is_contest else None,
        list(_duels(comparison)) if is_contest else [],
        left_out,
        is_contest or len(scores) == 1,
        metric=comparison.metric,
    )


def summarise(results: Results) -> Summary:
    """Scores and duels. A solver that lacks runs is scored on its own, and has no rank."""
    return summary_of(Comparison(results)) if results.runs else Summary([], None, [], 0, True)
