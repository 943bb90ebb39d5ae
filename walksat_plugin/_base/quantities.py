"""Checking the numbers that users give, as values or as text."""

from __future__ import annotations

import math
import operator
import re
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from typing import Any

MAX_SEED = 2**64 - 1
_MOST_DIGITS = 400


def _shown(value: object) -> str:
    if isinstance(value, int) and value.bit_length() > 128:
        return "such a long number"
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def decimal(name: str, value: Any) -> Decimal:
    """The number as written: the float 1.1 means exactly 11/10. It may be infinite."""
    is_text_or_number = isinstance(value, str) or hasattr(value, "__float__")
    if isinstance(value, bool) or not is_text_or_number:
        raise TypeError(f"{name} must be a number, not {_shown(value)}")
    try:
        text = str(value)
        if len(text) <= _MOST_DIGITS:
            is_fraction = "/" in text and not isinstance(value, str)
            number = Decimal(float(value) if is_fraction else text)
            if not number.is_nan() and abs(number.adjusted()) <= _MOST_DIGITS:
                return number
    except (InvalidOperation, ValueError):
        pass
    raise ValueError(f"{name} must be a number of ordinary size, not {_shown(value)}")


def whole(name: str, value: Any, least: int = 0, most: int = 2**63 - 1) -> int:
    """An integer in a range. It may be written 1e6."""
    if hasattr(value, "__index__") and not isinstance(value, bool):
        number: int | Decimal = operator.index(value)
    else:
        number = decimal(name, value)
    if least <= number <= most and number == int(number):
        return int(number)
    raise ValueError(f"{name} must be a whole number from {least} to {most}, not {_shown(value)}")


def whole_or_infinite(name: str, value: Any, least: int = 0) -> int | float:
    if decimal(name, value) > 2**63 - 1:
        return math.inf
    return whole(name, value, least)


def real(name: str, value: Any, least: float = 0, most: float = math.inf) -> float:
    number = float(decimal(name, value))
    if least <= number <= most:
        return number
    span = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
    raise ValueError(f"{name} must be {span}, not {_shown(value)}")


def positive(name: str, value: Any, most: float = math.inf) -> float:
    if decimal(name, value) > 0:
        number = real(name, value, 0, most)
        if number > 0:  # a tiny number becomes 0 as a float
            return number
    raise ValueError(f"{name} must be above 0, not {_shown(value)}")


def _scaled(value: Any, units: dict[str, float]) -> Any:
    """Text such as "5m" as a plain number. Anything else is returned as it is."""
    if not isinstance(value, str):
        return value
    match = re.fullmatch(r"\s*([\d.]+(?:e-?\d+)?)\s*([a-z]+)\s*", value.lower())
    if not match or match[2] not in units:
        return value
    with suppress(InvalidOperation):
        return Decimal(match[1]) * Decimal(str(units[match[2]]))
    return value


def in_seconds(value: Any) -> Any:
    return _scaled(value, {"ms": 0.001, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400})


def in_megabytes(value: Any) -> Any:
    sizes = {"k": 2**-10, "m": 1, "g": 2**10, "t": 2**20}
    return _scaled(value, {p + end: size for p, size in sizes.items() for end in ("", "b", "ib")})


def switch(name: str, value: Any) -> bool:
    word = str(value).lower()
    if word not in ("true", "false", "1", "0"):
        raise ValueError(f"{name} must be true or false, not {_shown(value)}")
    return word in ("true", "1")


def one_of(name: str, value: Any, choices: tuple[str, ...]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise ValueError(f"{name} must be one of {', '.join(choices)}, not {_shown(value)}")


def named_values(text: str) -> dict[str, str]:
    """From text such as "rule=skc,noise=0.4"."""
    pairs = [item.partition("=") for item in text.split(",") if item]
    settings = {name.strip().replace("-", "_"): value.strip() for name, _, value in pairs}
    has_repeated_name = len(settings) < len(pairs)
    if has_repeated_name or not all(settings.values()):
        raise ValueError(f"options are written NAME=VALUE,NAME=VALUE, each once, not {text!r}")
    return settings
