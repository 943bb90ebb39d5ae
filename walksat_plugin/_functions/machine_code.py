"""Compiling a rule with Numba into a C function of the type ws_chooser.

The rule's further arguments are not compiled in. The C function's context is a table of pointers to
their data, so the same code serves for all values of the same types.
"""

from __future__ import annotations

from collections.abc import Mapping
from importlib import import_module
from types import FunctionType
from typing import Any

import numpy as np

from walksat_plugin._native.choosing import REFUSAL

# Numba cannot loop over arguments of different types, so the call is written out for each rule.
_CHOOSER = """
def chooser(table, facts, width, assignment, count, is_new, random):
    rows = carray(facts, (4, width))
    values = carray(assignment, count)
    try:
        position = rule(rows[0], rows[1], rows[2], rows[3], values, random, {further})
    except Exception:
        return REFUSAL
    if position is None:
        return REFUSAL
    return position
"""


class Arguments:
    """A rule's further arguments as a table of pointers, and the code that reads them from it."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        self._arrays: list[Any] = []  # what the table points to
        self.names: dict[str, Any] = {}  # that the code uses
        self.values = tuple(self._checked(name, value) for name, value in values.items())
        self.code = ", ".join(map(self._reading, self.values))
        self.table = np.array([array.ctypes.data for array in self._arrays] or [0], np.uintp)

    @property
    def layout(self) -> tuple[Any, ...]:
        """Arguments with the same layout can share their machine code."""
        return self.code, *(array.dtype for array in self._arrays)

    def _checked(self, name: str, value: Any) -> Any:
        if isinstance(value, tuple):
            items = [self._checked(name, item) for item in value]
            return getattr(value, "_make", tuple)(items)
        if value is None or isinstance(value, str):
            return value
        is_number = isinstance(value, int | float | np.generic)
        if is_number and np.array(value).dtype != object:
            return value
        if not isinstance(value, np.ndarray) or value.dtype == object:
            raise TypeError(
                "a compiled rule takes numbers of up to 64 bits, text, NumPy arrays and tuples of"
                f" these, but {name} holds a {type(value).__name__}"
            )
        if not value.flags.writeable:  # the compiled code would not know that it must not write
            return value.copy()
        if not value.flags.c_contiguous:
            raise TypeError(
                f"{name} holds an array with gaps or not in C order; use numpy.ascontiguousarray"
            )
        return value

    def _named(self, thing: Any) -> str:
        name = f"name_{len(self.names)}"
        self.names[name] = thing
        return name

    def _reading(self, value: Any) -> str:
        """An expression that gives the value inside the chooser."""
        if value is None:
            return "None"
        if isinstance(value, str):
            return str.__repr__(value)
        if isinstance(value, tuple):
            if not hasattr(value, "_fields"):
                return "(" + "".join(f"{self._reading(item)}, " for item in value) + ")"
            pairs = zip(value._fields, value, strict=True)
            fields = ", ".join(f"{field}={self._reading(item)}" for field, item in pairs)
            return f"{self._named(type(value))}({fields})"
        if not isinstance(value, np.ndarray):
            return f"{self._reading_array(np.array([value]), shape='1')}[0]"
        return self._reading_array(value, shape=self._reading(value.shape))

    def _reading_array(self, array: Any, shape: str) -> str:
        self._arrays.append(array)
        return f"carray(table[{len(self._arrays) - 1}], {shape}, {self._named(array.dtype)})"


def _positional(rule: FunctionType) -> Any:
    """The rule without defaults and keyword-only parameters, which Numba takes only in part."""
    count = rule.__code__.co_argcount + rule.__code__.co_kwonlyargcount
    code = rule.__code__.replace(co_argcount=count, co_kwonlyargcount=0)
    positional: Any = FunctionType(code, rule.__globals__, closure=rule.__closure__)
    positional.__module__ = None  # or Numba would import that module, in whatever process this is
    return positional


def compiled_chooser(rule: FunctionType, further: Arguments) -> Any:
    """Numba's object for the C function. Its `address` is valid for as long as it is kept."""
    numba = import_module("numba")
    types = numba.types
    row = types.int64[::1]
    values = types.Array(types.boolean, 1, "C", readonly=True)
    signature = row, row, row, row, values, types.float64, *map(numba.typeof, further.values)
    # No fast maths, which would change the walk. A bad index must not read foreign memory.
    inner = numba.njit(signature, boundscheck=True)(_positional(rule))
    returned = inner.nopython_signatures[0].return_type
    if not isinstance(getattr(returned, "type", returned), types.Integer | types.Boolean):
        raise TypeError(f"a rule must return a position in the clause, not {returned}")

    scope = further.names | {"rule": inner, "carray": numba.carray, "REFUSAL": REFUSAL}
    exec(_CHOOSER.format(further=further.code), scope)
    whole, pointer = types.int64, types.CPointer
    arguments = pointer(types.voidptr), pointer(whole), whole, pointer(types.boolean), whole, whole
    return numba.cfunc(whole(*arguments, types.float64))(scope["chooser"])
