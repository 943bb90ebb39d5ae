"""The record of a finding, and what the kinds of finding share."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from walksat_plugin._base.extensible import Extensible
from walksat_plugin.bench.records import InstanceRecord
from walksat_plugin.bench.report.families import is_at_threshold


class _Finding(NamedTuple):
    kind: str  # "crossover", "peak", "exponent", "tts99", "cutoff" or "best-value"
    solver: str | None  # None for a fact about the formulas
    value: float
    low: float  # the ends of a 95% interval; 0 or infinite where the runs give no bound
    high: float


class Finding(Extensible, _Finding):
    """A figure that the runs support, such as the density at which half have a model."""

    scope: str = ""  # the formulas that it is about
    sentence: str = ""
    details: Mapping[str, Any] = MappingProxyType({})


def at_one_size(of: InstanceRecord) -> str:
    return f"k = {of.k}, n = {of.variables:,}, {of.model} model"


def at_one_density(of: InstanceRecord) -> str:
    density = "at the threshold" if is_at_threshold(of) else f"r = {of.density:g}"
    return f"k = {of.k}, {density}, {of.model} model"


def distinguishing_part(scope: str, scopes: list[str]) -> str:
    """What tells this scope from the others, such as " at n = 50"; or nothing."""
    parts = [p for p in scope.split(", ") if any(p not in other.split(", ") for other in scopes)]
    if not parts:
        return ""
    return f" at {', '.join(parts).removeprefix('at ')}"
