"""A helper process, in which a fallback searches.

CaDiCaL, Kissat, Lingeling and CryptoMiniSat cannot be interrupted, PySAT answers Ctrl-C with a jump
that ruins any solver, and cutting a search into slices cripples it. A process can always be ended.

This uses `posix` in place of `os`, since gevent and eventlet patch `os` with calls that switch to
another green thread. That must not happen while the core is calling back into Python.
"""

from __future__ import annotations

import fcntl
import os
import pickle
import posix
import re
import select
import signal
import sys
from contextlib import suppress
from typing import Any

from walksat_plugin._base.signals import ENDING_SIGNALS
from walksat_plugin.errors import HelperFailed, NoHelper, is_from_system, suppress_system_errors

_PROGRAM = os.path.join(os.path.dirname(os.path.abspath(__file__)), "helper_main.py")
_PIPE_BYTES = 1 << 20
_LENGTH_BYTES = 8
_READ_BYTES = 1 << 16
_FIRST_FREE_DESCRIPTOR = 10  # above those that a helper is given

Call = tuple[Any, ...]  # of `helper_main.Server`: a method's name, and its arguments


def _python() -> str:
    """The path of a Python to run a helper with.

    `sys.executable` is the server under uWSGI, and the application itself once that is frozen.
    """
    name = "python{}.{}".format(*sys.version_info)
    candidates = [os.path.join(home, "bin", name) for home in (sys.prefix, sys.base_prefix)]
    if re.fullmatch(r"(?i)python[\d.]*[dt]?", os.path.basename(sys.executable or "")):
        candidates.insert(0, sys.executable)
    # `os.path.isfile` would swallow a TimeoutError from a signal's handler.
    if not getattr(sys, "frozen", False) and os.access(_PROGRAM, os.R_OK):
        for candidate in candidates:
            if os.access(candidate, os.X_OK):
                return candidate
    raise NoHelper


def _close_all(descriptors: list[int]) -> None:
    while descriptors:
        posix.close(descriptors.pop())


