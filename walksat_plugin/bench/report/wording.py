"""Numbers and names as a report writes them."""

from __future__ import annotations

import math
from collections.abc import Sequence

from walksat_plugin.bench.records import InstanceRecord, Results, shortest_names
from walksat_plugin.bench.report.intervals import Estimate

UNSOLVED = "unsolved"


def figure(value: float) -> str:
    """Three digits, or all before the point, and never an exponent."""
    if value == math.inf:
        return "∞"
    if value >= 99.95 or not value:
        return f"{value:,.0f}"
    return f"{value:.{2 - math.floor(math.log10(float(f'{value:.3g}')))}f}".rstrip("0").rstrip(".")


def _unit(cost: float, metric: str) -> tuple[float, str]:
    if metric == "flips":
        return 1, ""
    return (1, " s") if cost >= 0.9995 else (1e3, " ms") if cost >= 1e-4 else (1e6, " µs")


def cost(value: float, metric: str = "seconds") -> str:
    scale, unit = _unit(value, metric)
    return UNSOLVED if value == math.inf else figure(value * scale) + unit


def _brackets(estimate: Estimate, scale: float) -> str:
    if estimate.low is None or estimate.high is None or estimate.low == math.inf:
        return ""
    return f" [{figure(estimate.low * scale)}, {figure(estimate.high * scale)}]"


def cost_interval(estimate: Estimate, metric: str) -> str:
    """The interval is in the value's unit."""
    if estimate.value == math.inf:
        return UNSOLVED
    return cost(estimate.value, metric) + _brackets(estimate, _unit(estimate.value, metric)[0])


def share_interval(estimate: Estimate) -> str:
    """Rounded outwards, so that a doubt never looks like 100%."""
    if estimate.low is None or estimate.high is None:
        return ""
    return f" [{math.floor(100 * estimate.low + 1e-9)}, {math.ceil(100 * estimate.high - 1e-9)}%]"


def ratio(estimate: Estimate, bound: str, in_words: bool = False) -> str:
    sign = f"{bound} ".lstrip() if in_words else {"at least": "≥", "at most": "≤", "": ""}[bound]
    return f"{sign}{figure(estimate.value)}×" + _brackets(estimate, 1)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + "s" * (number != 1)


def listed(names: Sequence[str], most: int = 6) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _parameters(of: InstanceRecord) -> list[str]:
    return [f"{of.model}", f"k={of.k}", f"n={of.variables}", f"r={of.density:.10g}"]


def family_names(results: Results) -> tuple[dict[str, str], str]:
    """A short name for each family, in order, and what the names of random ones leave unsaid."""
    examples = {run.instance.family: run.instance for run in results.runs}
    generated = sorted(
        (of for of in examples.values() if of.model),
        key=lambda of: (of.model, of.k, of.variables, of.density),
    )
    columns = list(zip(*map(_parameters, generated), strict=True))
    varies = [len(set(column)) > 1 for column in columns]
    if columns and not any(varies):
        varies[-1] = True
    names = {
        of.family: " ".join(word for word, v in zip(_parameters(of), varies, strict=True) if v)
        for of in generated
    }
    names |= shortest_names(sorted(set(examples) - set(names)))
    return names, " ".join(column[0] for column, v in zip(columns, varies, strict=True) if not v)
