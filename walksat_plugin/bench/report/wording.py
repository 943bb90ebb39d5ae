"""Numbers and names as a report writes them."""

from __future__ import annotations

import math
import statistics
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from walksat_plugin.bench.naming import symbol
from walksat_plugin.bench.report.intervals import Estimate
from walksat_plugin.bench.report.metrics import METRICS

UNSOLVED = "unsolved"


def figure(value: float, digits: int = 3) -> str:
    """The value with that many significant digits, or all before the point, and no exponent."""
    if value == math.inf:
        return "∞"
    decimals = 0
    if value:
        rounded = float(f"{value:.{digits}g}")
        decimals = max(0, digits - 1 - math.floor(math.log10(rounded)))
    return f"{value:,.{decimals}f}"


def ratio(value: float) -> str:
    is_near_one = 0.995 < value < 1.15
    if is_near_one:
        return figure(value, 3)
    return figure(value, 2)


class Unit(NamedTuple):
    """A unit of cost, shared by a whole column or table."""

    name: str
    scale: float

    @staticmethod
    def fitting(costs: Iterable[float], metric: str = "seconds") -> Unit:
        if METRICS[metric].is_count:
            return Unit(metric, 1)
        typical = statistics.median([cost for cost in costs if cost < math.inf] or [1])
        if typical >= 0.9995:
            return Unit("s", 1)
        if typical >= 1e-4:
            return Unit("ms", 1e3)
        return Unit("µs", 1e6)

    def number(self, cost: float) -> str:
        is_count = self.name in METRICS
        if is_count:
            return f"{cost:,.0f}"
        return figure(cost * self.scale)

    def number_or_unsolved(self, cost: float) -> str:
        return UNSOLVED if cost == math.inf else self.number(cost)

    def estimate(self, estimate: Estimate) -> str:
        value, low, high = estimate
        if value == math.inf:
            return UNSOLVED
        if low is None or high is None:
            return self.number(value)
        if high == math.inf:
            return f"{self.number(value)} ({self.number(low)} or more)"
        return f"{self.number(value)} ({self.number(low)} to {self.number(high)})"


def duration(seconds: float) -> str:
    unit = Unit.fitting([seconds])
    number = unit.number(seconds)
    if "." in number:
        number = number.rstrip("0").rstrip(".")
    return f"{number} {unit.name}"


def share_interval(estimate: Estimate) -> str:
    """The interval in percent, rounded outwards so that a doubt never looks like 100%."""
    if estimate.low is None or estimate.high is None:
        return ""
    return f" ({percent_rounded_down(estimate.low)} to {math.ceil(100 * estimate.high - 1e-9)}%)"


def percent_rounded_down(share: float) -> int:
    """Rounding to the nearest would let a share with a failure in it look like 100%."""
    return math.floor(100 * share + 1e-9)


def ratio_span(low: float, high: float) -> str:
    """An interval of ratios, with a digit more where its ends would look the same."""
    if ratio(low) == ratio(high):
        return f"{figure(low)} to {figure(high)}"
    return f"{ratio(low)} to {ratio(high)}"


def ratio_interval(estimate: Estimate) -> str:
    if estimate.low is None or estimate.high is None:
        return ""
    return f" ({ratio_span(estimate.low, estimate.high)})"


def span(estimate: Estimate, number: Callable[[float], str]) -> str:
    """An interval in words. An end that is 0 or infinite bounds nothing."""
    low = estimate.low or 0
    high = estimate.high
    if high is None or high == math.inf:
        if 0 < low < math.inf:
            return f"{number(low)} or more"
        return "unbounded"
    if low:
        return f"{number(low)} to {number(high)}"
    return f"up to {number(high)}"


def equation(parameter: str, value: float | str) -> str:
    if isinstance(value, str):
        return "at the threshold"
    return f"{symbol(parameter)} = {value:,.10g}"


def interval_in_words(parameter: str, low: float, high: float, values: Sequence[float]) -> str:
    """Such as " up to r = 2.5"; empty if that is all of the values, which must be rising."""
    if (low, high) == (values[0], values[-1]):
        return ""
    if low == high:
        return f" at {equation(parameter, low)}"
    if low == values[0]:
        return f" up to {equation(parameter, high)}"
    start = f" from {equation(parameter, low)}"
    if high == values[-1]:
        return start
    return f"{start} to {high:,.10g}"


def count(number: int, noun: str, plural: str | None = None) -> str:
    if number != 1:
        noun = plural or f"{noun}s"
    return f"{number:,} {noun}"


def listed(names: Sequence[str], most: int = 6) -> str:
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    parts = [", ".join(names[:-1]), *names[-1:]]
    return " and ".join(part for part in parts if part)


def at_most(lines: list[str], most: int = 20) -> list[str]:
    shown = lines[:most]
    if len(lines) > most:
        shown.append(f"... and {len(lines) - most:,} more")
    return shown
