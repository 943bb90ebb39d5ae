"""What to tell a user whose walk has given up."""

from __future__ import annotations

import math
import re
from collections.abc import Callable

from walksat_plugin._native import table
from walksat_plugin._native.clauses import Clauses
from walksat_plugin._native.search import REASONS
from walksat_plugin.walk import Report

_STATUSES = {reason: status for status, reason in REASONS.items()}


def advice(
    report: Report, clauses: Clauses, spell: Callable[[str, object], str], may_add_fallback: bool
) -> str:
    """Why the walk gave up and how to go on; `spell` writes an option as its user would."""

    def spelt(option: re.Match[str]) -> str:
        name, value = option.groups()
        if value == "inf":
            return spell(name, math.inf)
        if value.isdigit():
            return spell(name, int(value))
        return spell(name, value)

    templates = table.advice(report.rule, clauses, _STATUSES[report.reason], may_add_fallback)
    tips = [re.sub(r"{(\w+)=(.*?)}", spelt, template) for template in templates]
    return "; ".join([f"gave up after {report.total_flips} flips ({report.reason})", *tips])
