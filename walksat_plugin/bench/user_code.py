"""A user's Python object, packed so that it can run in any process, with a version of its own.

Code that is not installed travels by value. So a run uses exactly what was versioned, also from a
notebook, on a machine without the file, or while the file is being edited.
"""

from __future__ import annotations

import os
import pickle
import sys
from typing import Any, NamedTuple

from walksat_plugin._functions.files import is_users_path
from walksat_plugin._functions.parameters import reference_to

_unpacked: dict[str, Any] = {}  # by digest


class Packed(NamedTuple):
    content: bytes
    digest: str
    is_copy: bool  # False if it had to be packed as a reference to its module
    is_named: bool  # it was given as MODULE:NAME, and not as an object
    modules: tuple[str, ...]  # the user's modules that it reaches
    imports: tuple[str, ...]  # what its functions import when they are called
    folders: tuple[str, ...]  # in which the user's modules are found
    files: tuple[tuple[str, str], ...]  # the path and digest of each file that its version covers

    def unpack(self) -> Any:
        """Gives the same object until `forget_unpacked` is called."""
        if self.digest not in _unpacked:
            _unpacked[self.digest] = pickle.loads(self.content)
        return _unpacked[self.digest]

    @property
    def is_from_memory(self) -> bool:
        """Whether this process's objects went into it, which may differ from the user's files."""
        return not self.is_named or any(name in sys.modules for name in self.modules)


def forget_unpacked() -> None:
    """The next `unpack` makes everything anew, even classes, which cloudpickle would reuse."""
    from cloudpickle import cloudpickle

    _unpacked.clear()
    cloudpickle._DYNAMIC_CLASS_TRACKER_BY_ID.clear()


def pack(thing: Any, is_named: bool = False) -> Packed:
    # These load NumPy, which a study of built-in solvers does not need.
    from walksat_plugin.bench.fingerprint import Fingerprint
    from walksat_plugin.bench.pickling import pickled

    try:
        fingerprint = Fingerprint(thing)
        try:
            content = pickled(thing, fingerprint.modules, fingerprint.whole_modules)
            is_copy = True
        except Exception:  # something in its modules, such as a C library, cannot be pickled
            content = pickled(thing, by_value=set(), whole=[])
            is_copy = False
            fingerprint.fall_back_on_modules()
    except Exception as error:
        raise ValueError(
            f"{reference_to(thing)} cannot be sent to the process that runs it: {error};"
            " make that object inside the function, or at the top of a module"
        ) from None
    file_digests = fingerprint.file_digests()
    return Packed(
        content,
        fingerprint.digest(file_digests),
        is_copy,
        is_named,
        tuple(sorted(fingerprint.modules)),
        tuple(fingerprint.imports),
        tuple(filter(is_users_path, map(os.path.abspath, sys.path))),
        tuple(file_digests.items()),
    )
