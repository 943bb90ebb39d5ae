"""A report's small print: what is counted, and what was withheld or left out."""

from __future__ import annotations

from collections import Counter

from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.wording import at_most, listed


def what_is_counted(study: Study) -> str:
    costs = (
        "Times are wall time. Search timing counts taking in the clauses and solving. Process"
        " timing runs from the file to the written answer; PySAT solvers are charged the launch of"
        " an empty program in place of Python's start."
    )
    if study.words.is_count:
        noun = study.words.noun
        if study.comparison.flip_limit:
            which = "the lowest flip limit that ended a run"
        else:
            which = f"the most {noun} of any run"
        costs = f"Costs are {noun}, and a run with none counts as one."
        costs += f" The limit is {which}, {study.comparison.limit:,}."
    elif study.metric == "cpu":
        costs = "Times are CPU time, of all threads and processes. The limit is on wall time."
    elif study.metric == "solve":
        costs = "Times are wall time without taking in the clauses. The limit is on the whole run."
    grid = ""
    if study.grid and study.rivals:
        grid = (
            " A lead for every k and n is tested at each density, and for each k and n. The map"
            " has tests of its own, which allow one false cell in twenty."
        )
    return (
        f"{costs} Every model is checked. An UNSAT answer is confirmed by unit propagation, a"
        " second solver or a proof. PAR-2 is the mean, with an unsolved run charged twice the"
        " limit. A ratio is the geometric mean over the runs that both solved. Brackets hold 95%"
        " intervals. Conclusions come from a sign test of who solves more and a t-test of the"
        f" ratio, corrected for the number of pairs and families.{grid}"
    )


def notes(study: Study) -> list[str]:
    scores = list(study.summary.scores)
    if study.summary.virtual_best:
        scores.append(study.summary.virtual_best)
    lines = [what_is_counted(study)] + [
        f"Intervals are withheld for {study.names(score.solver for score in own)}: {reason}."
        for reason, own in grouped(scores, lambda score: score.withheld).items()
        if reason
    ]
    mishaps = Counter(
        (study.name(run.solver.name), run.result.status, run.result.detail)
        for run in study.runs
        if run.result.detail and run.result.status != "wrong"
    )
    lines += at_most([f"{s}, {n} × {status}: {why}" for (s, status, why), n in mishaps.items()])
    lines += at_most([f"Left out {name}: undecided." for name in study.results.undecided])
    left_out = study.results.left_out_files
    by_reason = grouped(left_out, left_out.__getitem__).items()
    return lines + at_most([f"Left out {listed(paths)}: {reason}." for reason, paths in by_reason])
