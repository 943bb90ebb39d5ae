"""From a solver's definition on the command line to the solver, or to a sweep of them."""

from __future__ import annotations

import inspect
import itertools
import math
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any

from walksat_plugin._base import iterables, quantities
from walksat_plugin._base.pysat_access import pysat_names
from walksat_plugin._functions.importing import forgetting_users_modules, load
from walksat_plugin._functions.parameters import from_texts, option_defaults, reference_to, takes
from walksat_plugin.bench import shell_words
from walksat_plugin.bench.instances import number_list
from walksat_plugin.bench.rivals import RIVALS
from walksat_plugin.bench.solvers import (
    PLACEHOLDERS,
    OwnWalk,
    Program,
    PysatSolver,
    SimpleRival,
    Solver,
)
from walksat_plugin.bench.stored_solvers import split_options, with_options
from walksat_plugin.bench.user_code import pack
from walksat_plugin.bench.user_solvers import CodeOptions, UserClass, UserFunction
from walksat_plugin.bench.versions import may_hide_edits
from walksat_plugin.function_rules import RULE_ARGUMENTS, checked_rule, load_rule, rule_options
from walksat_plugin.options import DECLARATIONS, DEFAULTS
from walksat_plugin.solver.fallback import checked_name

DEFAULT_SOLVERS = ("walksat", "minisat22", "cadical195")
_MOST_SOLVERS = 1000


def _settings(text: str) -> dict[str, str]:
    settings = quantities.named_values(text)
    if "seed" in settings:
        raise ValueError("the harness gives each run its seed: use --seed and --runs")
    return settings


def _program(name: str, command: str) -> Program:
    try:
        words = shell_words.split(command)
    except ValueError as error:
        raise ValueError(f"cannot split the command of {name!r}: {error}") from None
    if not name or not words:
        raise ValueError("a program is given as 'NAME=COMMAND {file} {seed}'")
    return Program(name, (os.path.expanduser(words[0]), *words[1:]), typed=command)


def _is_walk_or_rival(unnamed: str) -> bool:
    return unnamed.partition(":")[0] in ("walksat", *RIVALS)


def _takes_options(unnamed: str) -> bool:
    return _is_walk_or_rival(unnamed) or unnamed.startswith("python:")


def _split_name(text: str) -> tuple[str | None, str]:
    """Splits "NAME=DEFINITION". The name is None if there is no "=", or it belongs to an option."""
    is_python_with_options = text.startswith("python:") and "," in text.partition("=")[0]
    if _is_walk_or_rival(text) or is_python_with_options or "=" not in text:
        return None, text
    head, colon, _ = text.partition(":")
    is_pysat_with_options = colon and "=" not in head and head.lower() in pysat_names()
    if is_pysat_with_options:
        return None, text
    name, _, rest = text.partition("=")
    return name.strip(), rest.strip()


def is_walk_or_rival(text: str) -> bool:
    _, unnamed = _split_name(text)
    return _is_walk_or_rival(unnamed)


def _walk(name: str, text: str, settings: dict[str, Any], is_named: bool = True) -> OwnWalk:
    fallback = None
    if "fallback" in settings:
        fallback = checked_name(settings.pop("fallback"))
    rule = settings.get("rule")
    if not callable(rule):
        return OwnWalk(name, text, DEFAULTS.updated(settings), fallback)
    rule = checked_rule(rule)
    defaults = rule_options(rule)
    texts = {option: value for option, value in settings.items() if option != "rule"}
    own = from_texts({k: v for k, v in texts.items() if k not in DECLARATIONS}, defaults)
    options = DEFAULTS.updated(texts | own | {"rule": rule})
    options.refuse_clashes(fallback=fallback)
    # The rule travels apart from our own options, which any process can unpickle.
    ours = options.updated(dict.fromkeys(["rule", *own]))
    return OwnWalk(name, text, ours, fallback, pack(rule, is_named), tuple(own.items()))


def _code_options(texts: dict[str, str], defaults: dict[str, Any], reference: str) -> CodeOptions:
    for option in texts:
        if option not in defaults:
            known = ", ".join(defaults) or "none, since it has no further parameter with a default"
            raise ValueError(f"unknown option {option!r}; the options of {reference} are {known}")
    return tuple(from_texts(texts, defaults).items())


def _from_object(
    name: str | None, thing: Any, reference: str, texts: dict[str, str] | None = None
) -> Solver:
    """`texts` are its options if it was given by its reference, and None if as an object."""
    is_named = texts is not None
    texts = texts or {}
    text = with_options(f"python:{reference}", texts.items())
    if not name:
        name = text if texts else re.split("[:.]", reference)[-1].strip("<>")
    unwrapped = getattr(thing, "func", thing)  # it may be a functools.partial
    if inspect.isclass(unwrapped) and hasattr(unwrapped, "add_clause"):
        is_pysat_class = thing is unwrapped and unwrapped.__module__ == "pysat.solvers"
        if is_pysat_class and not texts:
            backend = pysat_names().get(unwrapped.__name__.lower())
            if backend:
                return PysatSolver(name, backend)
        takes_seed = "seed" in inspect.signature(thing).parameters
        options = _code_options(texts, option_defaults(thing, 0), reference)
        return UserClass(name, text, pack(thing, is_named), takes_seed, options)
    if callable(thing) and takes(thing, 3):
        options = _code_options(texts, option_defaults(thing, 3), reference)
        return UserFunction(name, text, pack(thing, is_named), options)
    if callable(thing) and takes(thing, len(RULE_ARGUMENTS)):
        if "rule" in texts:
            raise ValueError(f"{reference} is a rule itself, so it cannot have the option rule")
        text = with_options("walksat", [("rule", reference), *texts.items()])
        return _walk(name, text, {"rule": thing, **texts}, is_named)
    raise ValueError(
        f"{thing!r} is no solver; give a function of (formula, seed, time_limit), a rule of"
        f" ({', '.join(RULE_ARGUMENTS)}), or a class with PySAT's interface"
    )


