"""Unit propagation, the only way in which the core proves anything."""

from __future__ import annotations

from array import array
from typing import Any

from walksat_plugin._native._core import ffi, lib
from walksat_plugin._native.clauses import INTS, Clauses
from walksat_plugin._native.status import StopFlag, checked, owned


class Propagator:
    """Follows one formula as it grows. It takes no memory until there is something to propagate."""

    __slots__ = ("_handle",)

    def __init__(self) -> None:
        self._handle: Any = None

    def handle_for(self, clauses: Clauses, assumption_count: int) -> Any:
        """None as long as there is nothing to propagate."""
        if self._handle is None and lib.ws_can_propagate(clauses.handle, assumption_count):
            self._handle = owned(lib.ws_propagator_new(), lib.ws_propagator_free)
        return self._handle

    def refutes(
        self, clauses: Clauses, assumptions: array[int] | None = None, stop: StopFlag | None = None
    ) -> bool | None:
        """None if it was stopped."""
        if self.handle_for(clauses, len(assumptions or ())) is None:
            return False
        buffer = ffi.from_buffer(INTS, assumptions) if assumptions else ()
        flag = ffi.NULL if stop is None else stop.pointer
        status = checked(lib.ws_propagate(self._handle, clauses.handle, buffer, len(buffer), flag))
        return None if status == lib.WS_STOPPED else bool(status)

    def _literals(self, getter: Any) -> list[int]:
        if self._handle is None:
            return []
        count = ffi.new("uint32_t *")
        literals = getter(self._handle, count)
        return ffi.unpack(literals, count[0]) if count[0] else []

    def implied(self) -> list[int]:
        """The last assumptions and their consequences, less what the formula alone implies."""
        return self._literals(lib.ws_implied)

    def core(self) -> list[int]:
        """The assumptions that the last refutation rests on."""
        return self._literals(lib.ws_core)
