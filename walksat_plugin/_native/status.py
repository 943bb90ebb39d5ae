"""Statuses, handles and flags of the C core, as exceptions and owned objects."""

from collections.abc import Callable
from typing import Any

from walksat_plugin._native._core import ffi, lib
from walksat_plugin.errors import WrongModel

MAX_VARIABLE: int = lib.WS_MAX_VARIABLE
MAX_SIZE: int = lib.WS_MAX_SIZE

BAD_LITERAL = f"a literal must be a non-zero integer from -{MAX_VARIABLE} to {MAX_VARIABLE}"
TOO_LARGE = f"the limit is {MAX_SIZE} clauses and {MAX_SIZE} literals"


_FLAG = ffi.typeof("int *")


class StopFlag:
    """Any thread, or a signal handler, may raise it while the core runs."""

    __slots__ = ("pointer",)

    def __init__(self) -> None:
        self.pointer = ffi.new(_FLAG)

    def __bool__(self) -> bool:
        return bool(self.pointer[0])

    def set(self, raised: bool = True) -> None:
        lib.ws_set_flag(self.pointer, raised)


def checked(status: int) -> int:
    if status == lib.WS_NO_MEMORY:
        raise MemoryError("out of memory")
    if status == lib.WS_TOO_LARGE:
        raise ValueError(f"the formula is too large: {TOO_LARGE}")
    if status == lib.WS_BAD_LITERAL:
        raise ValueError(BAD_LITERAL)
    if status == lib.WS_WRONG_MODEL:
        raise WrongModel
    return status


def owned(handle: Any, free: Callable[[Any], None]) -> Any:
    if not handle:
        raise MemoryError("out of memory")
    return ffi.gc(handle, free)
