"""Run lengths over many seeds: the time to solution at 99%, and the best restart cutoff."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from walksat_plugin.bench.records import Run, grouped, shortest_names
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.claims.claim import Claim
from walksat_plugin.bench.report.findings.finding import as_claim
from walksat_plugin.bench.report.intervals import FEWEST_UNITS, Estimate, median_of_units
from walksat_plugin.bench.report.standings import Standings
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.wording import Unit, count, span
from walksat_plugin.run_lengths import UNKNOWN_SHAPE, RunLengths
from walksat_plugin.sampling import FEWEST_RUNS


class Restarts(NamedTuple):
    """A solver's figures on one formula, or their medians over the formulas of a family."""

    scope: str
    family: str
    solver: str
    formulas: list[RunLengths]
    tts99: Estimate
    cutoff: Estimate
    gain: Estimate
    shape: str

    @property
    def unfinished(self) -> int:
        return sum(each.unfinished for each in self.formulas)


def lengths_of(standings: Standings, runs: list[Run]) -> RunLengths:
    sample = standings.comparison.sample(runs)
    is_limit = np.array([run.result.status in ("timeout", "unknown") for run in runs])
    # A killed run may not say how far it got. It is taken to have outlasted every solved run.
    lacks_cost = np.array([standings.words.of(run) is None for run in runs])
    ends = np.where(lacks_cost, sample.spent[sample.solved].max(initial=1), sample.spent)
    return RunLengths(np.where(sample.solved | is_limit, ends, np.inf), sample.solved)


def _of_one(scope: str, family: str, solver: str, lengths: RunLengths) -> Restarts:
    if lengths.is_enough:
        ranges = lengths.tts99(), *lengths.cutoff_and_gain()
        shape = lengths.shape()
    else:  # too few runs finished for more than a lower bound
        tts99_range = math.inf, lengths.least_tts99(), math.inf
        ranges = tts99_range, (math.inf, 0, math.inf), (1, 1, math.inf)
        shape = UNKNOWN_SHAPE
    tts99, cutoff, gain = map(Estimate._make, ranges)
    return Restarts(scope, family, solver, [lengths], tts99, cutoff, gain, shape)


def _median_of(estimates: list[Estimate]) -> Estimate:
    """The median over formulas. Their values may all err to one side, so its interval is taken
    from the ends of their own intervals."""
    values, lows, highs = map(median_of_units, np.array(estimates, float).T)
    return Estimate(values.value, lows.low, highs.high)


def _of_family(scope: str, parts: list[Restarts]) -> Restarts:
    [(shape, number)] = Counter(part.shape for part in parts).most_common(1)
    if shape != UNKNOWN_SHAPE:
        shape += f" on {number} of {len(parts)} formulas"
    return parts[0]._replace(
        scope=scope,
        formulas=[part.formulas[0] for part in parts],
        tts99=_median_of([part.tts99 for part in parts]),
        cutoff=_median_of([part.cutoff for part in parts]),
        gain=_median_of([part.gain for part in parts]),
        shape=shape,
    )


def restarts(standings: Standings) -> Iterator[Restarts]:
    if len({run.seed for run in standings.runs}) < FEWEST_RUNS:
        return
    seeded = {solver.name for solver in standings.results.solvers if solver.takes_seed}
    runs = (run for run in standings.runs if run.solver.name in seeded)
    groups = grouped(runs, lambda run: (run.instance.family, run.solver.name))
    names = shortest_names({run.instance.name for run in standings.runs})
    for (family, solver), own in groups.items():
        parts = [
            _of_one(names[instance.name], family, solver, lengths_of(standings, each))
            for instance, each in grouped(own, lambda run: run.instance).items()
            if len(each) >= FEWEST_RUNS and instance.hash not in standings.refutations
        ]
        if len(parts) >= FEWEST_UNITS:
            parts = [_of_family(standings.families.names[family], parts)]
        yield from parts


def _gain(each: Restarts) -> str:
    return f"{wording.ratio(each.gain.value)} ({span(each.gain, wording.ratio)})"


def _typical(each: Restarts) -> str:
    if len(each.formulas) == 1:
        return ""
    return f", in the median over {len(each.formulas):,} formulas"


def _tts99_sentence(each: Restarts, who: str, unit: Unit) -> str:
    sentence = (
        f"For a 99% chance of a model (TTS99), {who} needs {unit.number(each.tts99.value)}"
        f" {unit.name} (95% interval {span(each.tts99, unit.number)}){_typical(each)}"
    )
    if each.shape == UNKNOWN_SHAPE:
        sentence += "; the runs cannot tell whether their lengths are exponential"
    else:
        sentence += f"; its run lengths are {each.shape}"
    if each.unfinished:
        sentence += (
            f"; {count(each.unfinished, 'run')} hit a limit, so longer cutoffs are not judged"
        )
    return f"{sentence}."


def _cutoff_sentence(each: Restarts, who: str, unit: Unit) -> str:
    baseline = " over restarting at the limit" if each.unfinished else ""
    if each.cutoff.value < math.inf:
        return (
            f"Restarting {who} every {unit.number(each.cutoff.value)} {unit.name}"
            f" ({span(each.cutoff, unit.number)}) gains a factor of"
            f" {_gain(each)}{baseline}{_typical(each)}."
        )
    runs = count(sum(len(formula.lengths) for formula in each.formulas), "run")
    sentence = f"In {runs}, restarts are not shown to help {who}{baseline}"
    most = each.gain.high or math.inf
    if most < math.inf:
        sentence += f"; the gain is at most {wording.ratio(most)}×{_typical(each)}"
    return f"{sentence}."


def claims(standings: Standings, found: list[Restarts]) -> Iterator[Claim]:
    for each in found:
        if each.tts99.value == math.inf:
            continue
        unit = Unit.fitting([each.tts99.value], standings.metric)
        who = standings.name(each.solver)
        covers_all = len(each.formulas) == standings.formula_count
        if not covers_all or len(standings.families.names) > 1:
            who += f" on {each.scope}"
        about = [each.family], each.scope
        sentence = _tts99_sentence(each, who, unit)
        details: dict[str, Any] = {"shape": each.shape, "unfinished": each.unfinished}
        yield as_claim("tts99", each.solver, each.tts99, *about, sentence, **details)
        sentence = _cutoff_sentence(each, who, unit)
        details = {"gain": each.gain, "unfinished": each.unfinished}
        yield as_claim("cutoff", each.solver, each.cutoff, *about, sentence, **details)


def table(standings: Standings, found: list[Restarts]) -> Table:
    unit = Unit.fitting((each.tts99.value for each in found), standings.metric)
    rows = []
    for each in found:
        name = standings.name(each.solver)
        tts99 = unit.estimate(each.tts99)
        if each.tts99.value == math.inf:
            tts99 = "too few solved"
        cutoff = "none shown"
        if each.cutoff.value < math.inf:
            cutoff = unit.number(each.cutoff.value)
        rows.append([name, each.scope, f"{each.unfinished:,}", tts99, cutoff, _gain(each)])
    head = ["solver", "formulas", "unfinished", "TTS99", "best cutoff", "its gain"]
    legend = (
        "A family's figures are medians over its formulas. Brackets hold 95% intervals."
        f" Formulas with no model, or with fewer than {FEWEST_RUNS} seeds, are left out."
    )
    return Table(f"Run lengths, in {unit.name}", head, rows, legend=legend)
