"""A digest of all the code and data that a user's object can reach.

It must never stay the same when the code may differ. So wherever it cannot see into something, it
takes the content of the user's files instead.
"""

from __future__ import annotations

import ctypes
import dis
import hashlib
import os
import pickle
import sys
from contextlib import suppress
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from walksat_plugin._functions import files
from walksat_plugin._functions.installed import package_digests
from walksat_plugin._functions.numba_functions import declared_signatures, is_numba_function
from walksat_plugin.bench.seeding import generator_facts, is_generator
from walksat_plugin.function_rules import CompiledRule

# Attributes that Python gives to a class or a module, and that say nothing of what its code does.
_INCIDENTAL = {"__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl"}
_INCIDENTAL |= {"__builtins__", "__cached__", "__file__", "__loader__", "__path__", "__spec__"}
_INCIDENTAL |= {"__warningregistry__"}
_CODE_FACTS = ["co_code", "co_consts", "co_names", "co_varnames", "co_freevars", "co_flags"]
_CODE_FACTS += ["co_argcount", "co_kwonlyargcount", "co_exceptiontable"]
_HEAP_TYPE = 1 << 9  # the flag of a class that is not built into Python or an extension


def file_digest(path: str | None) -> str:
    with suppress(OSError), open(path or "", "rb") as file:
        return hashlib.sha256(file.read()).hexdigest()
    return ""


def _standing_for(*parts: Any) -> tuple[Any, ...]:
    """What a reducer returns to have these parts pickled in place of an object."""
    return tuple, (parts,)


def _own_attributes(thing: type | ModuleType) -> dict[str, Any]:
    return {name: value for name, value in vars(thing).items() if name not in _INCIDENTAL}


def _is_found_by_name(thing: FunctionType | type) -> bool:
    """False for what a library makes on demand, such as a closure, which may hold anything."""
    if isinstance(thing, type) and not thing.__flags__ & _HEAP_TYPE:
        return True
    found: Any = sys.modules[thing.__module__]
    for name in thing.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is thing


def _installed_facts(home: str) -> tuple[str, ...]:
    package = sys.modules.get(home.partition(".")[0])
    version = str(getattr(package, "__version__", ""))
    own_file = getattr(sys.modules[home], "__file__", None)
    return home, version, file_digest(own_file), *package_digests(home)


def _global_names(code: CodeType) -> list[str]:
    steps = (step for each in files.nested_code(code) for step in dis.get_instructions(each))
    return [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]


class Fingerprint(pickle.Pickler):
    """Pickles into a digest, and leaves out what varies between processes."""

    def __init__(self, thing: Any) -> None:
        self._hash = hashlib.sha256()
        super().__init__(self, 5)
        # By id, each object's number and the object, which is kept so that its id is not reused.
        self._numbers: dict[int, tuple[int, Any]] = {}
        self._places: set[str] = set()  # from which a run may load code of the user's
        self.modules: set[str] = set()  # the user's modules that were reached
        self.whole_modules: list[ModuleType] = []  # those that were reached as objects themselves
        self.imports: dict[str, None] = {}  # what the functions import when they are called
        self.generators: list[Any] = []  # of random numbers, in an order that is always the same
        self._has_blind_spot = False
        self.dump(thing)
        if self._has_blind_spot:
            self.fall_back_on_modules()

    def write(self, data: Any) -> None:
        self._hash.update(data)

    def fall_back_on_modules(self) -> None:
        """Lets the files of the modules that were reached count as a whole."""
        for name in self.modules - {"__main__"}:
            self._places |= files.places_of_package(name)

    def file_digests(self) -> dict[str, str]:
        """The digest of each file that stands in for what could not be seen, by its path."""
        return {path: file_digest(path) for path in sorted(files.with_all_imports(self._places))}

    def digest(self, file_digests: dict[str, str]) -> str:
        whole = self._hash.copy()
        for path, digest in file_digests.items():
            whole.update(os.fsencode(os.path.basename(path)) + digest.encode())
        return whole.hexdigest()[:16]

    def persistent_id(self, thing: Any) -> Any:
        """What stands in the pickle for a string, a set, or a thing with parts. Else None."""
        if type(thing) is str:  # equal strings must count alike, whether or not they are one object
            self.write(b"%d:%s" % (len(thing), thing.encode(errors="surrogatepass")))
            return 0
        if type(thing) in (set, frozenset):
            return sorted(thing, key=repr)
        if not (isinstance(thing, FunctionType | type | ModuleType) or is_generator(thing)):
            return None
        if id(thing) in self._numbers:
            number, _ = self._numbers[id(thing)]
            return number
        self._numbers[id(thing)] = len(self._numbers) + 1, thing
        return [self._parts(thing)]

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CodeType):
            return _standing_for(*(getattr(thing, name, None) for name in _CODE_FACTS))
        if isinstance(thing, CompiledRule):
            return _standing_for(thing.frozen, sys.modules["numba"])
        if is_numba_function(thing):  # its own pickle is never the same twice
            declared = list(map(str, declared_signatures(thing)))
            return _standing_for(thing.py_func, thing.targetoptions, repr(thing.locals), declared)
        reduced = None
        if not isinstance(thing, ctypes.CDLL):  # which holds an address
            with suppress(Exception):
                reducer = cloudpickle.Pickler.dispatch_table.get(type(thing))
                reduced = reducer(thing) if reducer else thing.__reduce_ex__(5)
        if isinstance(reduced, tuple):
            return reduced
        # Pickle knows it only by its name, or not at all.
        home = getattr(thing, "__module__", None)
        if reduced is not None and not files.is_users_module(home):
            return _standing_for(reduced, _installed_facts(str(home)))
        self._has_blind_spot = True
        self._note_module(home)
        return _standing_for(type(thing).__name__, reduced, getattr(thing, "__wrapped__", None))

    def _note_module(self, name: str | None) -> None:
        if name not in sys.modules or not files.is_users_module(name):
            return
        self.modules.add(name)
        if files.is_extension(sys.modules[name]):
            self._places.update(files.places_of(sys.modules[name]))

    def _parts(self, thing: Any) -> tuple[Any, ...]:
        if is_generator(thing):
            self.generators.append(thing)
            return generator_facts(thing)
        is_module = isinstance(thing, ModuleType)
        home = thing.__name__ if is_module else thing.__module__
        if not files.is_users_module(home) and (is_module or _is_found_by_name(thing)):
            return thing.__name__, _installed_facts(home)
        self._note_module(home)
        if isinstance(thing, FunctionType):
            return self._function_parts(thing)
        if isinstance(thing, type):
            return thing.__name__, type(thing), thing.__bases__, _own_attributes(thing)
        if files.is_extension(thing):
            return (home,)
        self.whole_modules.append(thing)
        return (_own_attributes(thing),)

    def _function_parts(self, function: FunctionType) -> tuple[Any, ...]:
        code = function.__code__
        package = function.__globals__.get("__package__")
        imported = list(files.imported_names(code, package))
        self.imports |= dict.fromkeys(imported)
        self._places.update(files.places_loaded_by(code, package))
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not yet assigned
                cells.append(cell.cell_contents)
        used = [function.__globals__.get(name) for name in _global_names(code)]
        used += map(package_digests, imported)
        defaults = function.__defaults__, function.__kwdefaults__
        return function.__name__, code, defaults, cells, used, vars(function)
