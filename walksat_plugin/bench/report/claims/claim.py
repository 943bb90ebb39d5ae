"""The record of a claim."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from walksat_plugin._base.extensible import Extensible


class _Claim(NamedTuple):
    kind: str  # such as "solves-more", "faster", "about-as-fast" or "changes"
    solver: str | None  # in "solves-more" and "faster" the better one; None for a fact of formulas
    rival: str | None
    families: list[str]  # all that it covers, named as in the CSV of the runs
    is_tested: bool  # otherwise it is an observation or an estimate
    figures: Mapping[str, Any]


class Claim(Extensible, _Claim):
    """One thing that a report states. Every output words the same claims."""

    sentence: str = ""  # claims that differ only in one solver may share it
