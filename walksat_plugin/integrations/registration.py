"""Makes `Solver(name="walksat")` work. PySAT has no hook, so two of its methods are wrapped."""

from __future__ import annotations

from functools import wraps
from typing import Any

from walksat_plugin._base.pysat_access import pysat_solvers
from walksat_plugin.solver import Walksat

NAME = "walksat"

# Solver.new drops these for every backend that has no use for them.
_FOR_OTHER_SOLVERS = ("native_card", "sync_with")

_defaults: dict[str, Any] = {}


def _wrap(solver_class: Any) -> None:
    plain_new, plain_configure = solver_class.new, solver_class.configure

    @wraps(plain_new)
    def new(
        self: Any,
        name: str = "m22",
        bootstrap_with: Any = None,
        use_timer: bool = False,
        **rest: Any,
    ) -> None:
        if not isinstance(name, str) or name.lower() != NAME:
            plain_new(self, name, bootstrap_with, use_timer, **rest)
        elif not self.solver:
            given = {key: value for key, value in rest.items() if key not in _FOR_OTHER_SOLVERS}
            self.solver = Walksat(bootstrap_with, use_timer, **_defaults | given)

    @wraps(plain_configure)
    def configure(self: Any, parameters: Any) -> None:
        if isinstance(self.solver, Walksat):
            self.solver.configure(parameters)
        else:
            plain_configure(self, parameters)

    solver_class.new, solver_class.configure = new, configure


def register(**defaults: Any) -> None:
    """Adds the name "walksat" to PySAT's `Solver`, with these keywords of `Walksat` as defaults.

    It may be called again: the last defaults replace all earlier ones.
    """
    pysat = pysat_solvers()
    Walksat(None, False, **defaults).delete()  # bad defaults fail here, not inside some tool
    _defaults.clear()
    _defaults.update(defaults)
    if not hasattr(pysat.SolverNames, NAME):
        _wrap(pysat.Solver)
        setattr(pysat.SolverNames, NAME, (NAME,))
