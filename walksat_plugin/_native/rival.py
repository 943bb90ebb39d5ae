"""The paper's simple rivals in the core."""

from walksat_plugin._native._core import ffi, lib
from walksat_plugin._native.clauses import BYTES, Clauses
from walksat_plugin._native.status import owned

RIVALS = ("pure-literal", "unit-clause", "shortest-clause")


class Rival:
    def __init__(self, clauses: Clauses, name: str, seed: int) -> None:
        self._clauses = clauses
        handle = lib.ws_rival_new(clauses.handle, RIVALS.index(name), seed)
        self._handle = owned(handle, lib.ws_rival_free)

    def attempt(self) -> bytearray | None:
        """One pass, with fresh random choices. The model is not yet checked."""
        values = bytearray(self._clauses.highest_variable + 1)
        return values if lib.ws_rival_try(self._handle, ffi.from_buffer(BYTES, values)) else None
