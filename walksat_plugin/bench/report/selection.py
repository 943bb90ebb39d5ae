"""Choosing the part of a study that a report is about."""

from __future__ import annotations

from collections.abc import Iterable
from fnmatch import fnmatchcase

from walksat_plugin import quantities
from walksat_plugin.bench.records import METRICS, SOLVED, Results
from walksat_plugin.bench.report.wording import family_names


def _matching(kind: str, patterns: str | Iterable[str], names: dict[str, set[str]]) -> set[str]:
    """The keys with a name that is one of the patterns, or failing that, fits it."""
    chosen = set()
    for pattern in [patterns] if isinstance(patterns, str) else patterns:
        found = {key for key, own in names.items() if pattern in own}
        found = found or {
            k for k, own in names.items() if any(fnmatchcase(n, pattern) for n in own)
        }
        if not found:
            known = ", ".join(map(repr, list(names)[:30])) + ", ..." * (len(names) > 30)
            raise ValueError(f"there is no {kind} {pattern!r}, only {known}")
        chosen |= found
    return chosen or set(names)


def select(
    results: Results,
    *,
    solver: str | Iterable[str] = (),
    family: str | Iterable[str] = (),
    only: str | None = None,
    time_limit: float | str | None = None,
    metric: str | None = None,
) -> Results:
    """Some of the runs, or all of them seen in another way.

    `solver` and `family` take names, or patterns such as "uf*". `only` is "sat" or "unsat", as any
    solver found the instance to be. A lower `time_limit` counts slower runs as timeouts. With
    `metric="flips"`, solvers are compared by their flips, and those that count none are left out.
    """
    labels = _matching("solver", solver, {s.name: {s.name} for s in results.solvers})
    short = family_names(results)[0]
    families = _matching("family", family, {full: {full, name} for full, name in short.items()})
    runs = [r for r in results.runs if r.solver.name in labels and r.instance.family in families]
    if only is not None:
        quantities.one_of("only", only, SOLVED)
        known = {r.instance.hash for r in results.runs if r.result.status == only}
        runs = [
            r
            for r in runs
            if r.instance.hash in known or (only, r.instance.model) == ("sat", "planted")
        ]
    metric = quantities.one_of("metric", metric or results.metric, METRICS)
    if metric == "flips":
        counting = {run.solver.name for run in runs if run.result.flips is not None}
        counting -= {
            r.solver.name for r in runs if r.result.flips is None and r.result.status == "sat"
        }
        runs = [run for run in runs if run.solver.name in counting]
    if not runs:
        raise ValueError("no runs are left" + " that count flips" * (metric == "flips"))

    limits = results.limits
    if len(runs) < len(results.runs) and all(run.limits for run in runs):
        limits = limits.for_ranking(runs)
    if time_limit is not None:
        seconds = quantities.positive("time_limit", quantities.in_seconds(time_limit))
        if seconds > limits.seconds:
            raise ValueError(f"time_limit can only be lowered: the runs had {limits.seconds:g} s")
        runs = [run if run.limits else run._replace(limits=limits) for run in runs]
        limits = limits._replace(seconds=seconds)
    left = {run.solver.name for run in runs}
    solvers = [each for each in results.solvers if each.name in left]
    return results._replace(limits=limits, solvers=solvers, runs=runs, metric=metric)
