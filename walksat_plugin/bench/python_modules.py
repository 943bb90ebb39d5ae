"""The files of the modules that a program's command runs with `python -m NAME`."""

from __future__ import annotations

import itertools
import os
import re
import subprocess
from collections.abc import Iterator, Sequence
from functools import cache

_PYTHON = re.compile(r"(python|pypy)[\d.]*[dt]?")
_MODULE_FLAG = re.compile(r"-[bBdEiIOPqRsSuv]*m(.*)")  # as in -m NAME, -um NAME and -mNAME
_CODE_SUFFIXES = (".py", ".so")
_LOOK_UP_SECONDS = 60
# Finding a module at the top level does not import it.
_LOOK_UP = """
import importlib.util, os, sys
spec = importlib.util.find_spec(sys.argv[1])
places = spec.submodule_search_locations or [spec.origin]
sys.stdout.buffer.write(b"\\0".join(map(os.fsencode, places)))
"""


def is_python(path: str) -> bool:
    return bool(_PYTHON.fullmatch(os.path.basename(path)))


def _named_modules(words: Sequence[str]) -> Iterator[tuple[str, str]]:
    """Each interpreter, with the top-level package or module that it is to run."""
    python = None
    for word, following in itertools.pairwise([*words, ""]):
        if is_python(word):
            python = word
        elif word.endswith(".py"):  # any further flags are that script's own
            python = None
        elif python:
            flag = _MODULE_FLAG.fullmatch(word)
            if not flag:
                continue
            module = flag[1] or following
            top_level = module.partition(".")[0]
            if re.fullmatch(r"\w[\w-]*", top_level):
                yield python, top_level


@cache
def _places_known_to(python: str, name: str) -> list[str]:
    """Asks the command's Python where the module is. It may have other packages than ours."""
    try:
        done = subprocess.run(
            [python, "-B", "-c", _LOOK_UP, name],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_LOOK_UP_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired):  # the word was no interpreter after all
        return []
    return os.fsdecode(done.stdout).split("\0")


def forget_places() -> None:
    """Forgets where modules were found, since one may have been installed or moved meanwhile."""
    _places_known_to.cache_clear()


def _code_at(place: str) -> Iterator[str]:
    if os.path.isfile(place):
        yield place
    for folder, _, names in os.walk(place):
        yield from (os.path.join(folder, name) for name in names if name.endswith(_CODE_SUFFIXES))


def module_files(words: Sequence[str]) -> list[str]:
    """The files of each named module's whole package, since its modules import each other.

    A folder among the words may be where the module is found, as with `cd` or PYTHONPATH.
    """
    places = []
    for python, name in _named_modules(words):
        places += _places_known_to(python, name)
        for folder in filter(os.path.isdir, [os.curdir, *words]):
            module = os.path.abspath(os.path.join(folder, name))
            places += [module, f"{module}.py"]
    return sorted({file for place in set(places) for file in _code_at(place)})
