"""Scores and paired comparisons."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from walksat_plugin._base.extensible import Extensible
from walksat_plugin.bench.records import OUTCOMES, Run
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.comparison import Comparison, Sample
from walksat_plugin.bench.report.contests import Contest, Pair
from walksat_plugin.bench.report.findings.finding import Finding
from walksat_plugin.bench.report.intervals import FEWEST_UNITS, Estimate, Units

__all__ = ["Claim", "Duel", "Estimate", "Finding", "Score", "Summary"]

VIRTUAL_BEST = "virtual best"


class _Score(NamedTuple):
    solver: str
    runs: int
    outcomes: dict[str, int]  # over all of the solver's runs, whether compared or not
    solved: int
    solved_share: Estimate
    par2: Estimate
    median_seconds: Estimate  # infinite if half are unsolved; in the report's metric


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

    winner: str | None = None  # who solves more; else who is faster, unless it solved fewer
    family_winners: dict[str, str] | None = None  # on those families where there is one
    speedup: Estimate | None = None  # the rival's cost over the solver's, where both solved
    average: str = "geometric mean"  # of the speed-up; always this
    bound: str = ""  # always empty: no unsolved run enters the speed-up
    withheld: str = ""  # why the speed-up or its interval is missing
    solves_more: str | None = None  # None unless a test shows it
    faster: str | None = None  # where both solve, in the report's metric
    # "solves more", "is faster", "about as fast" or "too few formulas": the first that holds
    conclusion: str = "too few formulas"  # of either solver; `solves_more` and `faster` say which
    only_solver: int = 0  # runs that it solved and the rival did not
    only_rival: int = 0


class _Summary(NamedTuple):
    scores: list[Score]
    virtual_best: Score | None
    duels: list[Duel]
    left_out: int  # runs that take no part in the comparison
    is_paired: bool  # False if no two solvers can be compared, and each is scored on its own


class Summary(Extensible, _Summary):
    """What the runs show: a score for each solver, a duel for each pair, and the claims."""

    metric: str = "seconds"
    findings: Sequence[Finding] = ()
    claims: Sequence[Claim] = ()  # all that a report states, findings included


def _why_withheld(units: Units) -> str:
    if units.count >= FEWEST_UNITS:
        return ""
    if units.count == 1 and not units.are_seeds:
        return "repeats of a solver that takes no seed, on one formula, are a single observation"
    return f"it takes {FEWEST_UNITS} formulas, or one with {FEWEST_UNITS} seeds"


def score_of(name: str, sample: Sample, all_runs: Sequence[Run] = ()) -> Score:
    units = sample.units
    counts = Counter(run.result.status for run in all_runs)
    return Score(
        name,
        len(sample.runs),
        {outcome: counts[outcome] for outcome in OUTCOMES},
        int(sample.solved.sum()),
        units.bounded_mean(sample.solved, 0, 1),
        sample.par2(),
        units.median(sample.costs),
        withheld=_why_withheld(units),
    )


def _virtual_best(comparison: Comparison) -> Score:
    """A solver for each instance, not for each seed: nobody can know a lucky seed beforehand."""
    samples = list(comparison.compared.values())
    instances = samples[0].instances
    best = np.argmin([np.bincount(instances, sample.penalised) for sample in samples], axis=0)
    runs = [samples[chosen].runs[case] for case, chosen in enumerate(best[instances].tolist())]
    score = score_of(VIRTUAL_BEST, comparison.sample(runs), [r for r in runs if r.is_solved])
    return score._replace(
        solved_share=Estimate(score.solved_share.value, None, None),
        par2=Estimate(score.par2.value, None, None),
        median_seconds=Estimate(score.median_seconds.value, None, None),
        withheld="it is chosen after the fact, which flatters it",
    )


def duel_of(comparison: Comparison, pair: Pair, contest: Contest) -> Duel:
    pairing = comparison.pairing(*pair)
    own, other, units = pairing.own, pairing.other, pairing.units
    leads = pairing.leads()
    wins, losses, ties = (int((leads == outcome).sum()) for outcome in (1, -1, 0))
    tally = contest.overall
    names = {1: pair[0], -1: pair[1]}
    withheld = ""
    if pairing.horizon.clock and tally.units_timed < FEWEST_UNITS <= units.count:
        withheld = f"the clock ended a run; raise {pairing.horizon.clock}"
    elif not tally.units_timed:
        withheld = "no run was solved by both"
    elif tally.units_timed < FEWEST_UNITS:
        withheld = _why_withheld(units) or f"it takes {FEWEST_UNITS} formulas that both solved"
    if tally.solves_more:
        conclusion = "solves more"
    elif tally.faster:
        conclusion = "is faster"
    elif tally.is_about_as_fast:
        conclusion = "about as fast"
    else:
        conclusion = "too few formulas"
    return Duel(
        *pair,
        wins,
        losses,
        ties,
        units.bounded_mean(leads, -1, 1),
        winner=names.get(tally.winner),
        family_winners={f: names[t.winner] for f, t in contest.families.items() if t.winner},
        speedup=tally.speedup,
        withheld=withheld,
        solves_more=names.get(tally.solves_more),
        faster=names.get(tally.faster),
        conclusion=conclusion,
        only_solver=int((own.solved & ~other.solved).sum()),
        only_rival=int((other.solved & ~own.solved).sum()),
    )


def summary_of(comparison: Comparison, contests: dict[Pair, Contest]) -> Summary:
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
        [duel_of(comparison, pair, contest) for pair, contest in contests.items()],
        left_out,
        is_contest or len(scores) == 1,
        metric=comparison.metric,
    )
