"""Checking the collections that users give.

Going through some of them loses what their owner meant. A mapping gives only its keys, bytes give
character codes, and a DataFrame gives the labels of its columns.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from typing import Any


def _is_from_pandas(given: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(given, getattr(pandas, kind, ()))


def is_labelled_series(given: Any) -> bool:
    """Whether it is a pandas Series with another index than 0, 1, 2 and so on."""
    return _is_from_pandas(given, "Series") and list(given.index) != list(range(len(given)))


def _is_text_or_bytes(given: object) -> bool:
    if isinstance(given, memoryview):
        return given.itemsize == 1 and isinstance(given.obj, bytes | bytearray)
    return isinstance(given, str | bytes | bytearray)


def check(name: str, given: Any) -> None:
    """Refuses it unless going through it gives its entries. An iterator is not used up."""
    if _is_text_or_bytes(given):
        raise TypeError(f"{name} must be a list or the like, not {type(given).__name__}")
    # `dict.fromkeys` makes an ordered set, which has nothing but its keys.
    if isinstance(given, Mapping) and any(value is not None for value in given.values()):
        raise TypeError(
            f"{name} is a mapping, which could stand for its keys or for its values;"
            " give a list of those that you mean"
        )
    if _is_from_pandas(given, "DataFrame"):
        raise TypeError(
            f"{name} is a DataFrame, which could stand for its rows or for its columns;"
            " give an array or a list"
        )


def listed(name: str, given: Any) -> list[Any]:
    check(name, given)
    try:
        entries = iter(given)
    except TypeError:
        raise TypeError(f"{name} must be a list or the like, not {type(given).__name__}") from None
    return list(entries)


def texts(name: str, given: str | Iterable[str]) -> list[str]:
    """From one text or several."""
    entries = [given] if isinstance(given, str) else listed(name, given)
    for entry in entries:
        if not isinstance(entry, str):
            raise TypeError(f"{name} must be text, not {type(entry).__name__}")
    return entries


def with_names(name: str, given: Any) -> list[tuple[str | None, Any]]:
    """Each entry with its name, which a mapping has, and a Series that is labelled by text."""
    is_named_series = is_labelled_series(given) and all(isinstance(x, str) for x in given.index)
    if isinstance(given, Mapping) or is_named_series:
        return [(None if key is None else str(key), entry) for key, entry in given.items()]
    return [(None, entry) for entry in listed(name, given)]
