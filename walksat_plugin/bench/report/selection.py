"""Choosing the part of a study that a report is about."""

from __future__ import annotations

from collections.abc import Iterable

from walksat_plugin._base import quantities
from walksat_plugin.bench.naming import FamilyNames, matching
from walksat_plugin.bench.records import SOLVED, Results, Run, known_statuses
from walksat_plugin.bench.report.aliases import Aliases
from walksat_plugin.bench.report.metrics import METRICS
from walksat_plugin.bench.report.wording import count, listed


def _only(status: str, runs: list[Run], known: dict[str, str], omissions: list[str]) -> list[Run]:
    formulas = {run.instance.hash for run in runs}
    left_out = {formula for formula in formulas if known.get(formula) != status}
    if left_out:
        text = f"--only {status} leaves out {len(left_out):,} of {count(len(formulas), 'formula')}"
        if status == "sat":
            wanted, opposite = "satisfiable", "unsatisfiable"
        else:
            wanted, opposite = "unsatisfiable", "satisfiable"
        undecided = left_out - known.keys()
        if not undecided:
            text += f", which are {opposite}"
        elif undecided == left_out:
            text += f"; nobody decided them, so they may be {wanted}"
        else:
            text += f"; nobody decided {len(undecided):,} of them, so they may be {wanted}"
        omissions.append(f"{text}.")
    return [run for run in runs if run.instance.hash not in left_out]


def _measured(name: str, runs: list[Run], omissions: list[str]) -> list[Run]:
    """The runs of the solvers that report this metric."""
    metric = METRICS[name]
    having = {run.solver.name for run in runs if metric.of(run) is not None}
    having -= {run.solver.name for run in runs if metric.of(run) is None and run.is_solved}
    if not metric.is_count:  # a run that was killed has no such time, and needs none
        solving = {run.solver.name for run in runs if run.is_solved}
        having |= {run.solver.name for run in runs} - solving
    lacking = [n for n in dict.fromkeys(run.solver.name for run in runs) if n not in having]
    if lacking:
        text = f"--metric {name} leaves out {listed(lacking)}, for lack of {metric.noun}."
        if name == "flips":
            text += " A program reports them as 'c flips: N'."
        omissions.append(text)
    return [run for run in runs if run.solver.name in having]


def _focused(focus: str, results: Results, left: set[str]) -> str:
    """The label of the one solver with this name, which may be the short one of a report."""
    if not isinstance(focus, str):
        raise TypeError(f"focus must be a solver's name, not {type(focus).__name__}")
    kept = [solver for solver in results.solvers if solver.name in left]
    short = Aliases(results.solvers).short | Aliases(kept).short
    names = {each.name: [each.name, short.get(each.name, each.name)] for each in results.solvers}
    found = sorted(matching("solver", focus, names))
    if len(found) > 1:
        raise ValueError(f"the focus {focus!r} could be {listed(found)}; name one of them")
    if found[0] not in left:
        raise ValueError(f"the focus {found[0]!r} is among the solvers that are left out")
    return found[0]


def select(
    results: Results,
    *,
    solver: str | Iterable[str] = (),
    family: str | Iterable[str] = (),
    only: str | None = None,
    time_limit: float | str | None = None,
    metric: str | None = None,
    focus: str | None = None,
) -> Results:
    """Some of the runs, or all of them seen in another way.

    `solver` and `family` take names, or patterns such as "uf*". `only` is "sat" or "unsat", as any
    solver found the instance to be. A lower `time_limit` counts slower runs as timeouts. `metric`
    is "seconds", "flips", "conflicts", "cpu", or "solve" for the time without loading. Solvers that
    lack that measure are left out. `focus` names the solver that the verdict is about.
    """
    all_labels = {each.name: [each.name] for each in results.solvers}
    labels = matching("solver", solver, all_labels) or set(all_labels)
    names = FamilyNames(run.instance for run in results.runs)
    families = names.matching(family) or set(names.names)
    runs = [r for r in results.runs if r.solver.name in labels and r.instance.family in families]
    omissions = list(results.omissions)
    other_solvers = [each.name for each in results.solvers if each.name not in labels]
    if other_solvers:
        omissions.append(f"--solver leaves out {listed(other_solvers)}.")
    other_families = [name for full, name in names.names.items() if full not in families]
    if other_families:
        omissions.append(f"--family leaves out {listed(other_families)}.")
    if only is not None:
        status = quantities.one_of("only", only, SOLVED)
        runs = _only(status, runs, known_statuses(results), omissions)
    metric = quantities.one_of("metric", metric or results.metric, tuple(METRICS))
    if metric != "seconds":
        runs = _measured(metric, runs, omissions)
    if not runs:
        if metric == "seconds":
            raise ValueError("no runs are left")
        raise ValueError(f"no runs are left that count {METRICS[metric].noun}")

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
    if focus is not None:
        focus = _focused(focus, results, left)
    elif results.focus in left:
        focus = results.focus
    view = {"metric": metric, "omissions": tuple(omissions), "focus": focus}
    return results._replace(limits=limits, solvers=solvers, runs=runs, **view)
