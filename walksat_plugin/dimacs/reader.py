"""Reading a formula. The core knows the grammar; here the body is held against the header."""

from __future__ import annotations

import io
import os
import stat
import warnings
from typing import IO, Any

from walksat_plugin._native.text import Reader, Summary
from walksat_plugin.dimacs import decoding, faults, weighted
from walksat_plugin.dimacs.decoding import Source
from walksat_plugin.errors import DimacsError, DimacsWarning
from walksat_plugin.formula import Formula, formula_sharing

_SLICE_BYTES = 32 << 20  # Python can handle signals only between slices


def _slice_offsets(stream: IO[Any]) -> range:
    """Where each slice of the rest of a file begins. Empty unless the core can read it directly."""
    if type(stream) is io.BufferedReader and isinstance(stream.raw, io.FileIO):
        status = os.fstat(stream.fileno())
        if stat.S_ISREG(status.st_mode):
            head = os.pread(stream.fileno(), decoding.HEAD_BYTES, stream.tell())
            if decoding.is_plain(head):
                return range(stream.tell(), status.st_size, _SLICE_BYTES)
    return range(0)


def _feed(reader: Reader, stream: IO[Any], name: str) -> bool:
    """Gives the stream to the reader. Returns False as soon as the reader finds a fault."""
    if offsets := _slice_offsets(stream):
        stream.seek(offsets.stop)
        slices = ((offset, min(offsets.step, offsets.stop - offset)) for offset in offsets)
        return all(reader.feed_file(stream.fileno(), *piece) for piece in slices)
    return all(map(reader.feed, decoding.plain_chunks(stream, name)))


def _check_zeros(seen: Summary, clauses: int, name: str) -> None:
    """Lines without their 0 run together into a weaker formula, which no flag should let pass."""
    # An open line is one that ends inside a clause.
    clause_lines = clauses + seen.open_lines
    if seen.final_zero_missing:
        clause_lines -= 1  # the reader closed the last clause itself, so no line has its 0
    if seen.header_line:
        are_zeros_missing = clauses < clause_lines and clause_lines == seen.declared_clauses
    else:
        are_zeros_missing = seen.final_zero_missing and seen.open_lines > 1
    if are_zeros_missing:
        cause = f"clauses must end in 0, but {seen.open_lines} lines from this one on do not"
        raise DimacsError(name, seen.first_open_line, cause)


def _judge(seen: Summary, clauses: int, name: str, relaxed: bool) -> list[str]:
    """Raises `DimacsError` for what is wrong, and returns remarks on what is merely odd."""
    _check_zeros(seen, clauses, name)
    remarks = []
    if not seen.header_line:
        if not clauses:
            raise DimacsError(name, None, "the file is empty: it has no header and no clauses")
        remarks.append('there is no "p cnf" header')
    elif clauses != seen.declared_clauses:
        counts = f"the header declares {seen.declared_clauses} clauses, but the file has {clauses}"
        if not relaxed:
            if clauses < seen.declared_clauses:
                counts += " (is it cut off?)"
            raise DimacsError(name, seen.header_line, f"{counts}; {faults.RELAXED} accepts it")
        remarks.append(counts)
    if seen.final_zero_missing:
        remarks.append("the last clause does not end in 0")
    if seen.stray_zeros:
        remarks.append("ignoring a lone 0 after the last declared clause")
    return remarks


def read_with_remarks(source: Source, relaxed: bool = False) -> tuple[Formula, list[str]]:
    reader = Reader(relaxed)
    with decoding.opened(source) as (stream, name):
        try:
            is_well_formed = _feed(reader, stream, name) and reader.finish()
        except ValueError as error:
            if type(error) is not ValueError:
                raise
            raise DimacsError(name, reader.summary().line, str(error)) from None
    seen = reader.summary()
    if not seen.header_line:
        weighted.check_name(name)
    if not is_well_formed:
        raise DimacsError(name, seen.line, faults.describe(seen))
    remarks = _judge(seen, len(reader.clauses), name, relaxed)
    formula = formula_sharing(reader.clauses, seen.declared_variables)
    if not seen.header_line:
        remarks += weighted.check_content(formula, name)
    elif formula.variables > seen.declared_variables:
        declared = f"the header declares {seen.declared_variables} variables"
        remarks.append(f"{declared}, but the file has {formula.variables}")
    return formula, [f"{name}: {remark}" for remark in remarks]


def read_dimacs(source: Source, *, relaxed: bool = False) -> Formula:
    """Reads a path or an open file, plain or compressed with gzip, bzip2, xz or zstd.

    Raises `DimacsError`, and warns with `DimacsWarning`. With `relaxed`, the body wins over a
    header that disagrees with it.
    """
    formula, remarks = read_with_remarks(source, relaxed)
    for remark in remarks:
        warnings.warn(remark, DimacsWarning, stacklevel=2)
    return formula
