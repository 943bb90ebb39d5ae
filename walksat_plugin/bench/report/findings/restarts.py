"""Run lengths over many seeds: the time to solution at 99%, and the best restart cutoff."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from walksat_plugin.bench.records import Run, grouped
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.findings.finding import Finding
from walksat_plugin.bench.report.intervals import FEWEST_UNITS, Estimate, Units
from walksat_plugin.bench.report.standings import Standings
from walksat_plugin.bench.report.table import Table
from walksat_plugin.bench.report.wording import Unit, count, span
from walksat_plugin.run_lengths import RunLengths
from walksat_plugin.sampling import FEWEST_RUNS

_UNKNOWN = Estimate(math.inf, 0, math.inf)


class Restarts(NamedTuple):
    """A solver's figures on one formula, or their medians over the formulas of a family."""

    scope: str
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


def _of_one(scope: str, solver: str, lengths: RunLengths) -> Restarts:
    if not lengths.is_enough:  # too few runs finished, so it counts as its family's hardest
        unknown = Estimate(math.inf, math.inf, math.inf), _UNKNOWN, Estimate(1, 1, math.inf)
        return Restarts(scope, solver, [lengths], *unknown, "unknown")
    ranges = lengths.tts99(), *lengths.cutoff_and_gain()
    tts99, cutoff, gain = map(Estimate._make, ranges)
    return Restarts(scope, solver, [lengths], tts99, cutoff, gain, lengths.shape())


def _of_family(scope: str, solver: str, parts: list[Restarts]) -> Restarts:
    def median_of(name: str, widens: bool) -> Estimate:
        """With `widens`, the interval also allows for each formula's own interval."""
        columns = np.array([getattr(part, name) for part in parts], float).T
        values, lows, highs = map(Units(np.arange(len(parts)), False).median, columns)
        if widens:
            return Estimate(values.value, lows.low, highs.high)
        return values

    [(shape, number)] = Counter(part.shape for part in parts).most_common(1)
    shape += f" on {number} of {len(parts)} formulas"
    tts99 = median_of("tts99", widens=False)
    cutoff = median_of("cutoff", widens=True)
    gain = median_of("gain", widens=True)
    return Restarts(scope, solver, [part.formulas[0] for part in parts], tts99, cutoff, gain, shape)


def restarts(standings: Standings) -> Iterator[Restarts]:
    if len(standings.runs) < FEWEST_RUNS * len({run.instance.hash for run in standings.runs}):
        return
    seeded = {solver.name for solver in standings.results.solvers if solver.takes_seed}
    runs = (run for run in standings.runs if run.solver.name in seeded)
    groups = grouped(runs, lambda run: (run.instance.family, run.solver.name))
    for (family, solver), own in groups.items():
        parts = [
            _of_one(os.path.basename(instance.name), solver, lengths_of(standings, each))
            for instance, each in grouped(own, lambda run: run.instance).items()
            if len(each) >= FEWEST_RUNS and instance.hash not in standings.refutations
        ]
        if len(parts) >= FEWEST_UNITS:
            parts = [_of_family(standings.families.names[family], solver, parts)]
        yield from (part for part in parts if part.tts99.value < math.inf)


def _gain(each: Restarts) -> str:
    return f"{wording.ratio(each.gain.value)} ({span(each.gain, wording.ratio)})"


def findings(standings: Standings, found: list[Restarts]) -> Iterator[Finding]:
    has_several_scopes = len({each.scope for each in found}) > 1
    for each in found:
        unit = Unit.fitting([each.tts99.value], standings.metric)
        who = standings.name(each.solver)
        if has_several_scopes:
            who += f" on {each.scope}"
        typical = ""
        if len(each.formulas) > 1:
            typical = ", in the median over formulas"
        caveat = baseline = ""
        if each.unfinished:
            unfinished = count(each.unfinished, "run")
            caveat = f"; {unfinished} hit a limit, so longer cutoffs are not judged"
            baseline = " over restarting at the limit"
        sentence = (
            f"For a 99% chance of a model (TTS99), {who} needs {unit.number(each.tts99.value)}"
            f" {unit.name} (95% interval {span(each.tts99, unit.number)}){typical}; its run lengths"
            f" are {each.shape}{caveat}."
        )
        details = {"shape": each.shape, "unfinished": each.unfinished}
        yield Finding(
            "tts99", each.solver, *each.tts99, scope=each.scope, sentence=sentence, details=details
        )

        if each.cutoff.value < math.inf:
            sentence = (
                f"Restarting {who} every {unit.number(each.cutoff.value)} {unit.name}"
                f" ({span(each.cutoff, unit.number)}) gains a factor of"
                f" {_gain(each)}{baseline}{typical}."
            )
        else:
            most = each.gain.high or math.inf
            bound = ""
            if most < math.inf:
                bound = f"; the gain is at most {wording.ratio(most)}×"
            sentence = f"Restarts are not shown to help {who}{baseline}{bound}."
        details = {"gain": each.gain, "unfinished": each.unfinished}
        yield Finding(
            "cutoff",
            each.solver,
            *each.cutoff,
            scope=each.scope,
            sentence=sentence,
            details=details,
        )


def table(standings: Standings, found: list[Restarts]) -> Table:
    unit = Unit.fitting((each.tts99.value for each in found), standings.metric)
    rows = []
    for each in found:
        name = standings.name(each.solver)
        tts99 = unit.estimate(each.tts99)
        cutoff = "none"
        if each.cutoff.value < math.inf:
            cutoff = unit.number(each.cutoff.value)
        rows.append([name, each.scope, f"{each.unfinished:,}", tts99, cutoff, _gain(each)])
    head = ["solver", "formulas", "unfinished", "TTS99", "best cutoff", "its gain"]
    legend = "A family's figures are medians over its formulas. Brackets hold 95% intervals."
    return Table(f"Run lengths, in {unit.name}", head, rows, legend=legend)
