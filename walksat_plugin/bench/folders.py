"""Finding formulas in folders, so that no file drops out unseen."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator

from walksat_plugin.bench.instances import FileInstance, gbd_hash
from walksat_plugin.dimacs.reader import read_with_remarks
from walksat_plugin.errors import DimacsError
from walksat_plugin.files import Path, printable

OTHER_NAME = "its name does not end in .cnf or .dimacs"
HIDDEN = "it is hidden"

_FORMULA_NAME = re.compile(r".*\.(cnf|dimacs)(\.(gz|bz2|xz|lzma|zst))?", re.IGNORECASE | re.DOTALL)
_NEARLY = re.compile(r"(cnf|dimacs)\b", re.IGNORECASE)


class Collection:
    """Reads every file once, so a bad one shows before any run. In a folder it is left out."""

    def __init__(self, paths: Iterable[Path], relaxed: bool, warn: Callable[[str], None]) -> None:
        self._relaxed, self._warn = relaxed, warn
        self._by_hash: dict[str, FileInstance] = {}
        self._entered: set[str] = set()
        self.left_out: dict[str, str] = {}  # the reason for each path
        for path in map(os.path.normpath, paths):
            if os.path.isdir(path):
                self._add_folder(path)
            elif os.path.exists(path) and not os.path.isfile(path):
                raise ValueError(f"{printable(path)} is no regular file, and cannot be read twice")
            else:
                self._add_file(path)
        self.instances = list(self._by_hash.values())

    def _leave_out(self, path: str, reason: str, is_news: bool = True) -> None:
        self.left_out[path] = reason
        if is_news:
            self._warn(f"leaving out {printable(path)}: {reason}")

    def _files_below(self, folder: str) -> Iterator[str]:
        """Follows links, but enters no folder twice."""
        if (real := os.path.realpath(folder)) in self._entered:
            return
        self._entered.add(real)
        entries = sorted((os.path.isdir(os.path.join(folder, n)), n) for n in os.listdir(folder))
        for is_folder, name in entries:
            path = os.path.join(folder, name)
            if name.startswith("."):
                self._leave_out(path, HIDDEN, is_news=False)
            elif is_folder:
                yield from self._files_below(path)
            elif not os.path.exists(path):
                self._leave_out(path, "it is a link to nothing")
            elif not _FORMULA_NAME.fullmatch(name):
                self._leave_out(path, OTHER_NAME, is_news=bool(_NEARLY.search(name)))
            elif not os.path.isfile(path):
                self._leave_out(path, "it is no regular file")
            else:
                yield path

    def _add_folder(self, folder: str) -> None:
        is_new = os.path.realpath(folder) not in self._entered
        if not (files := list(self._files_below(folder))) and is_new and not self._by_hash:
            raise ValueError(f"{printable(folder)} holds no .cnf or .dimacs file")
        if not files and is_new:
            self._leave_out(folder, "it holds no further .cnf or .dimacs file")
        for file in files:
            try:
                self._add_file(file)
            except DimacsError as error:
                place = "" if error.line is None else f"line {error.line}: "
                self._leave_out(file, place + error.cause)
            except OSError as error:
                self._leave_out(file, error.strerror or str(error))

    def _add_file(self, file: str) -> None:
        formula, remarks = read_with_remarks(file, self._relaxed)
        for remark in remarks:
            self._warn(remark)
        folder = os.path.join(os.path.dirname(os.path.abspath(file)), "")
        instance = FileInstance(file, self._relaxed, gbd_hash(formula), folder)
        if (first := self._by_hash.setdefault(instance.hash, instance)) != instance:
            self._leave_out(file, f"it repeats an earlier formula, {printable(first.path)}")
