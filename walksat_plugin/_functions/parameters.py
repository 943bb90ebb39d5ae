"""What a user's function is called, and what it takes."""

from __future__ import annotations

import inspect
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from walksat_plugin._base import quantities


def reference_to(thing: Any) -> str:
    """As "module:name". A partial function goes by the one it calls, and an object by its class."""
    thing = getattr(thing, "func", thing)
    if not hasattr(thing, "__qualname__"):
        thing = type(thing)
    return f"{thing.__module__}:{thing.__qualname__}"


def takes(function: Any, count: int) -> bool:
    """Whether it can be called with so many arguments, as far as one can tell."""
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # it has no signature to show
        pass
    return True


def option_defaults(function: Any, count: int) -> dict[str, Any]:
    """The function's options: the parameters with defaults that `count` arguments leave open."""
    try:
        signature = inspect.signature(function)
        filled = signature.bind_partial(*range(count)).arguments
    except (ValueError, TypeError):  # it has no signature to show, or takes fewer arguments
        return {}
    return {
        name: parameter.default
        for name, parameter in signature.parameters.items()
        if name not in filled
        and parameter.default is not parameter.empty
        and parameter.kind is not parameter.POSITIONAL_ONLY
    }


def clash(name: str, reference: str) -> TypeError:
    return TypeError(
        f"{name} could mean the parameter of {reference}, or walksat's own option of that name;"
        " rename the parameter"
    )


def _number(name: str, text: str) -> int | float:
    number = quantities.decimal(name, text)
    if number.is_finite() and number == int(number):
        return int(number)
    return float(number)


def _from_text(name: str, text: str, default: Any) -> Any:
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        return quantities.switch(name, text)
    if isinstance(default, float):
        return float(_number(name, text))
    if hasattr(default, "__float__") and not hasattr(default, "__len__"):
        return _number(name, text)
    if default is None:
        with suppress(ValueError):
            return _number(name, text)
        return text
    raise ValueError(f"{name} is a {type(default).__name__}, which can be given only in Python")


def from_texts(texts: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Reads each option that has a default as a value of that kind. Others stay as they are."""
    values = dict(texts)
    for name, text in texts.items():
        if name in defaults:
            values[name] = _from_text(name, text, defaults[name])
    return values
