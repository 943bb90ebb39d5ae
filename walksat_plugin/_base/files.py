"""Writing files so that a failure never leaves one that looks whole."""

from __future__ import annotations

import errno
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from walksat_plugin.errors import suppress_system_errors

Path = str | os.PathLike[str]


def _is_replaceable(path: str) -> bool:
    """Devices, pipes and the names of open descriptors have to be written in place."""
    if os.path.abspath(path).startswith(("/dev/std", "/dev/fd/", "/proc/")):
        return False
    return os.path.isfile(path) or not os.path.exists(path)


def _partial_in(folder: str) -> str:
    return os.path.join(folder, f".walksat-{os.urandom(6).hex()}.partial")


@contextmanager
def _replacing(target: str) -> Iterator[IO[bytes]]:
    partial = _partial_in(os.path.dirname(target))
    try:
        with open(partial, "xb") as file:
            with suppress(FileNotFoundError):
                os.close(os.open(target, os.O_WRONLY))  # a read-only file stays as it is
                os.chmod(partial, stat.S_IMODE(os.stat(target).st_mode))
            yield file
        os.replace(partial, target)
    except OSError as error:
        if error.filename in (partial, target):
            error.filename = None
        raise
    finally:
        with suppress_system_errors():
            os.unlink(partial)


@contextmanager
def _naming_errors(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.filename is None and error.errno:
            raise OSError(error.errno, error.strerror, name) from None
        raise


@contextmanager
def file_in_place(path: Path) -> Iterator[IO[bytes]]:
    """For a file that someone may hold open. A failure leaves it empty, or removes a new one."""
    is_new = not os.path.lexists(path)
    has_opened = False
    try:
        with _naming_errors(os.fspath(path)), open(path, "wb") as file:
            has_opened = True
            yield file
    except BaseException:
        if has_opened and _is_replaceable(os.fspath(path)):
            with suppress(OSError):
                os.truncate(path, 0)
                if is_new:
                    os.unlink(path)
        raise


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A file that appears under its name, replacing any other, only once the block has ended."""
    name = os.fspath(path)
    with _naming_errors(name):
        if _is_replaceable(name):
            with _replacing(os.path.realpath(name)) as file:
                yield file
        else:
            with open(name, "wb") as file:
                yield file


def check_writable(path: str, is_folder: bool) -> None:
    """Raises the error that writing would, and changes nothing."""
    folder = os.path.dirname(os.path.realpath(path))
    with suppress(FileNotFoundError):
        is_of_other_kind = stat.S_ISDIR(os.stat(path).st_mode) != is_folder
        if is_of_other_kind:
            code = errno.ENOTDIR if is_folder else errno.EISDIR
            raise OSError(code, os.strerror(code), path)
        if not os.access(path, os.W_OK):
            raise OSError(errno.EACCES, os.strerror(errno.EACCES), path)
        if not is_folder and not _is_replaceable(path):
            return
        if is_folder:
            folder = path
    trial = _partial_in(folder)
    try:
        os.close(os.open(trial, os.O_CREAT | os.O_EXCL | os.O_WRONLY))
        os.unlink(trial)
    except OSError as error:
        raise OSError(error.errno, error.strerror, path) from None


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def make_folder(path: Path) -> None:
    if not os.path.isdir(path):
        os.mkdir(path)


def storable(text: str) -> str:
    """The text as valid Unicode, which file names and arguments need not be."""
    return text.encode(errors="backslashreplace").decode()


def printable(text: str) -> str:
    """Users' text with control characters spelt out, for terminals, plots and messages."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
