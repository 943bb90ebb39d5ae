"""Pickling a user's object together with its code."""

from __future__ import annotations

import ctypes
import io
import os
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import cache, lru_cache
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from walksat_plugin._functions.files import is_extension, is_users_module
from walksat_plugin._functions.numba_functions import (
    declare,
    declared_signatures,
    is_numba_function,
)
from walksat_plugin.bench.seeding import numpy_generator, python_generator
from walksat_plugin.function_rules import CompiledRule

_CACHED_FUNCTION = type(cache(len))
_OF_THE_IMPORT = ("__builtins__", "__loader__", "__path__", "__spec__")  # attributes of a module

# What this process has compiled, by a token. A pickle that is loaded again compiles nothing.
_compiled: dict[bytes, Any] = {}


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _compiled_rule(token: bytes, frozen: FunctionType) -> CompiledRule:
    rule = CompiledRule(frozen, frozen)
    rule.choosers = _compiled.setdefault(token, {})
    return rule


def _numba_function(token: bytes, kind: type, *arguments: Any) -> Any:
    if token not in _compiled:
        _compiled[token] = kind(*arguments)
    return _compiled[token]


def _completed(thing: Any, numba_functions: list[tuple[Any, list[Any]]]) -> Any:
    """The last step of loading, since Numba can compile a function only with all that it calls."""
    for function, _ in numba_functions:
        function.py_func.__module__ = None  # or Numba would import that module
    for function, signatures in numba_functions:
        declare(function, signatures)
    return thing


def _fill_module(module: ModuleType, attributes: dict[str, Any]) -> None:
    vars(module).update(attributes)


class _Whole(NamedTuple):
    thing: Any


class _GlobalsOf(NamedTuple):
    module: ModuleType


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, by_value: set[str], whole: list[ModuleType]) -> None:
        super().__init__(file)
        self._by_value = by_value
        self._whole = whole
        # The copy of a function must have the copy of its module as its globals, as the original.
        self.globals_ref.update({id(vars(module)): _GlobalsOf(module) for module in whole})
        self._tokens: dict[int, bytes] = defaultdict(lambda: os.urandom(16))  # by id
        self._numba_functions: list[tuple[Any, list[Any]]] = []  # with their declared types

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, _Whole):  # the list is full by the time that its turn comes
            return _completed, (thing.thing, self._numba_functions)
        if isinstance(thing, _GlobalsOf):
            return vars, (thing.module,)
        if isinstance(thing, ModuleType) and thing in self._whole:
            attributes = {k: v for k, v in vars(thing).items() if k not in _OF_THE_IMPORT}
            return ModuleType, (thing.__name__,), attributes, None, None, _fill_module
        if isinstance(thing, ctypes.CDLL):  # it would make a pickle that cannot be loaded
            raise TypeError("a C library cannot be pickled")
        # A name such as `randint` holds the global generator, and must not get a copy of it.
        for get_generator in (python_generator, numpy_generator):
            if thing is get_generator():
                return get_generator, ()
        if isinstance(thing, CompiledRule):
            return _compiled_rule, (self._tokens[id(thing)], thing.frozen)
        # Numba's own pickle would refer to the user's modules, and not copy them.
        if is_numba_function(thing) and is_users_module(thing.py_func.__module__):
            self._numba_functions.append((thing, declared_signatures(thing)))
            parts = type(thing), thing.py_func, thing.locals, thing.targetoptions
            return _numba_function, (self._tokens[id(thing)], *parts)
        if type(thing) is _CACHED_FUNCTION and thing.__module__ in self._by_value:
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)


def pickled(thing: Any, by_value: set[str], whole: list[ModuleType]) -> bytes:
    """What comes from the modules `by_value` is copied, and need not be imported to be loaded.

    `whole` has those of them that the code uses as objects, as it does after `import helper`.
    """
    names = by_value - cloudpickle.list_registry_pickle_by_value()
    added = [sys.modules[name] for name in names if not is_extension(sys.modules[name])]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        content = io.BytesIO()
        _Pickler(content, by_value, whole).dump(_Whole(thing))
        return content.getvalue()
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
