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
    """Of one formula, or the medians over those of a family."""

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
    """A run that was killed may not say how far it got, but no other finished later than that."""
    sample = standings.comparison.sample(runs)
    is_limit = np.array([run.result.status in ("timeout", "unknown") for run in runs])
    is_silent = np.array([standings.words.of(run) is None for run in runs])
    ends = np.where(is_silent, sample.spent[sample.solved].max(initial=1), sample.spent)
    return RunLengths(np.where(sample.solved | is_limit, ends, np.inf), sample.solved)


def _of_one(scope: str, solver: str, lengths: RunLengths) -> Restarts:
    if not lengths.is_enough:  # it is harder than the others, and ranks last
        unknown = Estimate(math.inf, math.inf, math.inf), _UNKNOWN, Estimate(1, 1, math.inf)
        return Restarts(scope, solver, [lengths], *unknown, "unknown")
    ranges = lengths.tts99(), *lengths.cutoff_and_gain()
    tts99, cutoff, gain = map(Estimate._make, ranges)
    return Restarts(scope, solver, [lengths], tts99, cutoff, gain, lengths.shape())


def _of_family(scope: str, solver: str, parts: list[Restarts]) -> Restarts:
    def over(name: str, widens: bool) -> Estimate:
        columns = np.array([getattr(part, name) for part in parts], float).T
        values, lows, highs = map(Units(np.arange(len(parts)), False).median, columns)
        return Estimate(values.value, lows.low, highs.high) if widens else values

    [(shape, number)] = Counter(part.shape for part in parts).most_common(1)
    shape += f" on {number} of {len(parts)} formulas"
    estimates = over("tts99", False), over("cutoff", True), over("gain", True)
    return Restarts(scope, solver, [part.formulas[0] for part in parts], *estimates, shape)


def restarts(standings: Standings) -> Iterator[Restarts]:
    if len(standings.runs) < FEWEST_RUNS * len({run.instance.hash for run in standings.runs}):
        return
    seeded = {solver.name for solver in standings.results.solvers if solver.takes_seed}
    runs = (run for run in standings.runs if run.solver.name in seeded)
    known = standings.refutations
    for (family, solver), own in grouped(
        runs, lambda r: (r.instance.family, r.solver.name)
    ).items():
        parts = [
            _of_one(os.path.basename(instance.name), solver, lengths_of(standings, each))
            for instance, each in grouped(own, lambda run: run.instance).items()
            if len(each) >= FEWEST_RUNS and instance.hash not in known
        ]
        if len(parts) >= FEWEST_UNITS:
            parts = [_of_family(standings.families.names[family], solver, parts)]
        yield from (part for part in parts if part.tts99.value < math.inf)


def _gain(each: Restarts) -> str:
    return f"{wording.ratio(each.gain.value)} ({span(each.gain, wording.ratio)})"


def findings(standings: Standings, found: list[Restarts]) -> Iterator[Finding]:
    for each in found:
        unit = Unit.fitting([each.tts99.value], standings.metric)
        who = standings.name(each.solver) + f" on {each.scope}" * (
            len({f.scope for f in found}) > 1
        )
        typical = ", in the median over formulas" * (len(each.formulas) > 1)
        limit = f"; {count(each.unfinished, 'run')} hit a limit, so longer cutoffs are not judged"
        sentence = (
            f"For a 99% chance of a model (TTS99), {who} needs {unit.number(each.tts99.value)}"
            f" {unit.name} (95% interval {span(each.tts99, unit.number)}){typical}; its run lengths"
            f" are {each.shape}{limit * bool(each.unfinished)}."
        )
        details = {"shape": each.shape, "unfinished": each.unfinished}
        yield Finding(
            "tts99", each.solver, *each.tts99, scope=each.scope, sentence=sentence, details=details
        )

        baseline = " over restarting at the limit" * bool(each.unfinished)
        if each.cutoff.value < math.inf:
            sentence = (
                f"Restarting {who} every {unit.number(each.cutoff.value)} {unit.name}"
                f" ({span(each.cutoff, unit.number)}) gains a factor of"
                f" {_gain(each)}{baseline}{typical}."
            )
        else:
            most = each.gain.high or math.inf
            bound = f"; the gain is at most {wording.ratio(most)}×" * (most < math.inf)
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
    rows = [
        [
            *(
                standings.name(each.solver),
                each.scope,
                f"{each.unfinished:,}",
                unit.estimate(each.tts99),
            ),
            unit.number(each.cutoff.value) if each.cutoff.value < math.inf else "none",
            _gain(each),
        ]
        for each in found
    ]
    head = ["solver", "formulas", "unfinished", "TTS99", "best cutoff", "its gain"]
    legend = "A family's figures are medians over its formulas. Brackets hold 95% intervals."
    return Table(f"Run lengths, in {unit.name}", head, rows, legend=legend)
