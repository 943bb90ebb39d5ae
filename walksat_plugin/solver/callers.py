"""Telling PySAT's tools and CPMpy from their users."""

from __future__ import annotations

import sys
from types import FrameType

_GO_BETWEENS = ("walksat_plugin.", "pysat.solvers", "cpmpy.")


def _module_of(frame: FrameType) -> str:
    """The real name of the frame's module, which under `python -m` is not its `__name__`."""
    spec = frame.f_globals.get("__spec__")
    return str(getattr(spec, "name", None) or frame.f_globals.get("__name__"))


def _is_inside(package: str) -> bool:
    """Any frame counts, since a user's subclass of a tool may make the call on its behalf."""
    frame: FrameType | None = sys._getframe()
    while frame is not None and not _module_of(frame).startswith(package):
        frame = frame.f_back
    return frame is not None


def is_inside_pysat_tool() -> bool:
    return _is_inside("pysat.examples.")


def is_inside_cpmpy() -> bool:
    return _is_inside("cpmpy.")


def level_of_user() -> int:
    """The `stacklevel` at which a warning of the caller's names the user's own line."""
    level = 1
    frame = sys._getframe(1)
    while frame.f_back and _module_of(frame).startswith(_GO_BETWEENS):
        level += 1
        frame = frame.f_back
    return level
