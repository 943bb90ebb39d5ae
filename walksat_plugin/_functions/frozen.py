"""Copying a function together with the present values of the names that it uses.

Numba takes such values as constants when it compiles. A rule may be compiled later, or in another
process, and all of that starts from one frozen copy.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from types import CellType, FunctionType, ModuleType
from typing import Any

import numpy as np

from walksat_plugin._functions.files import is_users_module, nested_code
from walksat_plugin._functions.numba_functions import (
    declare,
    declared_signatures,
    is_numba_function,
)


def _empty_copy(function: FunctionType) -> FunctionType:
    cells = tuple(CellType() for _ in function.__closure__ or ())
    copy = FunctionType(
        function.__code__, {"__name__": function.__module__}, None, function.__defaults__, cells
    )
    copy.__qualname__ = function.__qualname__
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


class _Freezer:
    def __init__(self) -> None:
        self._helpers: dict[Any, Any] = {}  # each Numba function's copy, since it may call itself

    def fill(self, copy: FunctionType, function: FunctionType, scope: Mapping[str, Any]) -> None:
        names = {name for code in nested_code(function.__code__) for name in code.co_names}
        for name in names & scope.keys():
            copy.__globals__[name] = self._value(scope[name], names)
        for new, old in zip(copy.__closure__ or (), function.__closure__ or (), strict=True):
            with suppress(ValueError):  # the cell is not yet assigned
                new.cell_contents = self._value(old.cell_contents, names)

    def _value(self, value: Any, names: set[str]) -> Any:
        """`names` are the attributes that the code may take from a module."""
        if isinstance(value, np.ndarray):
            return value.copy(order="K")
        if type(value) is tuple:
            return tuple(self._value(item, names) for item in value)
        if isinstance(value, tuple) and hasattr(value, "_make"):  # a named tuple
            return value._make(self._value(item, names) for item in value)
        if isinstance(value, ModuleType) and is_users_module(value.__name__):
            return self._module(value, names)
        if is_numba_function(value) and is_users_module(value.py_func.__module__):
            return self._helper(value)
        return value

    def _module(self, module: ModuleType, names: set[str]) -> ModuleType:
        copy = ModuleType(f"frozen {module.__name__}")  # pickling must not take it for the original
        for name in sorted(names & vars(module).keys()):
            # Leaving the name out ends the descent into modules that import each other.
            setattr(copy, name, self._value(getattr(module, name), names - {name}))
        return copy

    def _helper(self, helper: Any) -> Any:
        if helper in self._helpers:
            return self._helpers[helper]
        function = _empty_copy(helper.py_func)
        copy = type(helper)(function, helper.locals, helper.targetoptions)
        self._helpers[helper] = copy
        self.fill(function, helper.py_func, helper.py_func.__globals__)
        declare(copy, declared_signatures(helper))
        return copy


def frozen(function: FunctionType, values: Mapping[str, Any]) -> FunctionType:
    """The user's modules and Numba functions that it uses are frozen too.

    `values` take the place of global ones.
    """
    copy = _empty_copy(function)
    _Freezer().fill(copy, function, {**function.__globals__, **values})
    return copy


def global_data(function: FunctionType) -> dict[str, Any]:
    """A frozen function's global values that are data, and not code."""
    return {
        name: value
        for name, value in function.__globals__.items()
        if isinstance(value, int | float | str | tuple | np.ndarray | np.generic)
    }
