"""Telling the user's own code from what is installed, and finding the files that it imports."""

from __future__ import annotations

import dis
import importlib.util
import os
import site
import sys
import sysconfig
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.machinery import EXTENSION_SUFFIXES
from types import CodeType, ModuleType

from walksat_plugin._functions.installed import is_installed

_CODE_SUFFIXES = (".py", ".so", ".dylib")
_PACKAGE_FOLDERS = {"site-packages", "dist-packages"}
_IMPORTS_BY_NAME = {"import_module", "__import__"}


@cache
def _library_folders() -> tuple[str, ...]:
    ours = os.path.dirname(os.path.dirname(__file__))
    folders = [sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages(), ours]
    return tuple(os.path.join(os.path.realpath(folder), "") for folder in folders)


def is_users_path(path: str) -> bool:
    if not os.path.exists(path):
        return False
    path = os.path.join(os.path.realpath(path), "")
    if _PACKAGE_FOLDERS.intersection(path.split(os.sep)):  # as on a cluster's PYTHONPATH
        return False
    return not path.startswith(_library_folders()) and not is_installed(path)


def places_of(module: ModuleType) -> list[str]:
    """The module's file or, for a package without an __init__.py, its folders."""
    attributes = getattr(module, "__dict__", {})  # asking a lazy module would make it load
    if attributes.get("__file__"):
        return [attributes["__file__"]]
    with suppress(KeyError):  # its parent has been taken out of sys.modules
        return list(attributes.get("__path__", ()))
    return []


def is_extension(module: ModuleType) -> bool:
    return any(place.endswith(tuple(EXTENSION_SUFFIXES)) for place in places_of(module))


def is_users_module(name: str | None) -> bool:
    module = sys.modules.get(name or "")
    if name == "__main__" or not module:
        return True
    return any(map(is_users_path, places_of(module)))


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of all functions and classes within it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


def imported_names(code: CodeType, package: str | None) -> Iterator[str]:
    """What its import statements name, such as "a" and "a.b" for `from a import b`.

    Relative imports start from `package`, and are left out if there is none.
    """
    for each in nested_code(code):
        steps = [step for step in dis.get_instructions(each) if step.opname != "EXTENDED_ARG"]
        for place, step in enumerate(steps):
            if step.opname != "IMPORT_NAME":
                continue
            dots = steps[place - 2].argval
            members = steps[place - 1].argval or ()
            with suppress(ImportError):
                module = importlib.util.resolve_name("." * dots + step.argval, package)
                yield module
                yield from (f"{module}.{member}" for member in members)


def code_files(place: str) -> Iterator[str]:
    """A file itself, or the files of code that can be imported from a folder."""
    if os.path.isfile(place):
        yield place
    for folder, subfolders, names in os.walk(place):
        subfolders[:] = filter(str.isidentifier, subfolders)
        yield from (os.path.join(folder, name) for name in names if name.endswith(_CODE_SUFFIXES))


def _users_places(module: str) -> list[str]:
    """Where the module's top-level package is, if it is the user's. Nothing is imported."""
    spec = None
    with suppress(ImportError, ValueError):
        spec = importlib.util.find_spec(module.partition(".")[0])
    if spec is None:
        return []
    if spec.submodule_search_locations:
        return list(filter(is_users_path, spec.submodule_search_locations))
    if spec.has_location and spec.origin and is_users_path(spec.origin):
        return [spec.origin]
    return []


def places_loaded_by(code: CodeType, package: str | None) -> Iterator[str]:
    """The user's files and folders from which this code may load further code."""
    for module in imported_names(code, package):
        yield from _users_places(module)
    own_folder = os.path.dirname(code.co_filename)
    if not os.path.isfile(code.co_filename):  # as in a notebook
        own_folder = ""
    for each in nested_code(code):
        if _IMPORTS_BY_NAME.intersection(each.co_names):  # which module that is, only a run shows
            yield from filter(is_users_path, [os.path.abspath(own_folder)])
        for constant in each.co_consts:
            if isinstance(constant, str) and constant.endswith(_CODE_SUFFIXES):
                yield from filter(is_users_path, (constant, os.path.join(own_folder, constant)))


def _places_loaded_by_file(file: str) -> Iterator[str]:
    try:
        with open(file, "rb") as source, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            code = compile(source.read(), file, "exec", dont_inherit=True)
    except (OSError, SyntaxError, ValueError):  # such a file cannot be imported either
        return
    yield from places_loaded_by(code, package=None)  # a package is taken whole anyway


def places_of_package(name: str) -> set[str]:
    """The places of the whole package that one of the user's loaded modules belongs to."""
    return {*_users_places(name), *places_of(sys.modules[name])}


def with_all_imports(places: set[str]) -> set[str]:
    """The files of code at these places, and all the user's files that those may load."""
    files: set[str] = set()
    seen = set(places)
    waiting = list(places)
    while waiting:
        for file in set(map(os.path.realpath, code_files(waiting.pop()))) - files:
            files.add(file)
            if file.endswith(".py"):
                new = set(_places_loaded_by_file(file)) - seen
                seen |= new
                waiting += new
    return files
