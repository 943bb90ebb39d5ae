"""Helper processes, in which fallbacks search.

CaDiCaL, Lingeling and CryptoMiniSat cannot be interrupted, PySAT answers Ctrl-C with a jump that
ruins any solver, and cutting a search into slices cripples it. A process can always be ended.
"""

from __future__ import annotations

import atexit
import os
import pickle
import select
import signal
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any
from weakref import WeakSet

_PROGRAM = os.path.join(os.path.dirname(os.path.abspath(__file__)), "helper_main.py")
_LOOK_MILLISECONDS = 20
_GRACE_SECONDS = 0.2  # for a solver to heed an interrupt, and so keep what it has learnt

# Starting Python takes longer than most searches, and tools make solvers by the hundred. Helpers
# that have worked for long may hold much memory, and are not kept.
_MOST_SPARES = 3
_SPARE_SECONDS = 1.0

_spares: list[Helper] = []
_living: WeakSet[Helper] = WeakSet()


class Helper:
    """Takes calls of `helper_main.Server`. Once it is no longer alive, take another."""

    def __init__(self) -> None:
        self._channel, their_channel = socket.socketpair()
        their_lifeline, self._lifeline = os.pipe()
        self._channel.setblocking(True)
        their_channel.setblocking(True)
        self._replies = self._channel.makefile("rb")
        self._pid = self._seconds = 0
        self.is_alive = True
        _living.add(self)
        try:
            self._pid = os.posix_spawn(
                sys.executable,
                [sys.executable, _PROGRAM],
                os.environ,
                file_actions=[
                    (os.POSIX_SPAWN_DUP2, their_channel.fileno(), 0),
                    (os.POSIX_SPAWN_DUP2, their_lifeline, 1),
                ],
                setsigmask=[signal.SIGINT, signal.SIGUSR1],  # Ctrl-C is for the parent to handle
            )
            self._send(sys.path)
        except BaseException:
            self.end()
            raise
        finally:
            their_channel.close()
            os.close(their_lifeline)

    def _send(self, message: object) -> None:
        self._channel.sendall(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))

    def _awaits_reply(self, is_stopped: Callable[[], bool]) -> bool:
        watch, deadline = select.poll(), None
        watch.register(self._channel, select.POLLIN)
        while not watch.poll(_LOOK_MILLISECONDS):
            if is_stopped():
                deadline = deadline or monotonic() + _GRACE_SECONDS
                if monotonic() > deadline:
                    return False
                os.kill(self._pid, signal.SIGUSR1)
        return True

    def ask(self, calls: list[tuple[Any, ...]], is_stopped: Callable[[], bool]) -> Any:
        """The last call's result and the CPU seconds spent; None if the helper had to be ended."""
        try:
            self._send(calls)
            if not self._awaits_reply(is_stopped):
                self.end()
                return None
            result, seconds = pickle.load(self._replies)
        except (EOFError, ConnectionError, pickle.UnpicklingError):
            raise RuntimeError(f"the fallback's process {self.end()}") from None
        except BaseException:
            self.end()
            raise
        if isinstance(result, str):
            self.end()
            raise RuntimeError(f"the fallback failed with {result}")
        self._seconds += seconds
        return result, seconds

    def is_ready(self) -> bool:
        """An idle helper says nothing, unless someone has killed it."""
        if self.is_alive:
            watch = select.poll()
            watch.register(self._channel, select.POLLIN)
            if watch.poll(0):
                self.end()
        return self.is_alive

    def forget(self) -> None:
        if self.is_alive:
            self.is_alive = False
            self._replies.close()
            self._channel.close()
            os.close(self._lifeline)

    def end(self) -> str:
        """Says how the process ended."""
        how = "ended"
        if self.is_alive and self._pid:
            with suppress(ProcessLookupError, ChildProcessError):
                if not (ended := os.waitpid(self._pid, os.WNOHANG))[0]:
                    os.kill(self._pid, signal.SIGKILL)
                    ended = os.waitpid(self._pid, 0)
                code = os.waitstatus_to_exitcode(ended[1])
                how = f"died ({signal.strsignal(-code)})" if code < 0 else f"exited with {code}"
        self.forget()
        return how

    def release(self) -> None:
        if self.is_alive and len(_spares) < _MOST_SPARES and self._seconds < _SPARE_SECONDS:
            with suppress(ConnectionError):
                self._send([("close",)])
                self._seconds = 0
                _spares.append(self)
                return
        self.end()


def warm_up() -> None:
    """Starts a helper now, so that it is ready by the time that a walk gives up."""
    if not any(spare.is_alive for spare in _spares):
        with suppress(OSError):  # it may never be needed
            _spares.append(Helper())


def take_helper() -> Helper:
    with suppress(IndexError):
        while not (spare := _spares.pop()).is_ready():
            pass
        return spare
    return Helper()


def _for_all(action: Callable[[Helper], object]) -> None:
    for helper in list(_living):
        action(helper)


atexit.register(_for_all, Helper.end)
os.register_at_fork(after_in_child=lambda: _for_all(Helper.forget))  # they stay the parent's
