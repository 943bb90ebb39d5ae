"""Letting Python handle signals, and watch a fallback, during a long call into the core."""

from __future__ import annotations

from collections.abc import Callable
from threading import current_thread, local, main_thread
from typing import Any

from walksat_plugin._native._core import ffi, lib
from walksat_plugin._native.status import checked


class _Call(local):
    is_over: Callable[[], bool] | None = None
    raised: BaseException | None = None


_call = _Call()


def _keep_error(_kind: object, error: BaseException, _traceback: object) -> None:
    _call.raised = error


@ffi.def_extern(error=True, onerror=_keep_error)  # type: ignore[untyped-decorator]
def poll_python() -> bool:
    """Python runs signals' handlers on entering any function. An exception stops the core too."""
    return bool(_call.is_over and _call.is_over())


POLL: Any = lib.poll_python


def for_this_thread() -> Any:
    """The `poll` of ws_settings. Only the main thread handles signals, so others get none."""
    return POLL if current_thread() is main_thread() else ffi.NULL


def run_slice(
    run: Callable[[Any, float], int],
    handle: Any,
    seconds: float,
    is_over: Callable[[], bool] | None = None,
) -> int:
    """Raises what `is_over` or a signal's handler raised meanwhile, such as KeyboardInterrupt."""
    outer, _call.is_over = _call.is_over, is_over
    try:
        return checked(run(handle, seconds))
    finally:
        error, _call.raised, _call.is_over = _call.raised, None, outer
        if error:
            raise error