class Helper:
    """No method but `wait` blocks. Once it is no longer alive, take another.

    After an exception in any method its state is unknown, and only `end` may be called.
    """

    def __init__(self) -> None:
        self.is_alive = True
        self._has_started = False
        self._pid = 0
        self.unreported_seconds = 0.0  # of CPU time since its last reply; known once it has ended
        self._seconds = 0.0
        self._request_number = 0  # of the last one sent
        self._outbox, self._inbox = bytearray(), bytearray()
        self._descriptors: list[int] = []
        self._their_descriptors: list[int] = []  # open here only until it has been spawned

    def start(self) -> None:
        python = _python()
        try:
            for reads in (False, True, False):  # requests, replies, and its lifeline
                self._add_pipe(reads)
            self._requests, self._replies, _ = self._descriptors
            given = zip(self._their_descriptors, (0, 3, 4), strict=True)
            self._pid = posix.posix_spawn(
                python,
                [python, "-S", _PROGRAM],  # it is sent this process's path
                os.environ,
                file_actions=[(os.POSIX_SPAWN_DUP2, *pair) for pair in given],
                # What is sent to the whole process group is for the parent to handle.
                setsigmask=set(ENDING_SIGNALS) - {signal.SIGXCPU},
            )
        except OSError as error:
            if not is_from_system(error):
                raise
            self.end()
            raise NoHelper from None
        _close_all(self._their_descriptors)
        self._post(sys.path)

    def _add_pipe(self, reads: bool) -> None:
        reading, writing = posix.pipe()
        own, other = (reading, writing) if reads else (writing, reading)
        self._descriptors.append(own)
        try:
            moved = fcntl.fcntl(other, fcntl.F_DUPFD_CLOEXEC, _FIRST_FREE_DESCRIPTOR)
            self._their_descriptors.append(moved)
        finally:
            posix.close(other)
        posix.set_blocking(own, False)

    def send(self, calls: list[Call]) -> None:
        """A request. It gets a reply if its last call is "solve"."""
        self._request_number += 1
        self._post((self._request_number, calls))

    def _post(self, message: object) -> None:
        self._outbox += pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        if len(self._outbox) > _PIPE_BYTES and hasattr(fcntl, "F_SETPIPE_SZ"):  # only on Linux
            with suppress_system_errors():
                fcntl.fcntl(self._requests, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
        self._write()

    def _write(self) -> None:
        with suppress(BlockingIOError, BrokenPipeError):  # a death shows when reading
            while self._outbox:
                del self._outbox[: posix.write(self._requests, self._outbox)]

    def _read(self) -> None:
        with suppress(BlockingIOError):
            while data := posix.read(self._replies, _READ_BYTES):
                if self._has_started:
                    self._inbox += data
                else:  # the first byte only says that the helper has started
                    self._inbox += data[1:]
                    self._has_started = True
                if len(data) < _READ_BYTES:
                    return
            raise self._death()

    def _death(self) -> Exception:
        code = self.end()
        if code == -signal.SIGXCPU:  # in this process, the search would have met that limit too
            signal.raise_signal(signal.SIGXCPU)
        was_killed = -code in (signal.SIGXCPU, signal.SIGKILL)
        if not self._has_started and not was_killed:
            return NoHelper()
        if code < 0:
            return HelperFailed(f"the fallback's process died ({signal.strsignal(-code)})")
        return HelperFailed(f"the fallback's process exited with {code}")

    def reply(self) -> Any:
        """The last request's outcome and CPU seconds, or None so far. Raises any failure."""
        if self._outbox:
            self._write()
        self._read()
        end = _LENGTH_BYTES + int.from_bytes(self._inbox[:_LENGTH_BYTES], "little")
        if len(self._inbox) < end:
            return None
        message, self._inbox = self._inbox[_LENGTH_BYTES:end], self._inbox[end:]
        number, outcome, total_seconds = pickle.loads(message)
        if number != self._request_number:
            self.end()
            raise HelperFailed("internal error: the fallback answered an earlier request")
        if isinstance(outcome, str):
            self.end()
            raise HelperFailed(f"the fallback failed with {outcome}")
        seconds = total_seconds - self._seconds
        self._seconds = total_seconds
        return outcome, seconds

    def wait(self, seconds: float) -> None:
        """Blocks until `reply` may have something to read or write, or for so many seconds."""
        writes = [self._requests] if self._outbox else []
        if not hasattr(select, "poll"):  # eventlet removes it
            select.select([self._replies], writes, [], seconds)
            return
        watch = select.poll()
        watch.register(self._replies, select.POLLIN)
        for descriptor in writes:
            watch.register(descriptor, select.POLLOUT)
        watch.poll(1000 * seconds)

    def interrupt(self) -> None:
        with suppress(ProcessLookupError):
            posix.kill(self._pid, signal.SIGUSR1)

    def is_ready(self) -> bool:
        """Whether this idle helper can take a request. Someone may have killed it meanwhile."""
        with suppress(NoHelper, HelperFailed):
            return self.is_alive and self.reply() is None
        return False

    def forget(self) -> None:
        self.is_alive = False
        _close_all(self._descriptors)
        _close_all(self._their_descriptors)

    def end(self) -> int:
        """Returns its exit code, which is negative for a signal."""
        code = 0
        if self.is_alive and self._pid:
            with suppress(ProcessLookupError, ChildProcessError):
                ended_pid, status, usage = posix.wait4(self._pid, os.WNOHANG)
                if not ended_pid:
                    posix.kill(self._pid, signal.SIGKILL)  # which changes nothing if it is dying
                    _, status, usage = posix.wait4(self._pid, 0)
                code = os.waitstatus_to_exitcode(status)
                self.unreported_seconds = usage.ru_utime + usage.ru_stime - self._seconds
        self.forget()
        return code
