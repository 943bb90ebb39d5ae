"""The command that a store records: one that reproduces the runs, or a note of why none does."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from walksat_plugin.bench.definitions import parse_solver
from walksat_plugin.bench.solvers import Program, Solver, code_of, definition
from walksat_plugin.bench.stored_solvers import reference_in

_LOAD = (
    "import sys; from walksat_plugin.bench.reproducing import load_afresh; load_afresh(sys.argv[1])"
)
_IS_ONLY_LOADING = "_WALKSAT_ONLY_LOADING"  # set in the environment of that process
_LOADING_SECONDS = 300


def load_afresh(path: str) -> None:
    """Replaces the definitions in this file by the digests of their code, or by None."""
    digests = []
    for text in json.loads(Path(path).read_text()):
        try:
            code = code_of(parse_solver(text))
        except (ValueError, TypeError):
            code = None
        digests.append(code.digest if code else None)
    Path(path).write_text(json.dumps(digests))


def _digests_for_a_command(definitions: list[str]) -> dict[str, str | None]:
    """What a new process, like that of a command, makes of these definitions."""
    if not definitions:
        return {}
    with tempfile.TemporaryDirectory(prefix="walksat-") as folder:
        file = Path(folder, "solvers.json")
        file.write_text(json.dumps(definitions))
        try:
            subprocess.run(
                [sys.executable, "-c", _LOAD, file],
                stdin=subprocess.DEVNULL,
                capture_output=True,
                check=True,
                timeout=_LOADING_SECONDS,
                env=os.environ | {_IS_ONLY_LOADING: "1"},
            )
        except (OSError, subprocess.SubprocessError):
            return {}
        return dict(zip(definitions, json.loads(file.read_text()), strict=True))


def _has_name_in_a_module(solver: Solver) -> bool:
    assert not isinstance(solver, Program)
    reference = reference_in(solver.text)
    return not reference.startswith("__main__:") and "<" not in reference


def _obstacles(solvers: Sequence[Solver]) -> Iterator[tuple[str, str]]:
    """The name of each solver that a command cannot give, and why not."""
    doubted = [(s, code) for s in solvers if (code := code_of(s)) and code.is_from_memory]
    named = [definition(solver) for solver, _ in doubted if _has_name_in_a_module(solver)]
    digests = _digests_for_a_command(named)
    for solver, code in doubted:
        text = definition(solver)
        if text not in named:
            yield solver.name, "defined in a script, a notebook or a function, and not in a module"
        elif not digests.get(text):
            yield solver.name, "a command in this folder cannot load that object by its name"
        elif digests[text] != code.digest:
            yield solver.name, "given with other values or other code than its module has"


def recorded(command: str, solvers: Sequence[Solver], formulas_in_memory: int = 0) -> str:
    """The command as it is, or else a comment that says why it would not reproduce the runs."""
    if _IS_ONLY_LOADING in os.environ:
        raise ValueError("a solver's module must not run a benchmark when it is imported")
    names_by_reason: dict[str, list[str]] = {}
    for name, reason in _obstacles(solvers):
        names_by_reason.setdefault(reason, []).append(repr(name))
    reasons = [f"- {', '.join(names)}: {reason}" for reason, names in names_by_reason.items()]
    if formulas_in_memory:
        reasons.append(f"- formulas that were given in Python, not as files: {formulas_in_memory}")
    if not reasons:
        return command
    lines = ["No command can reproduce these runs, so keep the Python code that made them:"]
    lines += [*reasons, "The nearest command, which would make other runs, is:"]
    return "\n".join(f"# {line}" for line in (*lines, *command.splitlines()))