def _built_in(name: str | None, text: str) -> Solver:
    head, _, rest = text.partition(":")
    if head == "walksat":
        settings: dict[str, Any] = _settings(rest)
        if ":" in settings.get("rule", ""):  # as in MODULE:NAME
            settings["rule"] = load_rule(settings["rule"])
        return _walk(name or text, text, settings)
    if head in RIVALS:
        settings = _settings(rest)
        tries = quantities.whole("tries", settings.pop("tries", 1), 1)
        if settings:
            raise ValueError(f"the only option of {head} is tries")
        return SimpleRival(name or text, text, head, tries)
    if backend := pysat_names().get(text.lower(), ""):
        return PysatSolver(name or backend, backend)
    valid = ", ".join(["walksat[:OPTION=VALUE,...]", *RIVALS, *sorted(set(pysat_names().values()))])
    raise ValueError(f"unknown solver {text!r}; choose from {valid}, or 'NAME=COMMAND {{file}}'")


def _means_pysat_solver(text: str) -> bool:
    """In 'k=kissat', a program of that name comes before PySAT's solver."""
    return text.isalnum() and not shutil.which(text) and text.lower() in pysat_names()


def is_built_in(text: str) -> bool:
    """Whether this definition starts no program and imports no module of the user's."""
    name, rest = _split_name(text)
    if _is_walk_or_rival(rest):
        _, _, options = rest.partition(":")
        return ":" not in options  # as in rule=MODULE:NAME
    if name is None:
        return rest.lower() in pysat_names()
    return _means_pysat_solver(rest)


def _parse(text: str) -> Solver:
    name, rest = _split_name(text)
    if rest.startswith("python:"):
        algorithm, listed = split_options(rest)
        reference = algorithm.removeprefix("python:")
        return _from_object(name, load(reference), reference, _settings(listed))
    if name is None:
        return _built_in(name, rest)
    if name and (_is_walk_or_rival(rest) or _means_pysat_solver(rest)):
        return _built_in(name, rest)
    return _program(name, rest)


def parse_solver(text: str) -> Solver:
    with forgetting_users_modules():
        return _parse(text)


def _sweep(text: str) -> Iterator[str]:
    """A definition for each combination of the values of options such as cb=2:3:0.2."""
    name, rest = _split_name(text)
    algorithm, listed = split_options(rest)
    if not _takes_options(rest) or ":" not in listed:
        yield text
        return
    settings = _settings(listed)
    ranges = {
        option: number_list(option, value)
        for option, value in settings.items()
        if ":" in value and option != "rule"  # a rule's colon is that of MODULE:NAME
    }
    if math.prod(map(len, ranges.values())) > _MOST_SOLVERS:
        raise ValueError(f"{text!r} makes more than {_MOST_SOLVERS} solvers")
    for values in itertools.product(*ranges.values()):
        point = dict(zip(ranges, values, strict=True))
        unnamed = with_options(algorithm, (settings | point).items())
        if name is None:
            yield unnamed
        else:
            suffix = "".join(f"-{option}{value}" for option, value in point.items())
            yield f"{name}{suffix}={unnamed}"


def _solvers(name: str | None, given: Any) -> Iterable[Solver]:
    if not isinstance(given, str):
        return [_from_object(name, given, reference_to(given))]
    if name is not None:
        given = f"{name}={given}"
    with forgetting_users_modules():  # only after the whole sweep, which thus compiles once
        return [_parse(text) for text in _sweep(given)]


def parse_solvers(given: Any) -> list[Solver]:
    """Makes solvers from a definition or an object, several, or a mapping of names to them."""
    if isinstance(given, str) or callable(given):
        given = [given]
    named = iterables.with_names("solvers", given)
    solvers = [solver for pair in named for solver in _solvers(*pair)]
    names = [solver.name for solver in solvers]
    if not names:
        raise ValueError("give at least one solver")
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"the solver {name!r} is given twice; name each differently")
        if re.search("[\ud800-\udfff]", name):
            raise ValueError(f"the solver's name {name!r} is not valid text")
    return solvers


def parse_checker(command: str) -> Program:
    if command.strip():
        checker = _program("--check-proof", command)
        if checker.uses("{file}") and checker.uses("{proof}"):
            return checker
    raise ValueError("a proof checker is given as 'COMMAND {file} {proof}'")


def doubts(program: Program, is_stored: bool) -> Iterator[str]:
    """Yields warnings about a command. They are not errors, since it may be meant as it stands.

    `is_stored` says whether its runs go into a store, from which they may be reused.
    """
    name = program.name
    for found in dict.fromkeys(re.findall(r"(?<!\$){\s*\w+\s*}", " ".join(program.words))):
        if found not in PLACEHOLDERS:
            meant = get_close_matches(found.lower(), PLACEHOLDERS, 1)
            hint = f"they are {', '.join(PLACEHOLDERS)}"
            if meant:
                hint = f"did you mean {meant[0]}?"
            yield f"{name} gets {found} as it stands, since that is no placeholder; {hint}"
    if syntax := shell_words.shell_syntax(program.typed):
        yield (
            f"{name} gets {syntax} as a plain argument, since no shell runs its command; if that is"
            f" meant, quote it, and otherwise write: {shell_words.through_a_shell(program.typed)}"
        )
    if is_stored and may_hide_edits(program):
        yield (
            f"the command of {name} names no file of yours, so edits to its code will not be"
            " noticed, and its stored runs will be reused; name its files in the command, or"
            " remove its runs with `walksat store drop` after an edit"
        )
