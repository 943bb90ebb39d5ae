"""What a stored solver is, read from the only two texts that a store keeps of it.

Its definition is what `--solver` took, such as "mine=walksat:rule=skc", with or without a name.
Its version tells a program and a PySAT solver from the solvers that this package runs itself.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from types import MappingProxyType
from typing import Literal, NamedTuple

from walksat_plugin._base import quantities
from walksat_plugin.bench.rivals import RIVALS

PROGRAM_VERSION = "sha256:"  # begins the version of a program
PYSAT_VERSION = "python-sat"  # begins the version of a PySAT solver

Kind = Literal["walk", "rival", "python", "pysat", "program", "unknown"]

_OWN_KINDS: dict[str, Kind] = {"walksat": "walk", "python": "python"}
_OWN_KINDS |= dict.fromkeys(RIVALS, "rival")
# A name may hold "=" or ":" itself, so it ends where one of our own definitions begins.
_OWN_DEFINITION = re.compile(rf"(?:^|=)((?:{'|'.join(_OWN_KINDS)})(?::.*)?)$", re.DOTALL)
# A module's path may hold a comma or a colon, but the object's name holds neither.
_PYTHON_DEFINITION = re.compile(r"(python:.*?:[^,:=]*)(?:,(.*))?", re.DOTALL)


def split_options(unnamed: str) -> tuple[str, str]:
    """A definition's algorithm, such as "walksat" or "python:idea:solve", and its options."""
    if not unnamed.startswith("python:"):
        algorithm, _, listed = unnamed.partition(":")
        return algorithm, listed
    found = _PYTHON_DEFINITION.fullmatch(unnamed)
    if not found:
        return unnamed, ""
    return found[1], found[2] or ""


def with_options(algorithm: str, options: Iterable[tuple[str, str]]) -> str:
    """The reverse of `split_options`."""
    listed = ",".join(f"{name}={text}" for name, text in options)
    if not listed:
        return algorithm
    separator = "," if algorithm.startswith("python:") else ":"
    return f"{algorithm}{separator}{listed}"


def reference_in(unnamed: str) -> str:
    """The MODULE:NAME in the definition of a solver or a rule in Python."""
    algorithm, listed = split_options(unnamed)
    if algorithm.startswith("python:"):
        return algorithm.removeprefix("python:")
    return quantities.named_values(listed)["rule"]


class ParsedSolver(NamedTuple):
    kind: Kind
    unnamed_definition: str
    algorithm: str = ""  # "walksat", a rival's name, or "python:MODULE:NAME"
    options: Mapping[str, str] = MappingProxyType({})

    @property
    def walk_options(self) -> Mapping[str, str]:
        """A solver in Python may have options of the same names, with meanings of its own."""
        return self.options if self.kind == "walk" else {}

    @property
    def is_users_own(self) -> bool:
        """Whether it is a solver or a rule in Python. Such a rule is given as MODULE:NAME."""
        return self.kind == "python" or ":" in self.options.get("rule", "")


def _own_solver(unnamed: str) -> ParsedSolver:
    algorithm, listed = split_options(unnamed)
    kind = _OWN_KINDS[algorithm.partition(":")[0]]
    options = quantities.named_values(listed)
    return ParsedSolver(kind, unnamed, algorithm, MappingProxyType(options))


@cache
def parse_stored(definition: str, version: str) -> ParsedSolver:
    if version.startswith(PROGRAM_VERSION):
        _, _, command = definition.partition("=")
        return ParsedSolver("program", command)
    if version.startswith(PYSAT_VERSION):
        _, _, backend = definition.rpartition("=")
        return ParsedSolver("pysat", backend)
    own = _OWN_DEFINITION.search(definition)
    if own:
        with suppress(ValueError):  # the name only looked like a walk with options
            return _own_solver(own[1])
    return ParsedSolver("unknown", definition)
