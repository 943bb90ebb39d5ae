"""What pip has installed, read from the list of files that it keeps for each distribution."""

from __future__ import annotations

import hashlib
import os
import sys
from collections import defaultdict
from functools import lru_cache
from pathlib import Path


def _module_name(path: str) -> str:
    """The top-level name for a path such as "numpy/random/__init__.py" or "six.py"."""
    return path.partition("/")[0].partition(".")[0]


@lru_cache(maxsize=256)
def _read_records(folder: str, changed_at: int) -> dict[str, str]:
    """`changed_at` is only a key of the cache: installing again changes the folder."""
    lines: dict[str, list[str]] = defaultdict(list)
    for record in Path(folder).glob("*.dist-info/RECORD"):
        for line in record.read_text(encoding="utf-8", errors="replace").splitlines():
            if _module_name(line).isidentifier() and ",sha" in line:  # bytecode has no digest
                lines[_module_name(line)].append(line)
    return {
        name: hashlib.sha256("\n".join(sorted(own)).encode()).hexdigest()
        for name, own in lines.items()
    }


def _digests_in(folder: str) -> dict[str, str]:
    """A digest of the files of each module or package that is installed there, by its name."""
    try:
        return _read_records(os.path.abspath(folder), os.stat(folder or ".").st_mtime_ns)
    except OSError:
        return {}


def is_installed(path: str) -> bool:
    """Also in a folder of any name, as after `pip install --target`."""
    steps = (Path(path), *Path(path).parents)
    return any(_module_name(step.name) in _digests_in(str(step.parent)) for step in steps)


def package_digests(module: str) -> list[str]:
    """They change when the module's package is installed again with other content."""
    package = _module_name(module)
    if package == "walksat_plugin":  # each machine builds other binaries from the same version
        return []
    found = (_digests_in(folder).get(package) for folder in sys.path)
    return sorted({digest for digest in found if digest})
