"""The paper's rivals in the core. Their models are not yet checked."""

from collections.abc import Iterator

from walksat_plugin._native._core import ffi, lib
from walksat_plugin._native.clauses import BYTES, Clauses
from walksat_plugin._native.status import checked, owned

_STEPWISE = ("pure-literal", "unit-clause", "shortest-clause", "scb")
RIVALS = (*_STEPWISE, "fix")


def attempts(clauses: Clauses, name: str, seed: int) -> Iterator[bytearray | None]:
    """For each pass, its values, or None if it has failed. Each makes fresh random choices."""
    values = bytearray(clauses.highest_variable + 1)
    buffer = ffi.from_buffer(BYTES, values)
    if name == "fix":
        yield values if checked(lib.ws_fix(clauses.handle, buffer)) == lib.WS_SOLVED else None
        return
    handle = lib.ws_rival_new(clauses.handle, _STEPWISE.index(name), seed)
    rival = owned(handle, lib.ws_rival_free)
    while True:
        yield values if lib.ws_rival_try(rival, buffer) else None
