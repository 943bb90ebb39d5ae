"""The package's own exceptions and warnings, and telling the system's errors from others."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager


class GaveUp(RuntimeError):
    """The walk ended without a model. The formula may or may not have one."""


class DimacsError(ValueError):
    """A formula or a solver's answer cannot be read. The message has the file, line and cause."""

    def __init__(self, source: str, line: int | None, cause: str) -> None:
        super().__init__(source, line, cause)
        self.source = source
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        place = self.source if self.line is None else f"{self.source}, line {self.line}"
        return f"{place}: {self.cause}"


class DimacsWarning(UserWarning):
    """A file strays from the format, but its meaning is clear."""


class WrongModel(RuntimeError):
    """A model failed its check, so it is withheld. Without a message, it is our own bug."""

    def __str__(self) -> str:
        own = "internal error: a model failed its check; please report the formula and options"
        return super().__str__() or own


class NoHelper(Exception):
    """No helper process can be started for a fallback. It never reaches the user."""


class HelperFailed(RuntimeError):
    """The process in which a fallback was searching has ended without an answer."""


def is_from_system(error: OSError) -> bool:
    """False for what a signal's handler raises to end a call, which must reach the caller.

    That is most often a TimeoutError, which is an OSError too.
    """
    return error.errno not in (None, errno.ETIME, errno.ETIMEDOUT)


@contextmanager
def suppress_system_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if not is_from_system(error):
            raise
