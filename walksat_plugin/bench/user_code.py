"""A user's Python object, packed so that it can run in any process, with a version of its own.

Code that is not installed travels by value. So a run uses exactly what was versioned, also from a
notebook, on a machine without the file, or while the file is being edited.
"""

from __future__ import annotations

import dis
import hashlib
import importlib
import importlib.util
import io
import os
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache, reduce
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from walksat_plugin._functions.parameters import reference_to
from walksat_plugin.function_rules import CompiledRule, received_rule

# Attributes that Python gives to a class, and that say nothing of what its code does.
_INCIDENTAL = {"__dict__", "__weakref__", "__firstlineno__", "__slotnames__", "_abc_impl"}


class Packed(NamedTuple):
    content: bytes
    digest: str

    def unpack(self) -> Any:
        return _unpacked(self.content)


@cache
def _unpacked(content: bytes) -> Any:
    return pickle.loads(content)


@cache
def _library_folders() -> tuple[str, ...]:
    ours = os.path.dirname(os.path.dirname(__file__))
    folders = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), ours]
    return tuple(os.path.join(os.path.realpath(folder), "") for folder in folders)


def _is_users_file(path: str | None) -> bool:
    if not path or not os.path.isfile(path):
        return False
    return not os.path.realpath(path).startswith(_library_folders())


def _is_users_module(name: str | None) -> bool:
    module = sys.modules.get(name or "")
    if name == "__main__" or not module:
        return True
    return _is_users_file(getattr(module, "__file__", None))


def _file_digest(path: str | None) -> str:
    with suppress(OSError), open(path or "", "rb") as file:
        return hashlib.sha256(file.read()).hexdigest()
    return ""


def _imported_file(name: str) -> str | None:
    with suppress(ImportError, ValueError, AttributeError):
        return importlib.util.find_spec(name).origin  # type: ignore[union-attr]
    return None


def _names(code: CodeType, operations: tuple[str, ...]) -> Iterator[str]:
    """The names that these bytecode operations use, also in nested functions and classes."""
    yield from (step.argval for step in dis.get_instructions(code) if step.opname in operations)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant, operations)


class _Fingerprint(pickle.Pickler):
    """Pickles the code and data that an object can reach, less what varies between processes."""

    def __init__(self) -> None:
        self._digest = hashlib.sha256()
        super().__init__(self, 5)
        # By id, each object's number and the object, which is kept so that its id is not reused.
        self._numbers: dict[int, tuple[int, Any]] = {}
        self.modules: set[ModuleType] = set()  # the user's modules that were reached

    def write(self, data: Any) -> None:
        self._digest.update(data)

    def digest_of(self, thing: Any) -> str:
        self.dump(thing)
        return self._digest.hexdigest()[:16]

    def persistent_id(self, thing: Any) -> Any:
        """What stands in the pickle for a string, set, function, class or module. Else None."""
        if type(thing) is str:  # equal strings must count alike, whether or not they are one object
            self.write(b"%d:%s" % (len(thing), thing.encode(errors="surrogatepass")))
            return 0
        if type(thing) in (set, frozenset):
            return sorted(thing, key=repr)
        if not isinstance(thing, FunctionType | type | ModuleType):
            return None
        if id(thing) in self._numbers:
            number, _ = self._numbers[id(thing)]
            return number
        self._numbers[id(thing)] = len(self._numbers) + 1, thing
        return [self._parts(thing)]

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CodeType):
            return tuple, ((thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames),)
        if isinstance(thing, CompiledRule):
            return tuple, ((thing.frozen, sys.modules["numba"]),)
        is_numba_function = hasattr(type(thing), "get_compile_result")
        if is_numba_function:  # its own pickle is never the same twice
            return tuple, ((thing.py_func, thing.targetoptions),)
        if isinstance(thing, property):
            return tuple, ((thing.fget, thing.fset),)
        if callable(thing) and hasattr(thing, "__wrapped__"):
            return tuple, ((thing.__wrapped__,),)
        try:
            return thing.__reduce_ex__(5)
        except Exception:  # such as an open file, which says nothing of the algorithm
            return tuple, ((type(thing).__name__,),)

    def _parts(self, thing: FunctionType | type | ModuleType) -> tuple[Any, ...]:
        home = thing.__name__ if isinstance(thing, ModuleType) else thing.__module__
        module = sys.modules.get(home)
        if not _is_users_module(home):
            package = sys.modules.get(home.partition(".")[0])
            version = str(getattr(package, "__version__", ""))
            return home, thing.__name__, version, _file_digest(getattr(module, "__file__", None))
        path = getattr(module, "__file__", None) or ""
        if module and path.endswith(".py") and home != "__main__":
            self.modules.add(module)
        if isinstance(thing, FunctionType):
            return self._function_parts(thing)
        if isinstance(thing, type):
            return thing.__bases__, {k: v for k, v in vars(thing).items() if k not in _INCIDENTAL}
        own = {k: v for k, v in vars(thing).items() if not k.startswith("__")}
        if path.endswith(".py"):
            return (own,)
        return (_file_digest(path),)

    def _function_parts(self, function: FunctionType) -> tuple[Any, ...]:
        code = function.__code__
        cells = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not yet assigned
                cells.append(cell.cell_contents)
        used = [function.__globals__.get(n) for n in _names(code, ("LOAD_GLOBAL", "LOAD_NAME"))]
        imported = filter(_is_users_file, map(_imported_file, _names(code, ("IMPORT_NAME",))))
        defaults = function.__defaults__, function.__kwdefaults__
        return code, defaults, cells, used, list(map(_file_digest, imported))


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CompiledRule):
            return received_rule, (thing.frozen, thing.token)
        return super().reducer_override(thing)


