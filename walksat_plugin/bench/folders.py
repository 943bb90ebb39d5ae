"""Finding formulas in folders, so that no file drops out unseen."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from walksat_plugin._base import iterables
from walksat_plugin._base.files import printable
from walksat_plugin.bench.instances import FileInstance, GivenInstance, gbd_hash
from walksat_plugin.dimacs.decoding import COMPRESSED_SUFFIX
from walksat_plugin.dimacs.reader import read_with_remarks
from walksat_plugin.errors import DimacsError
from walksat_plugin.formula import Formula

OTHER_NAME = "its name does not end in .cnf or .dimacs"
HIDDEN = "it is hidden"

_FORMULA_NAME = re.compile(rf".*\.(cnf|dimacs)({COMPRESSED_SUFFIX})?", re.IGNORECASE | re.DOTALL)
_NEARLY_FORMULA_NAME = re.compile(r"(cnf|dimacs)\b", re.IGNORECASE)


def _is_formula(source: Any) -> bool:
    return (
        isinstance(source, Formula) or hasattr(source, "clauses") or getattr(source, "ndim", 0) == 2
    )


def named_sources(given: Any) -> list[tuple[str | None, str | Formula]]:
    """Each path or formula with its name, if any. Takes one, several, or a mapping from names."""

    def read(source: Any) -> str | Formula:
        if isinstance(source, str | os.PathLike):
            return os.fspath(source)
        return Formula(source)

    if isinstance(given, str | os.PathLike) or _is_formula(given):
        given = [given]
    named = iterables.with_names("paths", given)
    if any(name is None and isinstance(source, list | tuple) for name, source in named):
        raise TypeError("a list could be a clause or a formula: give each formula as a Formula")
    return [(name, read(source)) for name, source in named]


class Collection:
    """The instances in the given files, folders and formulas.

    Every file is read once, so that a bad one shows before any run. A bad file that was found in a
    folder is left out, and one that was given by name is an error.
    """

    def __init__(
        self,
        sources: Iterable[tuple[str | None, str | Formula]],
        relaxed: bool,
        warn: Callable[[str], None],
    ) -> None:
        self._relaxed = relaxed
        self._warn = warn
        self._by_hash: dict[str, FileInstance | GivenInstance] = {}
        self._entered: set[str] = set()
        self.left_out: dict[str, str] = {}  # the reason for each path
        for name, source in sources:
            if isinstance(source, Formula):
                key = gbd_hash(source)
                self._add(GivenInstance(name or f"formula-{key[:8]}", key, source))
                continue
            path = os.path.normpath(source)
            if os.path.isdir(path):
                self._add_folder(path)
            elif os.path.exists(path) and not os.path.isfile(path):
                raise ValueError(f"{printable(path)} is no regular file, and cannot be read twice")
            else:
                self._add_file(path, name)
        self.instances = list(self._by_hash.values())

    def _leave_out(self, path: str, reason: str, warns: bool = True) -> None:
        self.left_out[path] = reason
        if warns:
            self._warn(f"leaving out {printable(path)}: {reason}")

    def _files_below(self, folder: str) -> Iterator[str]:
        """Follows links, but enters no folder twice."""
        real = os.path.realpath(folder)
        if real in self._entered:
            return
        self._entered.add(real)
        entries = sorted((os.path.isdir(os.path.join(folder, n)), n) for n in os.listdir(folder))
        for is_folder, name in entries:
            path = os.path.join(folder, name)
            if name.startswith("."):
                self._leave_out(path, HIDDEN, warns=False)
            elif is_folder:
                yield from self._files_below(path)
            elif not os.path.exists(path):
                self._leave_out(path, "it is a link to nothing")
            elif not _FORMULA_NAME.fullmatch(name):
                self._leave_out(path, OTHER_NAME, warns=bool(_NEARLY_FORMULA_NAME.search(name)))
            elif not os.path.isfile(path):
                self._leave_out(path, "it is no regular file")
            else:
                yield path

    def _add_folder(self, folder: str) -> None:
        is_new = os.path.realpath(folder) not in self._entered
        files = list(self._files_below(folder))
        if is_new and not files:
            if not self._by_hash:
                raise ValueError(f"{printable(folder)} holds no .cnf or .dimacs file")
            self._leave_out(folder, "it holds no further .cnf or .dimacs file")
        for file in files:
            try:
                self._add_file(file)
            except DimacsError as error:
                place = "" if error.line is None else f"line {error.line}: "
                self._leave_out(file, place + error.cause)
            except OSError as error:
                self._leave_out(file, error.strerror or str(error))

    def _add_file(self, file: str, name: str | None = None) -> None:
        formula, remarks = read_with_remarks(file, self._relaxed)
        for remark in remarks:
            self._warn(remark)
        folder = os.path.join(os.path.dirname(os.path.abspath(file)), "")
        self._add(FileInstance(file, self._relaxed, gbd_hash(formula), folder, name or file))

    def _add(self, instance: FileInstance | GivenInstance) -> None:
        first = self._by_hash.setdefault(instance.hash, instance)
        if first.name != instance.name:
            self._leave_out(
                instance.name, f"it repeats an earlier formula, {printable(first.name)}"
            )
