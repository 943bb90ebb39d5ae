"""Loading the object that "MODULE:NAME" stands for."""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from typing import Any

from walksat_plugin._functions.files import is_users_path, places_of


def load(reference: str) -> Any:
    """The module may be a file in the current folder, or a path to one."""
    place, _, name = reference.rpartition(":")
    if not place or not name:
        raise ValueError(f"a Python object is given as MODULE:NAME, not as {reference!r}")
    folder, module = os.path.split(place.removesuffix(".py"))
    folder = os.path.abspath(folder)
    if folder in sys.path:
        sys.path.remove(folder)
    sys.path.insert(0, folder)  # it stays, for the modules that the object imports later
    importlib.invalidate_caches()
    bytecode_was_off = sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # cached bytecode would hide an edit within the same second
    try:
        return reduce(getattr, name.split("."), importlib.import_module(module))
    except (Exception, SystemExit) as error:
        raise ValueError(f"cannot load {reference}: {type(error).__name__}: {error}") from error
    finally:
        sys.dont_write_bytecode = bytecode_was_off


def users_modules_since(earlier: set[str]) -> list[str]:
    """The names of the user's modules that are loaded now, and were not `earlier`."""
    return [
        name
        for name, module in list(sys.modules.items())
        if name not in earlier and any(map(is_users_path, places_of(module)))
    ]


@contextmanager
def forgetting_users_modules() -> Iterator[None]:
    """The user's modules that the block loads are forgotten afterwards, so that edits count."""
    earlier = set(sys.modules)
    try:
        yield
    finally:
        for name in users_modules_since(earlier):
            del sys.modules[name]
