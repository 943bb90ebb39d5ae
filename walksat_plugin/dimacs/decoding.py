"""From a file as it was saved to plain bytes: compression and encodings, known by their content."""

from __future__ import annotations

import codecs
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from itertools import chain
from typing import IO, Any

from walksat_plugin._base.files import Path, printable
from walksat_plugin._base.streams import read_some
from walksat_plugin.errors import DimacsError

Source = Path | IO[bytes] | IO[str]

HEAD_BYTES = 6
COMPRESSED_SUFFIX = r"\.(gz|bz2|xz|lzma|zst)"  # a pattern, for the names of files
_CHUNK_BYTES = 1 << 18
_MOST_LAYERS = 3

ZSTD = "compression.zstd" if sys.version_info >= (3, 14) else "backports.zstd"

_COMPRESSIONS = {
    b"\x28\xb5\x2f\xfd": ZSTD,
    b"\x50\x2a\x4d\x18": ZSTD,  # the skippable frame that pzstd begins with
    b"\x1f\x8b": "gzip",
    b"BZh": "bz2",
    b"\xfd7zXZ\0": "lzma",
    b"]\0\0": "lzma",
}
_ARCHIVES = {
    b"PK\3\4": "a zip archive",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"\x1f\x9d": "data from compress",
}
_BYTE_ORDER_MARKS = {  # the mark of UTF-32 begins with that of UTF-16
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_ZERO_PATTERNS = {  # without a mark, the zeros among the first four bytes show the encoding
    (False, True, False, True): "utf-16-le",
    (True, False, True, False): "utf-16-be",
    (False, True, True, True): "utf-32-le",
    (True, True, True, False): "utf-32-be",
}


def _look_up(head: bytes, table: dict[bytes, str]) -> str | None:
    return next((value for prefix, value in table.items() if head.startswith(prefix)), None)


def _encoding(head: bytes) -> str | None:
    zeros: Any = tuple(not byte for byte in head[:4])
    return _look_up(head, _BYTE_ORDER_MARKS) or _ZERO_PATTERNS.get(zeros)


def is_plain(head: bytes) -> bool:
    return not (_look_up(head, _COMPRESSIONS | _ARCHIVES) or _encoding(head))


@contextmanager
def opened(source: Source) -> Iterator[tuple[IO[Any], str]]:
    """Yields the stream, and a name for it in messages."""
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            yield file, printable(os.fspath(source))
    elif hasattr(source, "read"):
        name = getattr(source, "name", None)
        if isinstance(name, str) and name:
            yield source, printable(name)
        else:
            yield source, "<input>"
    else:
        raise TypeError(f"expected a path or an open file, not {type(source).__name__}")


class _ChunkStream(io.RawIOBase):
    """Turns chunks back into a stream, which is what the decompressors read."""

    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks = chunks
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        if not self._rest:
            self._rest = memoryview(next(self._chunks, b""))
        count = min(len(buffer), len(self._rest))
        buffer[:count] = self._rest[:count]
        self._rest = self._rest[count:]
        return count


def _read(stream: IO[Any]) -> Iterator[bytes]:
    while chunk := read_some(stream, _CHUNK_BYTES):
        if isinstance(chunk, str):
            yield chunk.encode(errors="replace")
        else:
            yield chunk


def _decompress(chunks: Iterator[bytes], module: str, name: str) -> Iterator[bytes]:
    library = import_module(module)
    own_error = getattr(library, "LZMAError", None) or getattr(library, "ZstdError", None)
    damage_errors = (OSError, own_error or import_module("zlib").error)
    try:
        with library.open(io.BufferedReader(_ChunkStream(chunks))) as stream:
            yield from _read(stream)
    except EOFError:
        raise DimacsError(name, None, "the compressed data is cut off") from None
    except damage_errors as error:
        is_failed_read = getattr(error, "errno", None) or isinstance(error, TimeoutError)
        if is_failed_read:
            raise
        raise DimacsError(name, None, f"the compressed data is damaged ({error})") from None


def _transcode(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    return (text.encode() for text in codecs.iterdecode(chunks, encoding, "replace"))


def plain_chunks(stream: IO[Any], name: str) -> Iterator[bytes]:
    """The stream's text in an ASCII-compatible encoding, in pieces of bounded size."""
    chunks = _read(stream)
    for _ in range(_MOST_LAYERS + 1):
        head = b""
        while len(head) < HEAD_BYTES:
            chunk = next(chunks, b"")
            if not chunk:
                break
            head += chunk
        chunks = chain([head], chunks)
        if archive := _look_up(head, _ARCHIVES):
            raise DimacsError(name, None, f"this is {archive}: unpack it, or use gzip, xz or zstd")
        module = _look_up(head, _COMPRESSIONS)
        if not module:
            encoding = _encoding(head)
            return _transcode(chunks, encoding) if encoding else chunks
        chunks = _decompress(chunks, module, name)
    raise DimacsError(name, None, f"the data is compressed more than {_MOST_LAYERS} times over")
