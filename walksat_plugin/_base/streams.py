"""Reading and writing open files whole, also if they are unbuffered or non-blocking."""

from __future__ import annotations

import io
import os
import sys
from contextlib import suppress
from typing import IO, Any

from walksat_plugin.errors import suppress_system_errors


def _is_non_blocking(stream: Any) -> bool:
    with suppress(AttributeError, ValueError), suppress_system_errors():
        return not os.get_blocking(stream.fileno())
    return False


def _wait_for(stream: Any, to_write: bool) -> None:
    import selectors

    with selectors.DefaultSelector() as selector:
        selector.register(stream, selectors.EVENT_WRITE if to_write else selectors.EVENT_READ)
        selector.select()


def read_some(stream: IO[Any], count: int) -> Any:
    """Returns nothing only at the end of the file. It waits for a non-blocking file's writer."""
    if _is_non_blocking(stream):  # its text layer would take "nothing yet" for the end
        stream = getattr(stream, "buffer", stream)
    while (chunk := stream.read(count)) is None:
        _wait_for(stream, to_write=False)
    return chunk


def _flush(stream: IO[Any]) -> None:
    while True:
        try:
            return stream.flush()
        except BlockingIOError:
            _wait_for(stream, to_write=True)


def write_all(stream: IO[Any], data: bytes) -> None:
    """A text file is given the data decoded, unless its text layer would lose a short write."""
    binary = getattr(stream, "buffer", stream)
    may_write_short = isinstance(binary, io.RawIOBase) or _is_non_blocking(stream)
    if not may_write_short:
        is_text = isinstance(stream, io.TextIOBase) or hasattr(stream, "encoding")
        stream.write(data.decode() if is_text else data)
        return
    _flush(stream)
    raw = getattr(binary, "raw", binary)
    rest = memoryview(data)
    while rest:
        written = raw.write(rest)
        if written is None:
            _wait_for(raw, to_write=True)
        else:
            rest = rest[written:]


class _WholeWrites(io.FileIO):
    def write(self, data: Any, /) -> int:
        while (written := super().write(data)) is None:
            _wait_for(self, to_write=True)
        return written  # the buffer above it writes the rest


def make_standard_output_reliable() -> None:
    """Without this, `print` loses text silently on an unbuffered or non-blocking output."""
    given: Any = sys.stdout
    if given is None or sys.stdout is not sys.__stdout__:
        return
    if isinstance(given.buffer, io.RawIOBase) or _is_non_blocking(given):
        buffer = io.BufferedWriter(_WholeWrites(given.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(buffer, given.encoding, given.errors, line_buffering=True)
