"""Rules that are Python functions: their options, their state, and compiling them."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Mapping
from functools import partial, update_wrapper
from importlib import import_module
from types import FunctionType
from typing import Any

from walksat_plugin._functions.parameters import option_defaults, takes
from walksat_plugin._native.choosing import Binding, Choose

RULE_ARGUMENTS = ("literals", "breaks", "makes", "ages", "values", "random")


def checked_rule(choose: Choose) -> Choose:
    if hasattr(choose, "py_func"):  # Numba's own decorator, whose calls from Python are slow
        return compile_rule(choose)
    if not takes(choose, len(RULE_ARGUMENTS)):
        raise TypeError(
            f"a rule is a function of ({', '.join(RULE_ARGUMENTS)}) whose further parameters have"
            f" defaults, unlike {choose!r}"
        )
    return choose


def load_rule(reference: str) -> Choose:
    """The checked rule that "MODULE:NAME" stands for."""
    from walksat_plugin._functions.importing import load

    rule = load(reference)
    if not callable(rule):
        raise ValueError(f"{reference} is no function")
    return checked_rule(rule)


def rule_options(choose: Choose) -> dict[str, Any]:
    """A rule's options, with their defaults."""
    return option_defaults(choose, len(RULE_ARGUMENTS))


def _with_arrays(choose: Choose, *arguments: Any) -> Any:
    """Calls it with NumPy arrays, as compiled code gets them."""
    import numpy as np

    return choose(*map(np.asarray, arguments[:-1]), arguments[-1])


def _is_compiling_on() -> bool:
    try:
        numba = import_module("numba")
    except ImportError as error:
        raise ImportError(f"compile_rule needs Numba: pip install numba ({error})") from None
    return not numba.config.DISABLE_JIT


class CompiledRule:
    """What `compile_rule` returns. Called from Python, it runs the function uncompiled."""

    __qualname__: str
    __wrapped__: Any

    def __init__(self, given: FunctionType, frozen: FunctionType) -> None:
        update_wrapper(self, given, updated=())
        self.frozen = frozen
        self.choosers: dict[object, Any] = {}  # the machine code for each layout of its arguments

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.frozen(*arguments, **options)

    def bound(self, further: Mapping[str, Any]) -> Binding:
        """With these values for its options. Only values of new types need compiling."""
        from walksat_plugin._functions.machine_code import Arguments, compiled_chooser

        in_python = partial(_with_arrays, partial(self.frozen, **further))
        if not _is_compiling_on():
            return Binding(in_python)
        call = inspect.signature(self.frozen).bind(*RULE_ARGUMENTS, **further)
        call.apply_defaults()
        in_order = list(call.arguments.items())[len(RULE_ARGUMENTS) :]
        arguments = Arguments(dict(in_order))
        if arguments.layout not in self.choosers:
            self.choosers.setdefault(arguments.layout, compiled_chooser(self.frozen, arguments))
        address = self.choosers[arguments.layout].address
        return Binding(in_python, address, arguments.table.ctypes.data, arguments)

    def __reduce__(self) -> str | tuple[Any, ...]:
        """Pickle finds a function by its name, which a decorator has given to this object."""
        from walksat_plugin._functions.frozen import global_data

        holder_of_name = getattr(sys.modules.get(self.__module__), self.__qualname__, None)
        if holder_of_name is self:
            return str(self.__qualname__)
        if self.frozen is self.__wrapped__:
            return compile_rule, (self.__wrapped__,)
        return _compiled_with, (self.__wrapped__, global_data(self.frozen))


def _compiled_with(choose: FunctionType, global_values: Mapping[str, Any]) -> CompiledRule:
    """Stored pickles name this function."""
    if not _is_compiling_on():
        return CompiledRule(choose, choose)
    from walksat_plugin._functions.frozen import frozen

    rule = CompiledRule(choose, frozen(choose, global_values))
    function = RuleFunction(rule, {})
    if not function.has_state:  # the types of a state are known only once it is built
        function.bound(None)
    return rule


def compile_rule(choose: Choose) -> Choose:
    """Compiles a rule with Numba. It gives the same walk, much faster and without the GIL.

    The function gets NumPy arrays, and must keep to what `numba.njit` takes. Global values are
    fixed as they are now. Its options and its state may be numbers, text, arrays, and tuples of
    those. With NUMBA_DISABLE_JIT=1 in the environment, it runs uncompiled.
    """
    if isinstance(choose, CompiledRule):
        return choose
    choose = checked_rule(getattr(choose, "py_func", choose))
    if not inspect.isfunction(choose):
        raise TypeError(f"only a plain function can be compiled, not {choose!r}")
    return _compiled_with(choose, {})


class RuleFunction:
    """A checked rule, with the values of its options."""

    def __init__(self, choose: Choose, given: Mapping[str, Any]) -> None:
        self._choose = choose
        self._given = dict(given)
        self.options = rule_options(choose)
        for name, value in given.items():
            # A sweep from 0 to 1 must not compile once for whole numbers and once for the others.
            is_whole_for_real = type(value) is int and isinstance(self.options[name], float)
            if is_whole_for_real:
                self._given[name] = float(value)
        self.options |= self._given
        self.has_state = callable(self.options.get("state"))

    def reported(self) -> dict[str, Any]:
        """The options that a report can list."""
        return {k: v for k, v in self.options.items() if isinstance(v, int | float | str)}

    def new_state(self, formula: object) -> Any:
        return self.options["state"](formula)

    def bound(self, state: Any) -> Binding:
        """For one walk. `state` counts only if the rule has one."""
        given = self._given
        if self.has_state:
            given = given | {"state": state}
        choose = self._choose
        if isinstance(choose, partial) and not choose.args:  # it may hold a compiled rule
            given = choose.keywords | given
            choose = choose.func
        if isinstance(choose, CompiledRule):
            return choose.bound(given)
        if given:
            return Binding(partial(choose, **given))
        return Binding(choose)
