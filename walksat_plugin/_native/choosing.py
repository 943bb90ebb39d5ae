"""Calling a user's function for each choice of a variable."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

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


class Binding(NamedTuple):
    """A function with its further arguments, for one walk."""

    choose: Choose  # in Python
    address: int = 0  # of its compiled form, if it has one
    table: int = 0  # the address at which the compiled form finds the further arguments
    kept: object = None  # what the table needs


class Chooser:
    """One solve's calls of a function. It keeps the first exception, since the core cannot."""

    def __init__(self, first: Binding, bind_again: Callable[[], Binding] | None) -> None:
        """If there is `bind_again`, each walk has a binding of its own."""
        self._first = first
        self._unused = [first]
        self._bind_again = bind_again
        self.errors: list[BaseException] = []
        # A walker is known by the pointer to its values.
        self._bindings: dict[Any, Binding] = {}
        # The function may keep its arguments, so it sees a copy of each walker's values.
        self.walkers: dict[Any, tuple[Choose, bytearray, Sequence[Any]]] = {}

    def _next_binding(self) -> Binding:
        with suppress(IndexError):
            return self._unused.pop()
        assert self._bind_again is not None
        return self._bind_again()

    def begin_walk(self, values: Any) -> Binding:
        binding = self._bindings[values] = self._next_binding()
        if binding.address != self._first.address:
            raise TypeError("a compiled rule's state must have the same types in each walk")
        return binding

    def take_copy(self, values: Any, count: int) -> None:
        binding = self._bindings.get(values, self._first)
        choose = binding.choose
        if binding.address:
            choose = partial(_explain, choose)
        copy = bytearray(ffi.buffer(values, count))
        self.walkers[values] = choose, copy, memoryview(copy).toreadonly().cast("?")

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
    choose, copy, view = chooser.walkers[values]
    rows = _unpack(facts, 4 * width)  # the literals, breaks, makes and ages, one after another
    two, three = 2 * width, 3 * width
    position = choose(rows[:width], rows[width:two], rows[two:three], rows[three:], view, random)
    if type(position) is not int or not 0 <= position < width:
        position = _position(position, width)
    copy[abs(rows[position])] ^= 1
    return position


@ffi.def_extern(onerror=_keep_error)  # type: ignore[untyped-decorator]
def begin_in_python(context: Any, values: Any) -> Any:
    return _choice_context(_from_handle(context).begin_walk(values), context)


def _choice_context(binding: Binding, handle: Any) -> Any:
    if binding.address:
        return ffi.cast("void *", binding.table)
    return handle


def _explain(choose: Choose, *arguments: Any) -> None:
    """Compiled code has no tracebacks, so a call that has failed is made again in Python."""
    import numpy as np

    def refuse_division(*_: object) -> None:  # NumPy would only warn
        raise ZeroDivisionError("division by zero")

    with np.errstate(divide="call", call=refuse_division):
        chosen = choose(*arguments)
    _position(chosen, len(arguments[0]))
    raise RuntimeError(
        "the compiled rule raised an error or returned no position in the clause, but in Python"
        f" the same call returns {chosen}; compiled integers have only 64 bits, and the failed call"
        " may have changed the state"
    )


def install(
    function: Any, first: Binding, bind_again: Callable[[], Binding] | None
) -> tuple[Chooser, object]:
    """Fills a ws_function. Keep both results while it runs."""
    chooser = Chooser(first, bind_again)
    handle = ffi.new_handle(chooser)
    function.context = handle
    function.choice_context = _choice_context(first, handle)
    if first.address:
        function.choose = ffi.cast("ws_chooser *", first.address)
        function.explain = lib.choose_in_python
    else:
        function.choose = lib.choose_in_python
    if bind_again:
        function.begin = lib.begin_in_python
    return chooser, handle
