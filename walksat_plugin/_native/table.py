"""The core's table of options and rules, and settings made from it."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

from walksat_plugin._native import choosing, machine, polling
from walksat_plugin._native._core import ffi, lib
from walksat_plugin._native.clauses import BYTES, INTS, Clauses, Values
from walksat_plugin._native.status import StopFlag, checked, owned

_SETTINGS = ffi.typeof("ws_settings *")
_WHOLES, _REALS = ffi.typeof("uint64_t *"), ffi.typeof("double *")


class Declaration(NamedTuple):
    name: str
    kind: str  # "whole", "limit", "real", "positive", "rule", "start" or "switch"
    least: float
    most: float
    metavar: str
    help: str
    default_text: str
    rule: str | None  # the only rule that it applies to, or None for all
    is_reported: bool
    slot: int  # in ws_settings, as an array of 8-byte fields


def _text(pointer: Any) -> str:
    return ffi.string(pointer).decode()  # type: ignore[no-any-return]


def _rules() -> Iterator[str]:
    for number in count():
        rule = lib.ws_rule_at(number)
        if not rule:
            return
        yield _text(rule.name)


def _declarations() -> Iterator[Declaration]:
    owner = ffi.new("ws_rule **")
    for number in count():
        option = lib.ws_option_at(number, owner)
        if not option:
            return
        kind = ffi.string(ffi.cast("ws_option_kind", option.kind)).removeprefix("WS_KIND_").lower()
        yield Declaration(
            _text(option.name),
            kind,
            option.least,
            option.most,
            *map(_text, (option.metavar, option.help, option.default_text)),  # type: ignore[arg-type]
            rule=_text(owner[0].name) if owner[0] else None,  # type: ignore[misc]
            is_reported=lib.ws_option_is_reported(option),
            slot=option.offset // 8,
        )


RULES = tuple(_rules())
STARTS = tuple(_text(lib.ws_start_name(start)) for start in range(lib.WS_START_COUNT))
CHOICES = {"rule": RULES, "start": STARTS}
DECLARATIONS = {declaration.name: declaration for declaration in _declarations()}

_REPORTED = {
    rule: [d for d in DECLARATIONS.values() if d.is_reported and d.rule in (None, rule)]
    for rule in RULES
}


def is_one_walk(rule: str) -> bool:
    """Whether the rule is a single walk, and not a search with several phases."""
    return rule not in RULES or not lib.ws_rule_at(RULES.index(rule)).racer


def advice(rule: str, clauses: Clauses, status: int, may_add_fallback: bool) -> list[str]:
    """What to try next. "{name=value}" stands for an option."""
    definition = lib.ws_rule_at(RULES.index(rule)) if rule in RULES else ffi.NULL
    tips = ffi.new("char *[]", lib.WS_MOST_TIPS)
    number = lib.ws_advice(definition, clauses.handle, status, may_add_fallback, tips)
    return [_text(tip) for tip in tips[0:number]]


def walk_seed(seed: int, walk: int) -> int:
    return lib.ws_walk_seed(seed, walk)  # type: ignore[no-any-return]


class Watches:
    """What one solve of a growing formula leaves for the next."""

    __slots__ = ("handle",)

    def __init__(self) -> None:
        self.handle = owned(lib.ws_watches_new(), lib.ws_watches_free)

    def check_model(self, clauses: Clauses, values: Values) -> None:
        """Raises `WrongModel`. It reads only new clauses, and those that a changed value hurts."""
        if len(values) <= clauses.highest_variable:
            raise ValueError("the assignment is shorter than the formula")
        checked(lib.ws_watches_check(self.handle, clauses.handle, ffi.from_buffer(BYTES, values)))


class Settings:
    """ws_settings, and the memory that it points to."""

    __slots__ = ("_kept", "chooser", "pointer")
    pointer: Any

    def __init__(self, original: Settings | None = None) -> None:
        fields = original.pointer[0] if original else lib.ws_default_settings()
        self.pointer = ffi.new(_SETTINGS, fields)
        self._kept: list[object] = []
        self.chooser: choosing.Chooser | None = None

    def set_options(self, values: Mapping[str, Any]) -> None:
        """Each value must have been checked. `objection` says whether they go together."""
        wholes, reals = ffi.cast(_WHOLES, self.pointer), ffi.cast(_REALS, self.pointer)
        for name, value in values.items():
            declaration = DECLARATIONS[name]
            if declaration.kind in ("real", "positive"):
                reals[declaration.slot] = value
            elif declaration.kind not in CHOICES:
                wholes[declaration.slot] = lib.WS_NO_LIMIT if value == math.inf else value
            elif isinstance(value, str):
                wholes[declaration.slot] = CHOICES[declaration.kind].index(value)

    def reported(self) -> dict[str, Any]:
        """The values of the options that a report lists as its parameters."""
        wholes, reals = ffi.cast(_WHOLES, self.pointer), ffi.cast(_REALS, self.pointer)
        values: dict[str, Any] = {}
        for declaration in _REPORTED[RULES[self.pointer.rule]]:
            kind = declaration.kind
            if kind in ("real", "positive"):
                real = reals[declaration.slot]
                if not math.isnan(real):  # which stands for an option that is not set
                    values[declaration.name] = real
                continue
            whole = wholes[declaration.slot]
            if whole == lib.WS_NO_LIMIT:
                values[declaration.name] = math.inf
            elif kind in CHOICES:
                values[declaration.name] = CHOICES[kind][whole]
            elif kind != "switch":
                values[declaration.name] = whole
            elif whole:
                values[declaration.name] = True
        return values

    def objection(self) -> str | None:
        """Why the rule's parameters do not go together."""
        objection = lib.ws_rule_at(self.pointer.rule).objection
        if not objection:
            return None
        text = objection(self.pointer.parameters)
        return _text(text) if text else None

    def brief_flips(self, clauses: Clauses) -> int:
        return lib.ws_brief_flips(self.pointer, clauses.handle)  # type: ignore[no-any-return]

    def completed(
        self,
        clauses: Clauses,
        variables: int,
        stop: StopFlag | None,
        function: choosing.Binding | None = None,
        bind_again: Callable[[], choosing.Binding] | None = None,
    ) -> Settings:
        """A copy for one formula and this machine, with no default left open.

        `function` is the rule, if that is a function. `bind_again` gives each further walk its own.
        """
        copy = Settings(self)
        pointer = copy.pointer
        if function:
            copy.chooser, handle = choosing.install(pointer.function, function, bind_again)
            copy._kept.append(handle)
        lib.ws_complete_settings(pointer, clauses.handle, variables)
        pointer.setup_threads = machine.setup_threads()
        pointer.vector_level = machine.vector_level()
        pointer.poll = polling.for_this_thread()
        if stop is not None:
            pointer.stop = stop.pointer
            copy._kept.append(stop)
        return copy

    def _keep(self, kind: Any, data: array[Any] | Values) -> Any:
        buffer = ffi.from_buffer(kind, data)
        self._kept.append(buffer)
        return buffer

    @property
    def seconds(self) -> float:
        """The time that completed settings allow a walk."""
        total = self.pointer.total_time_limit
        if math.isnan(total):
            total = math.inf
        return float(min(self.pointer.time_limit, total))

    def spend(self, seconds: float) -> None:
        """Takes time that has gone into set-up outside the core off the limit."""
        self.pointer.time_limit = max(0, self.seconds - seconds)

    def poll_on_any_thread(self) -> None:
        self.pointer.poll = polling.POLL

    def set_first_walk(self, number: int) -> None:
        self.pointer.first_walk = number

    def set_phases(self, literals: array[int]) -> None:
        self.pointer.phases, self.pointer.phase_count = self._keep(INTS, literals), len(literals)

    def set_chances(self, chances: array[float]) -> None:
        self.pointer.chances = self._keep("double[]", chances)
        self.pointer.chance_count = len(chances)

    def set_resume(self, values: Values, watches: Watches) -> None:
        self._kept.append(watches)
        self.pointer.watches = watches.handle
        self.pointer.resume = self._keep(BYTES, values)
        self.pointer.resume_variables = len(values) - 1

    def set_assumptions(self, literals: array[int]) -> None:
        self.pointer.assumptions = self._keep(INTS, literals)
        self.pointer.assumption_count = len(literals)
