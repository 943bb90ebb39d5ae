"""Without what only Linux has. This is no test on macOS, but of what the Python code assumes."""

import os
import posix
import signal

import pytest

from tests.support.commands import wait_until, walksat
from walksat_plugin.bench import read_results
from walksat_plugin.solver.fallback.helper import Helper

pytestmark = pytest.mark.slow

WITHOUT_LINUX = """
import ctypes, fcntl, os, posix, psutil

for name in "waitid sched_getaffinity sched_setaffinity pidfd_open memfd_create pipe2".split():
    for module in (os, posix):
        vars(module).pop(name, None)
del fcntl.F_SETPIPE_SZ, psutil.Process.cpu_num, psutil.Process.cpu_affinity

def find(library, name, find=ctypes.CDLL.__getitem__):
    if name == "prctl":
        raise AttributeError(name)
    return find(library, name)

def open_file(path, *rest, open_file=os.open, **named):
    if str(path).startswith("/proc/"):
        raise FileNotFoundError(path)
    return open_file(path, *rest, **named)

ctypes.CDLL.__getitem__, os.open = find, open_file
with open("loaded", "a") as log:
    log.write("x")
"""


@pytest.mark.parametrize("timing", ["search", "process"])
def test_a_benchmark_needs_nothing_of_linux(timing, folder, monkeypatch):
    (folder / "sitecustomize.py").write_text(WITHOUT_LINUX)
    monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    solvers = ["walksat", "minisat22", "walksat:fallback=cadical195"]
    plan = "-n", "40", "-r", "1,9", "--instances", "1", "--time-limit", "5", "--timing", timing
    done = walksat("bench", *plan, *(f"--solver={each}" for each in solvers), "--db", "s.db")
    assert done.returncode == 0, done.err
    assert len((folder / "loaded").read_text()) >= 2, "in the supervisor too"
    statuses = [run.result.status for run in read_results("s.db").runs]
    assert sorted(statuses) == ["sat", "sat", "sat", "timeout", "unsat", "unsat"]


def test_a_helper_ends_without_the_default_action_of_sigio():
    helper = Helper()
    helper.start()
    wait_until(lambda: helper.is_ready() and helper._has_started)
    posix.close(helper._descriptors.pop())  # its lifeline
    status = os.waitpid(helper._pid, 0)[1]
    helper.forget()
    assert os.waitstatus_to_exitcode(status) == signal.SIGIO, "its handler's code, not a signal"
