"""Writing a formula."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from importlib import import_module
from typing import IO, Any

from walksat_plugin._base import iterables
from walksat_plugin._base.files import Path, file_in_place, printable, whole_file
from walksat_plugin._base.streams import write_all
from walksat_plugin._native.clauses import Clauses
from walksat_plugin._native.text import clause_lines
from walksat_plugin.dimacs.decoding import ZSTD
from walksat_plugin.formula import Formula, FormulaLike, clauses_of

Target = Path | IO[bytes] | IO[str]


def dimacs_text(
    variables: int, clauses: int, batches: Iterable[Clauses], comments: Iterable[str] = ()
) -> Iterator[bytes]:
    for comment in comments:
        for line in comment.splitlines() or [""]:
            yield f"c {printable(line)}".rstrip().encode() + b"\n"
    yield b"p cnf %d %d\n" % (variables, clauses)
    for batch in batches:
        yield from clause_lines(batch)


def _compressing(file: IO[bytes], suffix: str) -> Any:
    if suffix == ".gz":  # with no name and no date, equal formulas give equal files
        return import_module("gzip").GzipFile("", "wb", 6, file, mtime=0)
    if module := {".bz2": "bz2", ".xz": "lzma", ".zst": ZSTD}.get(suffix):
        return import_module(module).open(file, "wb")
    return nullcontext(file)


def save(chunks: Iterable[bytes], target: Target, in_place: bool = False) -> None:
    if isinstance(target, str | os.PathLike):
        suffix = os.path.splitext(target)[1].lower()
        opened = file_in_place(target) if in_place else whole_file(target)
        with opened as file, _compressing(file, suffix) as stream:
            stream.writelines(chunks)
        return
    for chunk in chunks:
        write_all(target, chunk)


def write_dimacs(formula: FormulaLike, target: Target, *, comments: Iterable[str] = ()) -> None:
    """Writes to an open file, or to a path: whole or not at all, compressed as its name says."""
    formula = Formula(formula)
    comments = iterables.texts("comments", comments)
    save(dimacs_text(formula.variables, len(formula), [clauses_of(formula)], comments), target)
