"""Forking workers, holding their runs to the limits, and leaving nothing of them behind."""

from __future__ import annotations

import math
import mmap
import os
import random
import resource
import select
import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, Pipe
from time import monotonic
from typing import NoReturn

import psutil

from walksat_plugin.bench.records import Limits
from walksat_plugin.bench.running import processes
from walksat_plugin.bench.running.worker import Board, Facts, Request, Worker

PROGRAMS = "programs"  # the kind of worker that spawns programs

_GRACE_SECONDS = 0.05  # in which a solver that keeps its own time can still report its flips
_MEMORY_SECONDS = 0.05  # between two readings of a run's memory
_FIRST_MEMORY_SECONDS = 0.005
_ERROR_BYTES = 300
_MOST_WORKERS = 16

_Reader = Callable[[bytes], None]


class DriverGone(Exception):
    pass


@dataclass
class Ending:
    """How a worker's run ended, and what it used."""

    facts: Facts = field(default_factory=dict)  # empty if the worker died or was killed
    exceeded: str | None = None  # "timeout" or "memout"
    exit_code: int = 0  # negative for a signal
    seconds: float = 0.0
    load_seconds: float | None = None  # of an in-process run that was killed at a limit
    cpu_seconds: float = 0.0
    peak_bytes: int | None = None
    errors: bytes = b""  # the end of its standard error
    was_rehearsing: bool = False  # so the run itself has not been made

    def note_memory(self, used: int) -> None:
        self.peak_bytes = max(self.peak_bytes or 0, used)

    def note_errors(self, data: bytes) -> None:
        self.errors = (self.errors + data)[-_ERROR_BYTES:]


class _Child:
    """A worker in its own process group, as its supervisor sees it."""

    def __init__(self, first: Request, foreign: list[int]) -> None:
        """Forks the worker, which closes the `foreign` descriptors.

        It inherits its first request, which may therefore hold a huge formula.
        """
        self.board = Board.from_buffer(mmap.mmap(-1, mmap.PAGESIZE))
        self.board.clear()
        self.channel, theirs = Pipe()
        self.output, output = os.pipe()
        self.errors, errors = os.pipe()
        self._death: tuple[int, resource.struct_rusage] | None = None
        self.pid = os.fork()
        if not self.pid:
            self._be_worker(first, theirs, (output, errors), [*foreign, *self.descriptors()])
        theirs.close()
        for reading, writing in ((self.output, output), (self.errors, errors)):
            os.close(writing)
            os.set_blocking(reading, False)

    def descriptors(self) -> list[int]:
        return [self.channel.fileno(), self.output, self.errors]

    def _be_worker(
        self, first: Request, channel: Connection, streams: tuple[int, int], foreign: list[int]
    ) -> NoReturn:
        try:
            os.setpgid(0, 0)
            processes.control_process(processes.SIGNAL_ON_PARENT_DEATH, signal.SIGKILL)
            processes.control_process(processes.ADOPT_ORPHANS, 1)
            signal.set_wakeup_fd(-1)
            for number in (signal.SIGTERM, signal.SIGCHLD):
                signal.signal(number, signal.SIG_DFL)
            for descriptor in foreign:
                os.close(descriptor)
            for standard, stream in enumerate(streams, 1):
                os.dup2(stream, standard)
            Worker(self.board).serve(first, channel)
        except MemoryError:
            os.write(2, b"out of memory")
        except BaseException as error:
            os.write(2, f"{type(error).__name__}: {error}".encode(errors="replace"))
        finally:
            os._exit(1)

    def give(self, request: Request) -> bool:
        """Sends the request. Returns False if something has killed the worker while it was idle."""
        self.board.clear()
        with suppress(ConnectionError):
            self.channel.send(request)
            return True
        return False

    def has_died(self, flags: int = os.WNOHANG) -> bool:
        if self._death is None:
            pid, status, usage = os.wait4(self.pid, flags)
            if pid:
                self._death = status, usage
        return self._death is not None

    def kill(self) -> tuple[int, resource.struct_rusage]:
        """Kills the worker and its process group. Returns its wait status and what it used."""
        if self._death is None and not processes.CAN_ADOPT_ORPHANS:  # a fork has its own group
            processes.kill_descendants(self.pid)
        # Once it is waited for, its id may be reused, but not while its group has members.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.pid, signal.SIGKILL)
        if self._death is None:
            with suppress(ProcessLookupError, PermissionError):
                os.kill(self.pid, signal.SIGKILL)
        self.has_died(flags=0)  # waits for its death
        assert self._death is not None
        return self._death

    def close(self) -> None:
        self.channel.close()
        os.close(self.output)
        os.close(self.errors)

    def resident_bytes(self, includes_worker: bool) -> int:
        total = processes.resident_bytes(processes.descendants(self.pid))
        if includes_worker:
            with suppress(psutil.Error):
                total += psutil.Process(self.pid).memory_info().rss
        return total