def _pickled(thing: Any, by_value: set[ModuleType]) -> bytes:
    added = [m for m in by_value if m.__name__ not in cloudpickle.list_registry_pickle_by_value()]
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        content = io.BytesIO()
        _Packer(content).dump(thing)
        return content.getvalue()
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)


def pack(thing: Any) -> Packed:
    fingerprint = _Fingerprint()
    digest = fingerprint.digest_of(thing)
    with suppress(Exception):
        return Packed(_pickled(thing, fingerprint.modules), digest)
    # Something in its modules, such as a C library, cannot be pickled. Workers must import them.
    try:
        files = sorted(_file_digest(module.__file__) for module in fingerprint.modules)
        return Packed(_pickled(thing, set()), fingerprint.digest_of(files))
    except Exception as error:
        raise ValueError(
            f"{reference_to(thing)} cannot be sent to the process that runs it: {error};"
            " make that object inside the function, or at the top of a module"
        ) from None


@contextmanager
def imported(reference: str) -> Iterator[Any]:
    """The object "module:name". A user's module is forgotten afterwards, so that edits count."""
    place, _, name = reference.rpartition(":")
    if not place or not name:
        raise ValueError(f"a Python object is given as MODULE:NAME, not as {reference!r}")
    folder, module = os.path.split(place.removesuffix(".py"))
    folder = os.path.abspath(folder)
    if folder not in sys.path:
        sys.path.insert(0, folder)  # it stays, for the modules that runs import
    importlib.invalidate_caches()
    modules_before = set(sys.modules)
    bytecode_was_off = sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # cached bytecode would hide an edit within the same second
    try:
        try:
            thing = reduce(getattr, name.split("."), importlib.import_module(module))
        except (Exception, SystemExit) as error:
            raise ValueError(f"cannot load {reference}: {type(error).__name__}: {error}") from error
        yield thing
    finally:
        sys.dont_write_bytecode = bytecode_was_off
        for new in set(sys.modules) - modules_before:
            path = getattr(sys.modules[new], "__file__", None) or ""
            if path.startswith(os.path.join(folder, "")) and _is_users_file(path):
                del sys.modules[new]
