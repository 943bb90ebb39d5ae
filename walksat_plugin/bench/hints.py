"""What to tell the user when a program's answer, or a proof checker's, is not understood."""

from __future__ import annotations

import os
import re

from walksat_plugin._base.files import printable
from walksat_plugin.bench.records import Run
from walksat_plugin.bench.shell_words import shell_syntax
from walksat_plugin.bench.solvers import Program, Solver, code_of

_SHOWN_LINES = 4
# For each program, a word that its command needs, and what to say if that is missing.
_RECIPES = {
    "minisat": (
        "{result}",
        "MiniSat writes its model only to a file: use 'minisat {file} {result}'",
    ),
    "probsat": ("-a", "probSAT prints its model only with -a"),
    "ubcsat": ("satcomp", "UBCSAT needs '-i {file} -seed {seed} -r satcomp -cutoff max'"),
}
_NO_FILE = "its command has no {file}, so it got the formula on standard input"
_WANTS_A_FILE = re.compile(r"usage|arg(v|s|ument)|input|file ?name", re.IGNORECASE)
_EXIT_CODES = "the exit code should be 10 for SAT, 20 for UNSAT, or 0"


def _hint_on_failing(run: Run, program: Program) -> str | None:
    """The hint for a program that has ended with an unexpected exit code."""
    last_line = run.output.splitlines()[-1].lower()
    if run.seed == 0 and program.uses("{seed}") and "seed" in last_line:
        return "it may refuse the seed 0, as MiniSat does; with --seed 1, the seeds begin at 1"
    if "SATISFIABLE" in run.output:
        return _EXIT_CODES
    if not program.uses("{file}") and _WANTS_A_FILE.search(run.output):
        return _NO_FILE
    return None


def _hint_on_answer(run: Run, program: Program) -> str:
    """The hint for a program that has ended normally."""
    words = " ".join(program.words).split()  # split again, to see into `sh -c '...'`
    for word in words:
        needed, recipe = _RECIPES.get(os.path.basename(word).lower(), ("", ""))
        if recipe and needed not in words:
            return recipe
    if "ASSIGNMENT FOUND" in run.output:
        return "Kautz's walksat prints its model only with -solcnf"
    if "without a model" in run.result.detail:
        return "have it print its model, or write it to the file {result}"
    if not program.uses("{file}"):
        return _NO_FILE
    return "it should print 's SATISFIABLE' and a model, or write them to the file {result}"


def _hint(run: Run, program: Program) -> str | None:
    """The hint for this run, or None if nothing is known that would help."""
    detail = run.result.detail
    ended_by_signal = detail.startswith(("SIG", "exit code -"))
    if ended_by_signal:
        return None
    if shell_syntax(program.typed):  # the user has been warned of that already
        return None
    if detail.startswith("exit code"):
        return _hint_on_failing(run, program)
    if ", but exit code" in detail:
        return _EXIT_CODES
    return _hint_on_answer(run, program)


def not_understood(run: Run, solver: Solver) -> str:
    what = f"{run.solver.name} on {run.instance.name} counts as {run.result.status}"
    kind = "traceback" if code_of(solver) else "output"
    lines = [f"{what}: {run.result.detail.rstrip('.')}. Its {kind} ends:"]
    lines += [f"  | {line[-200:]}" for line in run.output.splitlines()[-_SHOWN_LINES:]]
    if isinstance(solver, Program):
        hint = _hint(run, solver)
        if hint:
            lines.append(f"Hint: {hint}.")
    return "\n".join(map(printable, lines))


def unchecked(run: Run) -> str:
    detail = run.result.detail
    what = printable(f"{run.solver.name} answered UNSAT to {run.instance.name}, but {detail}")
    if "the checker ran out of time" in detail:
        return f"{what}\nHint: a checker gets ten times the --time-limit, and at least a minute."
    if "the checker gave no verdict" in detail:
        return f"{what}\nHint: a checker should print 's VERIFIED' or 's NOT VERIFIED'."
    return what
