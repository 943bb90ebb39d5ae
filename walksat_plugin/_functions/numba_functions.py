"""Taking apart and putting together the functions that Numba's `njit` makes."""

from __future__ import annotations

from typing import Any


def is_numba_function(thing: Any) -> bool:
    return hasattr(type(thing), "get_compile_result")


def declared_signatures(numba_function: Any) -> list[Any]:
    """The types that its decorator has given it. Without any, it is compiled when it is called."""
    if numba_function._can_compile:
        return []
    return list(numba_function.nopython_signatures)


def declare(numba_function: Any, signatures: list[Any]) -> None:
    """Compiles it for these types alone, if there are any and it has not been done."""
    if signatures and numba_function._can_compile:
        for signature in signatures:
            numba_function.compile(signature)
        numba_function.disable_compile()
