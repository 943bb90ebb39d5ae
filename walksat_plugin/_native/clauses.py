"""The core's flat array of clauses, and assignments as one byte per variable."""

from __future__ import annotations

import operator
from array import array
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from walksat_plugin._base import iterables
from walksat_plugin._native import machine
from walksat_plugin._native._core import ffi, lib
from walksat_plugin._native.status import BAD_LITERAL, MAX_VARIABLE, checked, owned

UNASSIGNED = 2
_ONE = array("i", [1]).tobytes()

INTS = ffi.typeof("int32_t[]")
COUNTS = ffi.typeof("uint32_t[]")
BYTES = ffi.typeof("uint8_t[]")

Values = bytes | bytearray  # indexed from 1


def is_boolean(value: object) -> bool:
    """Whether it is Python's bool or NumPy's, which older releases of NumPy call bool_."""
    return type(value).__name__ in ("bool", "bool_")


def _holds_true(entries: list[Any], numbers: array[int]) -> bool:
    """Whether an entry is True. `numbers` holds the entries as integers.

    Looking at every entry's type would slow loading down, so this looks only where there is a 1.
    False has become 0, which is refused as a literal anyway.
    """
    data = numbers.tobytes()
    at = data.find(_ONE)
    while at >= 0:
        if is_boolean(entries[at // numbers.itemsize]):
            return True
        at = data.find(_ONE, at + 1)
    return False


def packed(literals: Iterable[Any], name: str = "a clause") -> array[int]:
    """As 32-bit integers, never rounded or wrapped. The core checks the narrower range."""
    if type(literals) is array and literals.typecode == "i":
        return literals[:]
    entries = literals if type(literals) is list else iterables.listed(name, literals)
    try:
        numbers = array("i", entries)
    except OverflowError:
        raise ValueError(BAD_LITERAL) from None
    except TypeError as error:
        raise TypeError(f"{name} must be a sequence of integer literals: {error}") from None
    if _holds_true(entries, numbers):
        raise TypeError(f"{name} must be a sequence of integer literals, not of truth values")
    has_labels = entries is not literals and iterables.is_labelled_series(literals)
    if has_labels and set(numbers) <= {1, -1}:
        raise ValueError(
            f"{name} could be read as literals, or as a sign for each variable in its index;"
            " give the literals as a list"
        )
    return numbers


def checked_literals(literals: Iterable[Any], name: str = "the assignment") -> array[int]:
    result = packed(literals, name)
    if result and (0 in result or max(result) > MAX_VARIABLE or min(result) < -MAX_VARIABLE):
        raise ValueError(BAD_LITERAL)
    return result


class Clauses:
    """Grows only while it has one owner; once shared, it is never changed."""

    __slots__ = ("handle",)

    def __init__(self) -> None:
        self.handle = owned(lib.ws_formula_new(), lib.ws_formula_free)

    def __len__(self) -> int:
        return self.handle.clauses  # type: ignore[no-any-return]

    @property
    def size(self) -> int:
        return self.handle.size  # type: ignore[no-any-return]

    @property
    def highest_variable(self) -> int:
        return self.handle.variables  # type: ignore[no-any-return]

    @property
    def max_width(self) -> int:
        return self.handle.max_width  # type: ignore[no-any-return]

    def add_uniform(self, literals: Any, width: int, count: int) -> None:
        """Adds all or nothing, from a buffer of 32-bit integers."""
        buffer = ffi.from_buffer(INTS, literals)
        if status := lib.ws_formula_add(self.handle, buffer, ffi.NULL, width, count):
            checked(status)

    def add_mixed(self, literals: Any, widths: array[int]) -> None:
        buffers = ffi.from_buffer(INTS, literals), ffi.from_buffer(COUNTS, widths)
        checked(lib.ws_formula_add(self.handle, *buffers, 0, len(widths)))

    def extend(self, more: Clauses) -> None:
        checked(lib.ws_formula_extend(self.handle, more.handle))

    def copy(self) -> Clauses:
        twin = Clauses()
        twin.extend(self)
        return twin

    def clause(self, index: int) -> list[int]:
        handle = self.handle
        if not 0 <= index < handle.clauses:
            raise IndexError("clause index out of range")
        if handle.starts:
            start, end = handle.starts[index], handle.starts[index + 1]
        else:
            start, end = index * handle.max_width, (index + 1) * handle.max_width
        return ffi.unpack(handle.literals + start, end - start) if end > start else []

    def _view(self, pointer: Any, count: int) -> memoryview:
        # The destructor does nothing but keep the clauses alive as long as the view. It is not
        # Python code, in which a signal's handler could run and have its exception dropped.
        keeper = ffi.gc(pointer, partial(operator.is_, self))
        return memoryview(ffi.buffer(keeper, 4 * count)).toreadonly()

    def literals(self) -> memoryview:
        return self._view(self.handle.literals, self.size).cast("i")

    def starts(self) -> memoryview | range | list[int]:
        """Where each clause begins among the literals, and where the last one ends."""
        if self.handle.starts:
            return self._view(self.handle.starts, len(self) + 1).cast("I")
        if not self.size:  # all clauses are empty
            return [0] * (len(self) + 1)
        return range(0, self.size + 1, self.max_width)

    def first_unsatisfied(self, values: Values) -> int | None:
        if len(values) <= self.handle.variables:
            raise ValueError("the assignment is shorter than the formula")
        buffer = ffi.from_buffer(BYTES, values)
        index: int = lib.ws_first_unsatisfied(self.handle, buffer, machine.setup_threads())
        return None if index == lib.WS_NONE else index


class Generator:
    """An endless sequence of random clauses."""

    def __init__(self, kind: str, k: int, n: int, seed: int, numbers: Sequence[float]) -> None:
        model = getattr(lib, f"WS_MODEL_{kind.upper()}")
        handle = lib.ws_generator_new(model, k, n, seed, numbers, len(numbers))
        self._handle = owned(handle, lib.ws_generator_free)

    def add_to(self, clauses: Clauses, count: int) -> None:
        while (status := lib.ws_generate(self._handle, clauses.handle, count)) == lib.WS_RUNNING:
            pass
        checked(status)


def hidden_values(n: int, seed: int) -> bytearray:
    values = bytearray(n + 1)
    lib.ws_hidden_values(seed, n, ffi.from_buffer(BYTES, values))
    return values


def to_literals(values: Values) -> array[int]:
    literals = array("i", [0]) * (len(values) - 1)
    buffers = ffi.from_buffer(BYTES, values), ffi.from_buffer(INTS, literals)
    lib.ws_values_to_literals(buffers[0], len(literals), buffers[1])
    return literals


def to_values(literals: array[int], variables: int) -> bytearray:
    """Variables that are not named stay UNASSIGNED; those past `variables` are left out."""
    values = bytearray([UNASSIGNED]) * (variables + 1)
    buffers = ffi.from_buffer(INTS, literals), ffi.from_buffer(BYTES, values)
    if clash := lib.ws_literals_to_values(buffers[0], len(literals), buffers[1], variables):
        raise ValueError(f"the assignment has both {abs(clash)} and -{abs(clash)}")
    return values
