"""Forking a child in its own process group, holding it to its limits, and leaving nothing of it."""

from __future__ import annotations

import json
import math
import os
import resource
import selectors
import signal
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from time import monotonic
from typing import Any, NoReturn

import psutil

from walksat_plugin.bench.records import Limits
from walksat_plugin.bench.running import child

_GRACE_SECONDS = 0.05  # in which a solver that keeps its own time can still report its flips
_MEMORY_SECONDS = 0.05
_FIRST_MEMORY_SECONDS = 0.005
_ERROR_BYTES = 300


class DriverGone(Exception):
    pass


@dataclass
class Ending:
    facts: dict[str, Any] = field(default_factory=dict)  # all that the child told
    exceeded: str | None = None  # "timeout" or "memout"
    exit_code: int = 0  # negative for a signal
    ended: float = 0.0
    cpu_seconds: float = 0.0
    peak_bytes: int | None = None
    errors: bytes = b""  # the end of its standard error

    def note_memory(self, used: int) -> None:
        if used:  # else it has just ended
            self.peak_bytes = max(self.peak_bytes or 0, used - self.facts.get("baseline", 0))

    def settle(self, own: resource.struct_rusage) -> None:
        """Once all is told, and `cpu_seconds` is that of the child and all its descendants."""
        facts = self.facts
        if "program_seconds" in facts:  # this leaves out what the child spent on spawning it
            orphans = max(0, self.cpu_seconds - own.ru_utime - own.ru_stime)
            self.cpu_seconds = orphans + facts["program_seconds"]
            self.exit_code, peak = facts["exit_code"], facts["program_peak"]
        else:
            self.cpu_seconds -= facts.get("cpu_began", 0)
            peak = 0 if "ended" in facts else child.peak_bytes(own)
        # The kernel's peak counts what the child inherited, so it says something only above that.
        if peak > child.peak_bytes(resource.getrusage(resource.RUSAGE_SELF)) + 4 * child.MEGABYTE:
            self.note_memory(peak)


def _resident_bytes(pid: int, is_program: bool) -> int:
    """Of a run's processes, with shared pages once. The child that spawns a program is none."""
    total = 0
    with suppress(psutil.Error):
        family = [p for p in psutil.Process().children(True) if not (is_program and p.pid == pid)]
        for process in family:
            with suppress(psutil.Error):
                # Proportional shares take a walk through the page tables, so one process is spared.
                facts = process.memory_full_info() if family[1:] else process.memory_info()
                total += getattr(facts, "pss", facts.rss)
    return total


def _children_seconds() -> float:
    """Of all descendants that have been waited for, by their parents or by this process."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _end_descendants() -> None:
    """Those that left the group have been adopted by this process, or will be in a later round."""
    with suppress(ChildProcessError):
        while True:
            if not os.waitpid(-1, os.WNOHANG)[0]:
                for process in psutil.Process().children(recursive=True):
                    with suppress(psutil.Error):
                        process.kill()


class Watcher:
    """For a single-threaded process with no other children. It gives up if `driver` closes."""

    def __init__(self, driver: int) -> None:
        self._driver = driver
        self._wakeup, writing = os.pipe()
        os.set_blocking(writing, False)
        signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
        signal.signal(signal.SIGCHLD, lambda *_: None)
        child.control_process(child.ADOPT_ORPHANS, 1)

    def _be_child(self, body: Callable[[int], None], channel: int, out: int, err: int) -> NoReturn:
        try:
            os.setpgid(0, 0)
            child.control_process(child.SIGNAL_ON_PARENT_DEATH, signal.SIGKILL)
            signal.set_wakeup_fd(-1)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            os.close(self._driver)
            os.dup2(out, 1)
            os.dup2(err, 2)
            body(channel)
            os._exit(0)
        except MemoryError:
            child.tell(channel, status="memout", detail="out of memory")
        except BaseException as error:
            os.write(2, f"{type(error).__name__}: {error}".encode(errors="replace"))
        finally:
            os._exit(1)

    def run(
        self, body: Callable[[int], None], limits: Limits, on_output: Callable[[bytes], None] | None
    ) -> Ending:
        """`body` gets the descriptor to report on."""
        ending, told = Ending(), bytearray()

        def on_facts(data: bytes) -> None:
            told.extend(data)
            *lines, told[:] = told.split(b"\n")
            for line in lines:
                ending.facts.update(json.loads(line))

        def on_errors(data: bytes) -> None:
            ending.errors = (ending.errors + data)[-_ERROR_BYTES:]

        reading, writing = zip(*(os.pipe() for _ in range(3)), strict=True)
        handlers = dict(zip(reading, (on_facts, on_output or on_errors, on_errors), strict=True))
        if not (pid := os.fork()):
            self._be_child(body, *writing)
        try:
            for descriptor in writing:
                os.close(descriptor)
            self._watch(pid, limits, handlers, ending)
        finally:
            usage = self._reap(pid, ending)
            for descriptor, handler in handlers.items():
                os.set_blocking(descriptor, False)
                with suppress(BlockingIOError):
                    handler(os.read(descriptor, 1 << 20))
                os.close(descriptor)
        ending.settle(usage)
        return ending

    def _watch(self, pid: int, limits: Limits, handlers: dict[int, Any], ending: Ending) -> None:
        most_bytes = math.inf if limits.megabytes is None else limits.megabytes * child.MEGABYTE
        next_look = monotonic() + _FIRST_MEMORY_SECONDS
        with selectors.PollSelector() as selector:
            for descriptor in (*handlers, self._wakeup, self._driver):
                selector.register(descriptor, selectors.EVENT_READ)
            # The child is not reaped yet, so that its number still names its group.
            while not os.waitid(os.P_PID, pid, os.WEXITED | os.WNOHANG | os.WNOWAIT):
                now, is_timed = monotonic(), "began" in ending.facts and "ended" not in ending.facts
                deadline = ending.facts["began"] + limits.seconds if is_timed else math.inf
                if now >= next_look:
                    next_look = now + _MEMORY_SECONDS
                    if is_timed:
                        ending.note_memory(_resident_bytes(pid, "is_program" in ending.facts))
                if (ending.peak_bytes or 0) > most_bytes or now > deadline + _GRACE_SECONDS:
                    ending.exceeded = "timeout" if now > deadline else "memout"
                    return
                for key, _ in selector.select(min(next_look, deadline + _GRACE_SECONDS) - now):
                    if key.fd == self._driver:
                        raise DriverGone
                    if not (data := os.read(key.fd, 1 << 16)):
                        selector.unregister(key.fd)
                    elif key.fd in handlers:
                        handlers[key.fd](data)

    def _reap(self, pid: int, ending: Ending) -> resource.struct_rusage:
        ending.ended, before = monotonic(), _children_seconds()
        for kill in (os.killpg, os.kill):
            with suppress(ProcessLookupError, PermissionError):
                kill(pid, signal.SIGKILL)
        _, status, usage = os.wait4(pid, 0)
        _end_descendants()
        ending.exit_code = os.waitstatus_to_exitcode(status)
        ending.cpu_seconds = _children_seconds() - before
        return usage
