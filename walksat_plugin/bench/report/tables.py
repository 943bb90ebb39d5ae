"""The report's tables and notes as plain text, for the terminal and the page alike."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from typing import NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from walksat_plugin.bench.records import SOLVED, Results, Run, grouped
from walksat_plugin.bench.report.statistics import (
    Estimate,
    Score,
    Summary,
    median,
    time_of,
)
from walksat_plugin.files import printable

WHAT_IS_COUNTED = (
    "Times are wall time. Search timing: taking in the clauses and solving, on one core unless"
    " given threads. Process timing: from the file to the written answer; PySAT solvers are charged"
    " the launch of an empty program in place of Python's start."
    " Every model is checked, off the clock; UNSAT is only checked against the models found."
    " PAR-2 charges an unsolved run twice the time limit, and medians rank it last."
    " Brackets hold 95% bootstrap intervals over instances."
)
_MOST_LISTED = 20


class Table(NamedTuple):
    title: str
    head: list[str]
    rows: list[list[str]]


def duration(seconds: float) -> str:
    if seconds == math.inf:
        return "unsolved"
    return (
        f"{seconds:.0f}"
        if seconds >= 999.5
        else f"{seconds:.3g}"
        if seconds >= 1e-4
        else f"{seconds:.6f}"
    )


def _interval(estimate: Estimate, show: Callable[[float], str]) -> str:
    if estimate.low is None or estimate.high is None or estimate.low == math.inf:
        return show(estimate.value)
    return f"{show(estimate.value)} [{show(estimate.low)}, {show(estimate.high)}]"


def _score_row(score: Score) -> list[str]:
    counts = ((name.upper() if name == "wrong" else name, n) for name, n in score.outcomes.items())
    return [
        score.solver,
        f"{score.solved}/{score.runs}, " + _interval(score.solved_share, "{:.0%}".format),
        _interval(score.par2, duration),
        _interval(score.median_seconds, duration),
        ", ".join(f"{count} {name}" for name, count in counts if count),
    ]


def _family_cell(runs: list[Run]) -> str:
    if not runs:
        return "no runs"
    solved, wrong = sum(r.is_solved for r in runs), any(r.result.status == "wrong" for r in runs)
    middle = median(map(time_of, runs))
    return (
        f"{solved}/{len(runs)}" + f"  {duration(middle)} s" * (middle < math.inf) + " WRONG" * wrong
    )


def _family_table(results: Results) -> Table:
    def order(run: Run) -> tuple[object, ...]:
        of = run.instance
        return (of.model, of.k, of.variables, of.density) if of.model else ("~", of.family)

    names = [solver.name for solver in results.solvers]
    rows = []
    for family, runs in grouped(
        sorted(results.runs, key=order), lambda r: r.instance.family
    ).items():
        by_solver = grouped(runs, lambda run: run.solver.name)
        rows.append([family, *(_family_cell(by_solver.get(name, [])) for name in names)])
    return Table("Solved runs and median time, by family", ["family", *names], rows)


def tables(results: Results, summary: Summary) -> list[Table]:
    scores = [*summary.scores, *filter(None, [summary.virtual_best])]
    head = ["solver", "solved", "PAR-2 (s)", "median (s)", "outcomes"]
    duels = [
        [*map(str, duel[:5]), _interval(duel.lead, "{:+.0%}".format)] for duel in summary.duels
    ]
    candidates = [
        _family_table(results.censored()),
        Table(f"Scores under {results.limits}", head, list(map(_score_row, scores))),
        Table("Head to head", ["solver", "against", "wins", "losses", "ties", "lead"], duels),
    ]
    return [table for table in candidates if table.rows]


def _at_most(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LISTED
    return lines[:_MOST_LISTED] + [f"... and {more} more"] * (more > 0)


def wrong_answers(results: Results) -> list[str]:
    return _at_most(
        [
            f"WRONG: {run.solver.name} on {run.instance.name}, seed {run.seed}: {run.result.detail}"
            for run in results.runs
            if run.result.status == "wrong"
        ]
    )


def caveats(results: Results, summary: Summary) -> list[str]:
    notes = []
    if not summary.is_paired:
        notes.append("The solvers have no run in common, so their scores cannot be compared.")
    if summary.left_out:
        notes.append(f"Scores leave out {summary.left_out} runs that not every solver has made.")
    by_timing = grouped(results.solvers, lambda solver: solver.timing)
    if len(by_timing) > 1:
        names = ", ".join(solver.name for solver in by_timing["process"])
        notes.append(f"Timings differ: only {names} paid for a process and for reading the file.")
    if len(limits := {run.limits or results.limits for run in results.runs}) > 1:
        notes.append(
            f"Runs had {len(limits)} sets of limits, and are ranked under {results.limits}."
        )
    for reason, paths in grouped(
        results.left_out_files, results.left_out_files.__getitem__
    ).items():
        notes.append(
            f"Left out, as {reason}: {', '.join(paths[:5])}"
            + f" and {len(paths) - 5} more" * (len(paths) > 5)
        )
    if (machines := len({run.machine for run in results.runs})) > 1:
        notes.append(f"The runs come from {machines} kinds of machine, whose times may differ.")
    mishaps = Counter(
        (run.solver.name, run.result.status, run.result.detail)
        for run in results.runs
        if run.result.detail and run.result.status not in (*SOLVED, "wrong")
    )
    return notes + _at_most(
        [f"{s}, {n} × {status}: {why}" for (s, status, why), n in mishaps.items()]
    )


def print_tables(
    shown: Iterable[Table], notes: Iterable[str] = (), alarms: Iterable[str] = ()
) -> None:
    """Alarms come last, where the eye rests. Names are never read as markup."""
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = 10_000
    for title, head, rows in shown:
        table = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for heading in head:
            table.add_column(Text(printable(heading)), overflow="fold")
        for row in rows:
            table.add_row(*(Text(printable(cell)) for cell in row))
        console.print(Text(title, "bold"), table, "", sep="\n")
    for style, lines in (("none", notes), ("bold white on red", alarms)):
        for line in lines:
            console.print(Text(printable(line), style))


def print_report(results: Results, summary: Summary) -> None:
    notes = [WHAT_IS_COUNTED, *caveats(results, summary)]
    print_tables(tables(results, summary), notes, wrong_answers(results))
