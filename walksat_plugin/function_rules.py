"""Rules that are Python functions, and compiling them with Numba."""

from __future__ import annotations

import inspect
import sys
from functools import update_wrapper
from importlib import import_module
from typing import Any

from walksat_plugin._native.choosing import REFUSAL, Choose

RULE_ARGUMENTS = ("literals", "breaks", "makes", "ages", "values", "random")


def takes(function: Any, count: int) -> bool:
    """Whether it can be called with so many arguments, as far as one can tell."""
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # it has no signature to show
        pass
    return True


def reference_to(thing: Any) -> str:
    """As "module:name". A partial function goes by the one it calls, and an object by its class."""
    thing = getattr(thing, "func", thing)
    if not hasattr(thing, "__qualname__"):
        thing = type(thing)
    return f"{thing.__module__}:{thing.__qualname__}"


def checked_rule(choose: Choose) -> Choose:
    if hasattr(choose, "py_func"):  # Numba's own decorator, whose calls from Python are slow
        return compile_rule(choose)
    if not takes(choose, len(RULE_ARGUMENTS)):
        raise TypeError(f"a rule is a function of ({', '.join(RULE_ARGUMENTS)}), unlike {choose!r}")
    return choose


def _compiled(choose: Choose) -> Any:
    """A C function of the type ws_chooser, which calls the compiled rule."""
    try:
        numba = import_module("numba")
    except ImportError as error:
        raise ImportError(f"compile_rule needs Numba: pip install numba ({error})") from None
    types, carray = numba.types, numba.carray
    row = types.int64[::1]
    values = types.Array(types.boolean, 1, "C", readonly=True)
    # No fast maths, which would change the walk. A bad index must not read foreign memory.
    inner = numba.njit((row, row, row, row, values, types.float64), boundscheck=True)(choose)
    returned = inner.nopython_signatures[0].return_type
    if not isinstance(getattr(returned, "type", returned), types.Integer | types.Boolean):
        raise TypeError(f"a rule must return a position in the clause, not {returned}")

    def chooser(
        _context: Any, facts: Any, width: int, assignment: Any, count: int, _new: int, random: float
    ) -> Any:
        rows = carray(facts, (4, width))
        try:
            position = inner(rows[0], rows[1], rows[2], rows[3], carray(assignment, count), random)
        except Exception:
            return REFUSAL
        if position is None:
            return REFUSAL
        return position

    whole, pointer = types.int64, types.CPointer
    arguments = types.voidptr, pointer(whole), whole, pointer(types.boolean), whole, whole
    return numba.cfunc(whole(*arguments, types.float64))(chooser)


class CompiledRule:
    """What `compile_rule` returns. Called from Python, it runs the original function."""

    __qualname__: str

    def __init__(self, choose: Choose) -> None:
        update_wrapper(self, choose, updated=())
        self.original = choose
        self._code = _compiled(choose)
        self.address: int = self._code.address

    def __call__(self, *arguments: Any) -> Any:
        return self.original(*arguments)

    def __reduce__(self) -> str | tuple[Any, ...]:
        """Pickle finds a function by its name, which a decorator has given to this object."""
        holder_of_name = getattr(sys.modules.get(self.__module__), self.__qualname__, None)
        if holder_of_name is self:
            return str(self.__qualname__)
        return compile_rule, (self.original,)


def compile_rule(choose: Choose) -> Choose:
    """Compiles a rule with Numba. It gives the same walk, much faster and without the GIL.

    The function gets NumPy arrays, and must keep to what `numba.njit` takes. Global values are
    fixed as they are now.
    """
    if isinstance(choose, CompiledRule):
        return choose
    choose = checked_rule(getattr(choose, "py_func", choose))
    if not inspect.isfunction(choose):
        raise TypeError(f"only a plain function can be compiled, not {choose!r}")
    return CompiledRule(choose)
