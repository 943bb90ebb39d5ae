"""The words of `GaveUp`, and of the warning that stands for it."""

import math

from walksat_plugin._native.clauses import Clauses
from walksat_plugin.advice import advice
from walksat_plugin.solver import callers
from walksat_plugin.walk import Report

_FOR_CPMPY = (
    "CPMpy's own time limit does not lift the flip limit,"
    " but walksat_plugin.register(max_flips=math.inf) does"
)
_FOR_TOOLS = "give all such options in one call of walksat_plugin.register"


def _as_keyword(name: str, value: object) -> str:
    if value == math.inf:
        return f"{name}=math.inf"
    return f"{name}={value!r}"


def explanation(report: Report, clauses: Clauses, has_fallback: bool) -> str:
    """A tool makes its solvers itself, so its users are told where options go."""
    text = advice(report, clauses, _as_keyword, may_add_fallback=not has_fallback)
    if report.reason == "interrupt":
        return text
    is_inside_cpmpy = callers.is_inside_cpmpy()
    if is_inside_cpmpy or callers.is_inside_pysat_tool():
        text += f"; {_FOR_TOOLS}"
    if is_inside_cpmpy and report.reason == "flip limit":
        text += f". {_FOR_CPMPY}"
    return text
