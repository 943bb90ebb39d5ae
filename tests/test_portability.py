"""Without what only Linux has. This is no test on macOS, but of what the Python code assumes."""

import os
import posix
import signal

import pytest

from tests.support.commands import SQUARE, wait_until, walksat
from walksat_plugin import random_kcnf, write_dimacs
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
    write_dimacs(random_kcnf(3, 40, 1), "easy.cnf")
    write_dimacs(SQUARE, "square.cnf")
    write_dimacs(random_kcnf(3, 2000, 4.6), "hopeless.cnf")

    def bench(*plan):
        done = walksat("bench", *plan, "--timing", timing, "--db", "s.db")
        assert done.returncode == 0, done.err

    # No run can go either way: the first have all the time they need, and the last never end.
    complete = "--solver", "minisat22", "--solver", "walksat:fallback=cadical195"
    bench("easy.cnf", "square.cnf", "--solver=walksat:max_flips=999", *complete, "--time-limit=200")
    bench("hopeless.cnf", "--solver=walksat", *complete, "--time-limit=0.2")
    assert len((folder / "loaded").read_text()) >= 4, "in the supervisors too"
    statuses = [run.result.status for run in read_results("s.db").runs]
    assert statuses == ["sat"] * 3 + ["unknown", "unsat", "unsat"] + ["timeout"] * 3


def test_a_helper_ends_without_the_default_action_of_sigio():
    helper = Helper()
    helper.start()
    wait_until(lambda: helper.is_ready() and helper._has_started)
    posix.close(helper._descriptors.pop())  # its lifeline
    status = os.waitpid(helper._pid, 0)[1]
    helper.forget()
    assert os.waitstatus_to_exitcode(status) == signal.SIGIO, "its handler's code, not a signal"
