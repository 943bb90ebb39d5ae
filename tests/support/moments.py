"""Acting at a known point of another call or process, where a timer could come too early."""

import re
import threading

import psutil

from tests.support.commands import wait_until


def after_next_call(monkeypatch, owner, name, action):
    """Runs `action` on another thread, once the next call of that method has returned."""
    method = getattr(owner, name)

    def noticing(*arguments):
        monkeypatch.setattr(owner, name, method)
        result = method(*arguments)
        threading.Timer(0.01, action).start()  # the delay lets the caller go on into its work
        return result

    monkeypatch.setattr(owner, name, noticing)


def wait_for_work(pid, seconds=0.05):
    """Until that process has used so much more CPU time, however busy the machine is."""
    process = psutil.Process(pid)
    began = process.cpu_times().user
    wait_until(lambda: process.cpu_times().user >= began + seconds)


def wait_for_blocking(pid):
    """Until that process sleeps, as in a read. Python puts off a signal that comes just before."""
    process = psutil.Process(pid)
    wait_until(lambda: process.status() == psutil.STATUS_SLEEPING)


def wait_for_search(pid):
    """Until a fallback's helper process has loaded PySAT and gone on working."""
    process = psutil.Process(pid)
    wait_until(lambda: any("pysolvers" in part.path for part in process.memory_maps()))
    wait_for_work(pid, 0.1)


def catches(pid, number):
    """Whether that process has a handler for the signal. Only Linux tells."""
    with open(f"/proc/{pid}/status") as status:
        caught = int(re.search(r"SigCgt:\s*(\w+)", status.read())[1], 16)
    return bool(caught & (1 << (number - 1)))
