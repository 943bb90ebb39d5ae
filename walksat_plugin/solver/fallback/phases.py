"""The preferred values that a fallback gets."""

from __future__ import annotations

from array import array
from collections.abc import Mapping

from walksat_plugin.assignment import as_literals


class Phases:
    """The user's phases: those of `init`, then those of `set_phases`.

    The walk's own assignment is never passed on, since a place where it got stuck is a poor start.
    Listing a large array is slow, so that is done only once, and only when it is needed.
    """

    def __init__(self, init: object, by_variable: Mapping[int, int]) -> None:
        self.init = init
        self._by_variable = by_variable
        self._listed: tuple[list[int], int] | None = None  # with their highest variable

    def up_to(self, variables: int) -> list[int]:
        if self._listed is None:
            start = as_literals(self.init) if isinstance(self.init, array) else ()
            literals = [*start, *self._by_variable.values()]
            self._listed = literals, max(map(abs, literals), default=0)
        literals, highest = self._listed
        if highest <= variables:
            return literals
        return [literal for literal in literals if abs(literal) <= variables]
