"""The signals that end `walksat solve` with an answer."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager

from walksat_plugin._base.signals import ENDING_SIGNALS
from walksat_plugin._native.status import StopFlag


class Signals:
    """While in use, a signal that would end the process sets the flag `stop` instead.

    If `raises_interrupt` is true, the next such signal also raises `KeyboardInterrupt`.
    """

    def __init__(self) -> None:
        self.stop = StopFlag()
        self.raises_interrupt = False

    def _handle(self, *_: object) -> None:
        self.stop.set()
        if self.raises_interrupt:
            self.raises_interrupt = False
            raise KeyboardInterrupt

    @contextmanager
    def interrupting(self) -> Iterator[None]:
        """Raises `KeyboardInterrupt` at a signal within the block, or at once if one has come."""
        self.raises_interrupt = True
        try:
            if self.stop:
                raise KeyboardInterrupt
            yield
        finally:
            self.raises_interrupt = False

    def __enter__(self) -> Signals:
        self._previous_handlers = {}
        for number in ENDING_SIGNALS:
            # The other signals may be ignored on purpose, as by nohup, and then stay ignored.
            is_always_caught = number in (signal.SIGINT, signal.SIGTERM)
            if is_always_caught or signal.getsignal(number) != signal.SIG_IGN:
                self._previous_handlers[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._previous_handlers.items():
            signal.signal(number, handler)
