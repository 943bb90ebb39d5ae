"""Checked values for the options that the core's table declares."""

from __future__ import annotations

import inspect
import math
from array import array
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, TypeVar

from walksat_plugin._base import quantities
from walksat_plugin._functions.parameters import clash, reference_to
from walksat_plugin._native.table import DECLARATIONS, RULES, STARTS, Declaration, Settings
from walksat_plugin.assignment import LITERALS, read_start
from walksat_plugin.function_rules import RuleFunction, checked_rule, rule_options

__all__ = ["DECLARATIONS", "DEFAULTS", "RULES", "STARTS", "Options", "plain_name", "takes_options"]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# The other defaults depend on the rule or the formula, and None stands for them.
_FIXED_DEFAULTS = {
    "seed": Settings().pointer.seed,
    "rule": RULES[Settings().pointer.rule],
    "threads": Settings().pointer.threads,
}
_OF_FUNCTION = "function_options"  # holds the options of a rule that is a function, by name
# Pickles of release 0.1.0 give `Options` the values of these options, in this order.
_FIRST_PICKLED = "seed max_flips time_limit rule noise cb eps init restart threads"


def plain_name(rule: str) -> str:
    """Another spelling, since tuners' files cannot hold a plus sign."""
    return rule.removesuffix("+")


def _start(name: str, value: str | Iterable[Any]) -> str | array[Any]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        return quantities.one_of(f"{name}, unless it is an assignment,", value, STARTS)
    start = read_start(name, value)
    if start.typecode == LITERALS:
        literals = set(start)
        for literal in literals:
            if -literal in literals:
                raise ValueError(f"{name} has both {abs(literal)} and -{abs(literal)}")
    return start


def _checked(declaration: Declaration, value: Any) -> Any:
    """The option's value, from a value or from text."""
    name, least, most = declaration.name, declaration.least, declaration.most
    if declaration.metavar == "SECONDS":
        value = quantities.in_seconds(value)
    match declaration.kind:
        case "whole":
            return quantities.whole(name, value, int(least), int(min(most, quantities.MAX_SEED)))
        case "limit":
            return quantities.whole_or_infinite(name, value, int(least))
        case "real":
            return quantities.real(name, value, least, most)
        case "positive":
            return quantities.positive(name, value, most)
        case "switch":
            return quantities.switch(name, value)
        case "rule" if callable(value):
            return checked_rule(value)
        case "rule":
            for rule in RULES:
                if isinstance(value, str) and value == plain_name(rule):
                    return rule
            return quantities.one_of(name, value, RULES)
    return _start(name, value)


class Options:
    """Immutable, with an attribute for each option. Start from `DEFAULTS`."""

    seed: int
    rule: str  # a function's is "module:name"
    function: RuleFunction | None
    threads: int
    init: str | array[Any] | None
    restart: float | None
    simplify: bool | None
    max_flips: float | None
    time_limit: float | None
    total_time_limit: float | None
    settings: Settings
    _given: dict[str, Any]

    def __new__(cls, *pickled: Any, **checked: Any) -> Options:
        self = super().__new__(cls)
        checked |= zip(_FIRST_PICKLED.split(), pickled, strict=False)
        given = {name: value for name, value in checked.items() if value is not None}
        self._given = {name: v for name, v in given.items() if v != _FIXED_DEFAULTS.get(name)}
        of_function = given.pop(_OF_FUNCTION, {})
        vars(self).update(dict.fromkeys(DECLARATIONS) | _FIXED_DEFAULTS | given)
        self.function = None
        rule = given.get("rule")
        if callable(rule):
            self.rule = reference_to(rule)
            self.function = RuleFunction(rule, of_function)
        self.settings = Settings()
        self.settings.set_options(given)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self.given(),)

    def given(self) -> dict[str, Any]:
        """The values that differ from the defaults."""
        return dict(self._given)

    def updated(self, changes: dict[str, Any]) -> Options:
        """With these values checked and put in. None restores a default."""
        if not changes:
            return self
        values = self.given()
        values.pop(_OF_FUNCTION, None)
        rule = changes.get("rule", values.get("rule"))
        of_function = self._updated_function_options(changes, rule)
        for name, value in changes.items():
            if name in DECLARATIONS:
                values[name] = None if value is None else _checked(DECLARATIONS[name], value)
        options = Options(**values, **{_OF_FUNCTION: of_function or None})
        for name, value in values.items():
            owner = DECLARATIONS[name].rule
            is_for_another_rule = owner not in (None, options.rule)
            if value is not None and is_for_another_rule:
                raise ValueError(f"{name} applies to the rule {owner}, not to {options.rule}")
        if objection := options.settings.objection():
            raise ValueError(objection)
        return options

    def _updated_function_options(self, changes: dict[str, Any], rule: Any) -> dict[str, Any]:
        """The values that are given for the parameters of `rule`, which may be a new one."""
        parameters = rule_options(rule) if callable(rule) else {}
        given = dict(self._given.get(_OF_FUNCTION, {}))
        for name, value in changes.items():
            if name in DECLARATIONS:
                if value is not None and name in parameters and name != "rule":
                    raise clash(name, reference_to(rule))
            elif name in parameters or name in given:
                given[name] = value
            else:
                names = ", ".join(dict.fromkeys([*parameters, *DECLARATIONS]))
                raise TypeError(f"unknown option {name!r}; the options are {names}")
        given = {name: value for name, value in given.items() if value is not None}
        for name in given:
            if name not in parameters:
                raise ValueError(f"{name} applies to the rule {self.rule}; give {name}=None too")
        return given

    def refuse_clashes(self, **given: object) -> None:
        """Checks further keywords of ours. One that is None or False counts as not given."""
        if not self.function:
            return
        for name, value in given.items():
            if value and name in self.function.options:
                raise clash(name, self.rule)

    @cached_property
    def _unlimited(self) -> Options:
        """These options with no flip limit. They are kept, since each race needs them."""
        return Options(**self._given | {"max_flips": math.inf})

    def with_max_flips(self, limit: float | None) -> Options:
        if limit == math.inf:
            return self._unlimited
        return Options(**self._given | {"max_flips": limit})

    @property
    def limits_the_walk(self) -> bool:
        """Whether the user has given a limit after which a fallback takes over."""
        return any(
            limit is not None and limit < math.inf for limit in (self.max_flips, self.time_limit)
        )

    @property
    def is_figure_1(self) -> bool:
        """Whether they give the paper's own walk. A seed or a limit does not change that."""
        return (
            self.rule == "paper"
            and self.threads == 1
            and self.init in (None, "true")
            and self.restart in (None, math.inf)
            and not self.simplify
        )

    @property
    def has_end(self) -> bool:
        """Whether some limit, given or by default, ends a walk that finds no model."""
        given = self.max_flips, self.time_limit, self.total_time_limit
        limits = [limit for limit in given if limit is not None]
        if not limits:  # the default flip limit holds
            return True
        return min(limits) < math.inf


def _unpickle(given: dict[str, Any]) -> Options:
    """Stored pickles name this function."""
    return Options(**given)


DEFAULTS = Options()


def takes_options(function: _Function) -> _Function:
    """Shows each option, in place of **options, to help() and editors."""
    signature = inspect.signature(function)
    kept = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=getattr(DEFAULTS, name))
        for name in DECLARATIONS
    ]
    function.__signature__ = signature.replace(parameters=kept + added)  # type: ignore[attr-defined]
    return function
