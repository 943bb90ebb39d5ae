"""Calling a user's function for each choice of a variable."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any

from walksat_plugin._native._core import ffi, lib

Choose = Callable[..., Any]

REFUSAL = -1
_unpack, _from_handle = ffi.unpack, ffi.from_handle


def _position(chosen: Any, width: int) -> int:
    try:
        position = operator.index(chosen)
    except TypeError:
        raise TypeError(f"a rule must return a position in the clause, not {chosen!r}") from None
    if not 0 <= position < width:
        raise IndexError(
            f"the rule returned {position}, but the clause has the positions 0 to {width - 1}"
        )
    return position


class Chooser:
    """One solve's calls of a function. It keeps the first exception, since the core cannot."""

    def __init__(self, choose: Choose) -> None:
        self.choose = choose
        self.errors: list[BaseException] = []
        # The function may keep its arguments, so it sees a copy of each walker's values.
        self.copies: dict[Any, tuple[bytearray, Sequence[Any]]] = {}

    def take_copy(self, values: Any, count: int) -> None:
        copy = bytearray(ffi.buffer(values, count))
        self.copies[values] = copy, memoryview(copy).toreadonly().cast("?")

    def raise_error(self) -> None:
        if self.errors:
            raise self.errors[0]


def _keep_error(_kind: object, error: BaseException, traceback: Any) -> None:
    """Ctrl-C can strike at the callback's first instruction, where no `try` would see it."""
    chooser = _from_handle(traceback.tb_frame.f_locals["context"])
    chooser.errors.append(error.with_traceback(traceback))


@ffi.def_extern(error=REFUSAL, onerror=_keep_error)  # type: ignore[untyped-decorator]
def choose_in_python(
    context: Any, facts: Any, width: int, values: Any, value_count: int, is_new: int, random: float
) -> int:
    chooser = _from_handle(context)
    if is_new:
        chooser.take_copy(values, value_count)
    copy, view = chooser.copies[values]
    rows = _unpack(facts, 4 * width)  # the literals, breaks, makes and ages, one after another
    two, three = 2 * width, 3 * width
    position = chooser.choose(
        rows[:width], rows[width:two], rows[two:three], rows[three:], view, random
    )
    if type(position) is not int or not 0 <= position < width:
        position = _position(position, width)
    copy[abs(rows[position])] ^= 1
    return position


class Explainer(Chooser):
    """Compiled code has no tracebacks, so a call that has failed is made again in Python."""

    def __init__(self, original: Choose) -> None:
        super().__init__(self._repeat)
        self._original = original

    def _repeat(self, *arguments: Any) -> None:
        import numpy as np

        def refuse_division(*_: object) -> None:  # NumPy would only warn
            raise ZeroDivisionError("division by zero")

        with np.errstate(divide="call", call=refuse_division):
            chosen = self._original(*map(np.asarray, arguments[:-1]), arguments[-1])
        _position(chosen, len(arguments[0]))
        raise RuntimeError(
            "the compiled rule raised an error or returned no position in the clause, but in"
            f" Python the same call returns {chosen}; compiled integers have only 64 bits"
        )


def install(function: Any, choose: Choose, address: int | None) -> tuple[Chooser, object]:
    """Fills a ws_function. `address` is that of compiled code. Keep both results while it runs."""
    chooser: Chooser
    if address:
        chooser = Explainer(choose)
        function.choose = ffi.cast("ws_chooser *", address)
        function.explain = lib.choose_in_python
    else:
        chooser = Chooser(choose)
        function.choose = lib.choose_in_python
        function.explain = ffi.NULL
    handle = ffi.new_handle(chooser)
    function.context = handle
    return chooser, handle
