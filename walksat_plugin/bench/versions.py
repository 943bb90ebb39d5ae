"""Which version of a solver is installed on this machine."""

from __future__ import annotations

import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module

from walksat_plugin._base.files import storable
from walksat_plugin._base.pysat_access import pysat_solvers
from walksat_plugin._version import __version__
from walksat_plugin.bench import python_modules
from walksat_plugin.bench.installation import own_command
from walksat_plugin.bench.records import UNSEEDED, SolverRecord
from walksat_plugin.bench.solvers import (
    OwnWalk,
    Program,
    PysatSolver,
    Solver,
    code_of,
    definition,
)
from walksat_plugin.bench.stored_solvers import PROGRAM_VERSION, PYSAT_VERSION
from walksat_plugin.bench.user_solvers import UserClass

# Paths also stand inside words: --config=PATH, -cp A:B, sh -c 'PATH ...'.
_SEPARATORS = re.compile(r"""[\s=:,;&|<>()'"]+""")

# Besides Python, these can run code whose files the command does not name.
_LAUNCHERS = {"java", "scala", "dotnet", "node", "ruby", "perl", "julia", "Rscript", "octave"}
_LAUNCHERS |= {"make", "cargo", "go", "mvn", "gradle", "stack", "cabal", "npm", "npx"}
_LAUNCHERS |= {"uv", "uvx", "poetry", "conda", "docker", "podman", "apptainer", "ssh"}
_SHEBANG_BYTES = 300


@cache
def _digest(path: str, stamp: tuple[int, ...]) -> str:
    """The file's digest. `stamp` is only a key for the cache, so a changed file is read again."""
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while chunk := file.read(1 << 20):
            digest.update(chunk)
    return digest.hexdigest()[:16]


def _stamp(path: str) -> tuple[int, ...] | None:
    if not os.path.isfile(path):
        return None
    facts = os.stat(path)
    return facts.st_ino, facts.st_size, facts.st_mtime_ns, facts.st_ctime_ns


def _parts(program: Program) -> list[str]:
    """The command's executable, and every other word or part of a word that could be a path."""
    parts = [program.words[0]]
    for word in program.words[1:]:
        if os.path.exists(word):
            parts.append(word)
        else:
            parts += [part for part in _SEPARATORS.split(word) if part]
    return [os.path.expanduser(part) for part in parts]


def _paths(program: Program) -> Iterator[str]:
    """Every path that the command could name, also on PATH, where launchers such as `env` look."""
    executable = shutil.which(program.words[0])
    if not executable:
        raise ValueError(f"cannot find a program {program.words[0]!r} to run for {program.name!r}")
    yield executable
    for part in _parts(program)[1:]:
        if part.startswith(("/dev/", "/proc/")) or part in program.written:
            continue
        if os.path.isfile(part):
            yield part
        else:
            yield shutil.which(part) or part


def _digests(stamps: dict[str, tuple[int, ...] | None]) -> dict[str, str]:
    digests = {}
    for path, stamp in stamps.items():
        if stamp:
            with suppress(PermissionError):
                digests[path] = _digest(path, stamp)
    return digests


def _is_on_path(file: str) -> bool:
    return shutil.which(os.path.basename(file)) == file


def _is_launcher(file: str) -> bool:
    """Whether the file runs code that is elsewhere, as interpreters and pip's scripts do."""
    if python_modules.is_python(file) or os.path.basename(file) in _LAUNCHERS:
        return True
    if not (_is_on_path(file) and os.access(file, os.R_OK)):
        return False
    with open(file, "rb") as script:
        head = script.read(_SHEBANG_BYTES)
    return head.startswith(b"#!") and b"python" in head


def may_hide_edits(program: Program) -> bool:
    """Whether the command uses a launcher, and names no file that could be the code it runs."""
    if not shutil.which(program.words[0]):  # it may be on a cluster's workers alone
        return False
    files = list(filter(os.path.isfile, _paths(program)))
    launchers = list(filter(_is_launcher, files))
    if not launchers:
        return False
    names_users_file = any(file not in launchers and not _is_on_path(file) for file in files)
    if names_users_file:
        return False
    python_modules.forget_places()
    return not python_modules.module_files(_parts(program))


class Fingerprint:
    """A snapshot of the files in a program's command, without those that it is known to write."""

    def __init__(self, program: Program) -> None:
        self._stamps = {path: _stamp(path) for path in _paths(program)}
        self._digests = _digests(self._stamps)
        modules = python_modules.module_files(_parts(program))
        self._module_digests = _digests({path: _stamp(path) for path in modules})

    def written_since(self) -> list[str]:
        changed = (path for path, stamp in self._stamps.items() if _stamp(path) != stamp)
        return [path for path in changed if not os.access(path, os.X_OK)]

    def version(self, written: list[str]) -> str:
        digests = [digest for path, digest in self._digests.items() if path not in written]
        if self._module_digests:  # as one, since a package may have hundreds of files
            joined = "".join(self._module_digests.values())
            digests.append(hashlib.sha256(joined.encode()).hexdigest()[:16])
        return PROGRAM_VERSION + "+".join(digests)


def record_of(solver: Solver, version: str, timing: str) -> SolverRecord:
    if isinstance(solver, Program):
        timing = "process"
    return SolverRecord(solver.name, storable(definition(solver)), version, timing=timing)


@cache
def _pysat_version(backend: str) -> str:
    pysat_solvers()  # imports PySAT once, before any worker is forked
    version = f"{PYSAT_VERSION} {import_module('pysat').__version__}"
    if backend.startswith("crypto"):
        from importlib import metadata  # which would slow the start of every supervisor

        version += f", pycryptosat {metadata.version('pycryptosat')}"
    return version


def identify(solver: Solver, timing: str) -> SolverRecord:
    if isinstance(solver, Program):
        version = Fingerprint(solver).version([])
    elif isinstance(solver, PysatSolver):
        version = _pysat_version(solver.text)
    else:
        version = f"walksat_plugin {__version__}"
    if code := code_of(solver):
        version += f", code {code.digest}"
    if isinstance(solver, UserClass) and not solver.takes_seed:
        version += UNSEEDED
    if isinstance(solver, OwnWalk) and timing == "process":
        own_command()  # if it is missing, that should show before the first run
    if isinstance(solver, OwnWalk) and solver.fallback:
        version += f", {_pysat_version(solver.fallback)}"
    return record_of(solver, version, timing)


def identify_afresh(solver: Solver, timing: str) -> SolverRecord:
    """Like `identify`, but looks for Python modules again, as each new benchmark must."""
    python_modules.forget_places()
    return identify(solver, timing)
