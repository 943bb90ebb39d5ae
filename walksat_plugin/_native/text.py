"""The core's DIMACS reader and writer."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import NamedTuple

from walksat_plugin._native import machine
from walksat_plugin._native._core import ffi, lib
from walksat_plugin._native.clauses import BYTES, Clauses, Values
from walksat_plugin._native.status import checked, owned

_BUFFER_BYTES = 1 << 18


class Summary(NamedTuple):
    """ws_reader_summary, with the fault's name in lower case: "none", "token", ..."""

    fault: str
    text: bytes
    line: int
    header_line: int
    declared_variables: int
    declared_clauses: int
    open_lines: int
    first_open_line: int
    stray_zeros: int
    final_zero_missing: bool


class Reader:
    """The feeding methods return False at a fault, which `summary` then names."""

    def __init__(self, relaxed: bool) -> None:
        self.clauses = Clauses()
        handle = lib.ws_reader_new(self.clauses.handle, relaxed, machine.vector_level())
        self._handle = owned(handle, lib.ws_reader_free)

    def feed(self, text: bytes) -> bool:
        return not checked(lib.ws_reader_feed(self._handle, text, len(text)))

    def feed_file(self, descriptor: int, offset: int, length: int) -> bool:
        threads = machine.setup_threads()
        status = lib.ws_reader_feed_file(self._handle, descriptor, offset, length, threads)
        if status == lib.WS_READ_FAILED:
            raise OSError(ffi.errno, os.strerror(ffi.errno))
        return not checked(status)

    def finish(self) -> bool:
        return not checked(lib.ws_reader_finish(self._handle))

    def summary(self) -> Summary:
        seen = lib.ws_reader_summarise(self._handle)
        fault = ffi.string(ffi.cast("ws_fault", seen.fault)).removeprefix("WS_FAULT_").lower()
        text = ffi.unpack(seen.text, seen.text_length)
        return Summary(fault, text, *(getattr(seen, name) for name in Summary._fields[2:]))


def clause_lines(clauses: Clauses) -> Iterator[bytes]:
    capacity = max(_BUFFER_BYTES, (clauses.max_width + 1) * lib.WS_LITERAL_BYTES)
    buffer, position = ffi.new("char[]", capacity), ffi.new("uint32_t *")
    while position[0] < len(clauses):
        yield ffi.unpack(buffer, lib.ws_write_clauses(clauses.handle, position, buffer, capacity))


def literal_text(values: Values, first: int, v_lines: bool) -> bytes:
    """values[0] is variable `first`. Whole "v" lines, or else literals each followed by a space."""
    buffer = ffi.new("char[]", (len(values) + 1) * lib.WS_LITERAL_BYTES)
    length = lib.ws_write_values(
        ffi.from_buffer(BYTES, values), first, len(values), v_lines, buffer
    )
    return ffi.unpack(buffer, length)  # type: ignore[no-any-return]
