"""What pip has installed, read from the list of files that it keeps for each distribution."""

from __future__ import annotations

import csv
import hashlib
import os
import sys
from collections import defaultdict
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple


class _Installed(NamedTuple):
    """What pip has put into one folder."""

    files: set[str]  # relative to that folder
    digests: dict[str, str]  # of all the files of each top-level package or module, by its name


def _top_level_name(name: str) -> str:
    """Takes a module such as "numpy.random", or a path such as "numpy/version.py" or "six.py"."""
    return name.partition("/")[0].partition(".")[0]


@lru_cache(maxsize=256)
def _read_records(folder: str, changed_at: int) -> _Installed:
    """`changed_at` is only a key for the cache, so the folder is read again after an install."""
    files = {}
    for record in Path(folder).glob("*.dist-info/RECORD"):
        for row in csv.reader(record.read_text("utf-8", errors="replace").splitlines()):
            if len(row) > 1 and row[1]:  # cached bytecode is listed without a digest
                files[row[0]] = row[1]
    packages: dict[str, Any] = defaultdict(hashlib.sha256)
    for file, digest in sorted(files.items()):
        packages[_top_level_name(file)].update(f"{file},{digest}\n".encode())
    return _Installed(set(files), {name: each.hexdigest() for name, each in packages.items()})


def _installed_in(folder: str | Path) -> _Installed:
    try:
        folder = os.path.abspath(folder)
        return _read_records(folder, os.stat(folder).st_mtime_ns)
    except OSError:
        return _Installed(set(), {})


def is_installed(path: str) -> bool:
    """Whether pip has put this file or package there. With --target, that may be in any folder."""
    file = Path(path)
    if file.is_dir():
        file /= "__init__.py"
    return any(str(file.relative_to(each)) in _installed_in(each).files for each in file.parents)


def package_digests(module: str) -> list[str]:
    """A digest of each installed copy of the package that the module belongs to."""
    package = _top_level_name(module)
    # Our own version number is enough, and our binaries differ between machines that share a study.
    if package == "walksat_plugin":
        return []
    found = (_installed_in(folder).digests.get(package) for folder in sys.path)
    return sorted({digest for digest in found if digest})
