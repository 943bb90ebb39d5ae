"""Importing PySAT, which is slow to load and whose name another package also uses."""

from __future__ import annotations

import os
from importlib import import_module
from importlib.util import find_spec
from typing import Any

_INSTALL = "pip install --force-reinstall python-sat"


def _import_failure(error: Exception) -> str:
    spec = find_spec("pysat")
    if spec is None:
        return f"PySAT is not installed: run `{_INSTALL}`"
    place = spec.origin or "".join(spec.submodule_search_locations or ())
    if os.path.basename(place) == "pysat.py":
        return f"{place} hides PySAT, which is also imported as pysat: rename that file"
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    return (
        f"the pysat at {place} is not a working python-sat ({cause}); PyPI's unrelated package"
        f" pysat takes its place, so run `pip uninstall pysat; {_INSTALL}`"
    )


def pysat_solvers() -> Any:
    """The module `pysat.solvers`, or an ImportError of one line."""
    try:
        return import_module("pysat.solvers")
    except TimeoutError:  # from a signal's handler
        raise
    except Exception as error:  # the other package's import can fail in any way
        raise ImportError(_import_failure(error), name="pysat") from None


def pysat_names() -> dict[str, str]:
    """Each alias of each usable PySAT solver, with that solver's fullest alias."""
    unusable = {"walksat"}  # which `register` may have added
    if not find_spec("pycryptosat"):
        unusable.add("cryptosat")
    names = {}
    for name, aliases in vars(pysat_solvers().SolverNames).items():
        if isinstance(aliases, tuple) and name not in unusable:
            fullest = name if name in aliases else aliases[-1]
            names.update(dict.fromkeys(aliases, fullest))
    return names
