"""Finding and measuring the processes of a run."""

from __future__ import annotations

import ctypes
import os
import resource
import signal
import socket
import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress

import psutil

MEGABYTE = 2**20
SIGNAL_ON_PARENT_DEATH = 1  # PR_SET_PDEATHSIG
ADOPT_ORPHANS = 36  # PR_SET_CHILD_SUBREAPER

_LIBC = ctypes.CDLL(None)
CAN_ADOPT_ORPHANS = hasattr(_LIBC, "prctl")


def control_process(option: int, value: int) -> None:
    if CAN_ADOPT_ORPHANS:
        _LIBC.prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


@contextmanager
def reserved_core() -> Iterator[set[int] | None]:
    """Gives a core that no other supervisor has reserved, or the present one if all are taken.

    Gives None on a system that cannot hold a process to a core.
    """
    if not hasattr(os, "sched_setaffinity"):
        yield None
        return
    present = psutil.Process().cpu_num()
    chosen = present
    with socket.socket(socket.AF_UNIX) as lock:  # its name is a lock that leaves no file behind
        present_first = sorted(os.sched_getaffinity(0), key=lambda core: core != present)
        for core in present_first:
            with suppress(OSError):
                lock.bind(f"\0walksat-core-{core}")
                chosen = core
                break
        yield {chosen}


def peak_bytes(usage: resource.struct_rusage) -> int:
    bytes_per_unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_maxrss * bytes_per_unit


def own_peak_bytes() -> int:
    return peak_bytes(resource.getrusage(resource.RUSAGE_SELF))


class OwnMemory:
    """Reads this process's memory use from a file that stays open.

    psutil opens and parses the file for each reading, which costs more than a small run.
    """

    def __init__(self) -> None:
        self._statm: int | None = None
        with suppress(FileNotFoundError):
            self._statm = os.open("/proc/self/statm", os.O_RDONLY)

    def resident_bytes(self) -> int:
        if self._statm is None:
            return psutil.Process().memory_info().rss
        resident_pages = int(os.pread(self._statm, 100, 0).split()[1])
        return resident_pages * resource.getpagesize()


def children_seconds() -> float:
    """The CPU time of all descendants that have ended and been waited for."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def has_children() -> bool:
    """Reaps the children that have ended, and says if any is left. Much cheaper than a listing."""
    try:
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    except ChildProcessError:
        return False
    return True


def kill_children(spared: Collection[int] = ()) -> None:
    """Kills all descendants, if this process adopts orphans: one generation in each round."""
    if not spared and not has_children():
        return
    while pids := [p.pid for p in psutil.Process().children() if p.pid not in spared]:
        for pid in pids:
            os.kill(pid, signal.SIGKILL)
            os.waitpid(pid, 0)


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def kill_descendants(pid: int) -> None:
    for process in descendants(pid):
        with suppress(psutil.Error):
            process.kill()


def resident_bytes(processes: Sequence[psutil.Process]) -> int:
    """The memory that these processes use. Pages that they share are counted once."""
    total = 0
    for process in processes:
        with suppress(psutil.Error):
            # Proportional shares are slow to compute, and a single process does not need them.
            facts = process.memory_full_info() if len(processes) > 1 else process.memory_info()
            total += getattr(facts, "pss", facts.rss)
    return total


def live_seconds(processes: Sequence[psutil.Process]) -> float:
    """The CPU time that these running processes have used so far."""
    total = 0.0
    for process in processes:
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total
