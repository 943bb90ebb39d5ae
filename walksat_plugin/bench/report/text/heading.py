"""The line that says what a study was."""

from __future__ import annotations

import math

from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.report import wording
from walksat_plugin.bench.report.study import Study
from walksat_plugin.bench.report.wording import count


def _extent(study: Study, families: int) -> str:
    """Such as "5 densities", or for a whole grid, "4 widths × 2 sizes × 6 densities"."""
    grid = study.grid
    if grid and families == len(grid.cells):
        axes = {
            "widths": len(grid.widths),
            "sizes": len(grid.sizes),
            "densities": len(grid.columns),
        }
        if math.prod(axes.values()) == families:
            return " × ".join(f"{size:,} {name}" for name, size in axes.items() if size > 1)
    return study.families.counted(families)


def _work(study: Study) -> str:
    """Such as "5 densities × 3 formulas × 10 seeds"."""
    formulas = study.formula_count
    compared = next(iter(study.comparison.compared.values())).runs
    families = grouped({run.instance for run in compared}, lambda instance: instance.family)
    work = count(formulas, "formula")
    if len(families) > 1:
        groups = _extent(study, len(families))
        sizes = {len(own) for own in families.values()}
        if len(sizes) == 1:
            work = f"{groups} × {count(sizes.pop(), 'formula')}"
        else:
            work = f"{work} in {groups}"
    seeds = {len(own) for own in grouped(compared, lambda run: run.instance.hash).values()}
    if len(seeds) > 1:
        work += f", with {min(seeds):,} to {max(seeds):,} seeds each"
    elif seeds != {1}:
        work += f" × {seeds.pop():,} seeds"
    return work


def _kind_of_formulas(study: Study) -> str:
    if not all(instance.model for instance in study.families.examples.values()):
        return "Files and random"
    if all(run.instance.hash in study.results.kept_for_a_model for run in study.runs):
        return "Satisfiable random"
    return "Random"


def conditions(study: Study) -> str:
    work = _work(study)
    common = study.families.common()
    if common:
        work = f"{_kind_of_formulas(study)} {common}; {work}"
    limit = wording.duration(study.results.limits.seconds)
    if study.comparison.flip_limit:
        limit = f"{study.comparison.flip_limit:,} flips or {limit}"
    text = f"{work}; {limit} per run"
    if study.families.density == "rho":
        text += "; the density is ρ = r·k/2^k"
    return " ".join([f"{text}.", *study.aliases.explanations()])


def heading(study: Study) -> str:
    return f"{conditions(study)} Ran {study.made:,}, reused {study.reused:,}."