class Monitor:
    """Makes runs in workers. Its process must have a single thread and no other children.

    A run raises `DriverGone` if the connection with the descriptor `driver` is closed.
    """

    def __init__(self, driver: int) -> None:
        self._driver = driver
        self._idle: dict[str, _Child] = {}
        self._wakeup, writing = os.pipe()
        os.set_blocking(writing, False)
        signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        processes.control_process(processes.ADOPT_ORPHANS, 1)

    def _dismiss(self, child: _Child) -> None:
        self._end(child, Ending())
        child.close()

    def _start(self, kind: str, request: Request, may_reuse: bool) -> _Child:
        if child := self._idle.pop(kind, None):
            if may_reuse and child.give(request):
                return child
            self._dismiss(child)
        if len(self._idle) >= _MOST_WORKERS:
            # Solvers take turns, so the worker that has waited longest would be the next needed.
            self._dismiss(self._idle.pop(random.choice(list(self._idle))))
        theirs = (each for other in self._idle.values() for each in other.descriptors())
        return _Child(request, [self._driver, *theirs])

    def run(
        self,
        kind: str,
        request: Request,
        limits: Limits,
        may_reuse: bool,
        on_output: _Reader | None = None,
        on_errors: _Reader | None = None,
    ) -> Ending:
        """Only runs of one `kind` share a worker, so that one library cannot harm another."""
        ending = Ending()
        includes_worker = kind != PROGRAMS  # a worker that only spawns is no part of the run
        child = self._start(kind, request, may_reuse)
        readers = {
            child.output: on_output or ending.note_errors,
            child.errors: on_errors or ending.note_errors,
        }
        try:
            self._watch(child, limits, readers, ending, includes_worker)
        finally:
            board, facts = child.board, ending.facts
            ending.was_rehearsing = board.is_rehearsing and not facts
            if board.began:
                ending.seconds = (board.ended or monotonic()) - board.began
            if ending.exceeded == "timeout":  # even if the clock was never started
                ending.seconds = max(ending.seconds, limits.seconds)
            if ending.exceeded and includes_worker:
                ending.load_seconds = ending.seconds
                if board.loaded:
                    ending.load_seconds = board.loaded - board.began
            is_kept = may_reuse and facts.get("can_go_on")
            if is_kept:
                self._idle[kind] = child
            else:
                self._end(child, ending, includes_worker)
            unread_bytes = 1 << 16 if is_kept else 1 << 20
            for descriptor, reader in readers.items():
                with suppress(BlockingIOError):
                    reader(os.read(descriptor, unread_bytes))
            if not is_kept:
                child.close()
        ending.cpu_seconds += facts.get("cpu_seconds", 0)
        ending.exit_code = facts.get("exit_code", ending.exit_code)
        if "peak" in facts:
            ending.note_memory(facts["peak"])
        return ending

    def _watch(
        self,
        child: _Child,
        limits: Limits,
        readers: dict[int, _Reader],
        ending: Ending,
        includes_worker: bool,
    ) -> None:
        """Returns when the worker has reported or died, or its run has passed a limit."""
        most_bytes = math.inf
        if limits.megabytes is not None:
            most_bytes = limits.megabytes * processes.MEGABYTE
        board = child.board
        next_reading = monotonic() + _FIRST_MEMORY_SECONDS
        poll = select.poll()
        for descriptor in (*child.descriptors(), self._wakeup, self._driver):
            poll.register(descriptor, select.POLLIN)
        while True:
            now = monotonic()
            is_clock_running = board.began and not board.ended
            if is_clock_running:
                deadline = board.began + limits.seconds
            else:
                deadline = board.allowed_until or math.inf
            if now >= next_reading:
                next_reading = now + _MEMORY_SECONDS
                memory_counts = board.baseline >= 0 and not board.ended
                if memory_counts:
                    used = child.resident_bytes(includes_worker)
                    if used and not board.ended:  # the run may have ended during the reading
                        ending.note_memory(used - board.baseline)
            is_over_memory = (ending.peak_bytes or 0) > most_bytes
            if is_over_memory or now > deadline + _GRACE_SECONDS:
                ending.exceeded = "timeout" if now > deadline else "memout"
                return
            wake_time = min(next_reading, deadline + _GRACE_SECONDS)
            ready = dict(poll.poll(1000 * (wake_time - now)))
            if self._driver in ready:
                raise DriverGone
            for descriptor in ready.keys() & readers:
                if data := os.read(descriptor, 1 << 16):
                    readers[descriptor](data)
                else:
                    poll.unregister(descriptor)
            if child.channel.fileno() in ready:
                try:
                    ending.facts = child.channel.recv()
                    return
                except (EOFError, OSError):  # the signal of its death will follow
                    poll.unregister(child.channel.fileno())
            if self._wakeup in ready:
                os.read(self._wakeup, 1 << 10)
                if child.has_died():
                    return

    def _end(self, child: _Child, ending: Ending, includes_worker: bool = False) -> None:
        """Kills the worker with all its descendants, and adds what it could not report."""
        status, usage = child.kill()
        seconds_before = processes.children_seconds()
        processes.kill_children(spared={idle.pid for idle in self._idle.values()})
        strays_seconds = processes.children_seconds() - seconds_before
        board = child.board
        if ending.facts:
            # An in-process solver's strays are its helpers, whose time it has reported.
            ending.cpu_seconds = 0 if includes_worker else strays_seconds
            return
        ending.exit_code = os.waitstatus_to_exitcode(status)
        ending.cpu_seconds = usage.ru_utime + usage.ru_stime + strays_seconds - board.cpu_began
        if includes_worker and board.baseline >= 0:
            ending.note_memory(processes.peak_bytes(usage) - board.baseline)

    def close(self) -> None:
        while self._idle:
            _, child = self._idle.popitem()
            self._end(child, Ending())
