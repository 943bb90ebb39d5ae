"""A fallback's helper process, in the programs that host a solver."""

import multiprocessing
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.solver.test_fallback import HOPELESS, during_the_next_search, helper_of
from tests.support.commands import SQUARE, wait_until
from tests.support.moments import wait_for_search
from walksat_plugin import Walksat

pytestmark = pytest.mark.slow


def test_a_killed_helper_is_an_error_once_and_is_then_replaced(monkeypatch):
    solver = Walksat([[*clause, 2001] for clause in HOPELESS], fallback="cadical195", max_flips=0)
    solver.add_clause([-1, -2])
    assert solver.solve([2001])
    during_the_next_search(monkeypatch, solver, lambda: helper_of(solver).kill())
    with pytest.raises(RuntimeError, match=r"fallback's process died \(Killed"):
        solver.solve([-2001])
    assert solver.solve([2001])


def test_a_forked_copy_has_a_helper_of_its_own():
    solver = Walksat([[*clause, 3] for clause in SQUARE], fallback="cadical195", max_flips=0)
    assert solver.solve([-3]) is False

    def refute():
        solver.add_clause([-3])
        sys.exit(20 if solver.solve() is False else 1)

    child = multiprocessing.get_context("fork").Process(target=refute)
    child.start()
    child.join()
    solver.add_clause([-1, -2])
    assert (child.exitcode, solver.solve(), solver.get_report().reason) == (20, True, "fallback")


def script(text):
    start = "import threading, time; from walksat_plugin import *\n"
    return subprocess.Popen([sys.executable, "-c", start + text], stdout=subprocess.PIPE)


def test_it_works_in_a_thread_that_outlives_the_main_one():
    work = f"lambda: (time.sleep(0.3), print(Walksat({SQUARE}, fallback='m22').solve()))"
    assert script(f"threading.Thread(target={work}).start()").communicate()[0] == b"False\n"


def test_a_searching_helper_ends_with_its_parent():
    with script("Walksat(random_kcnf(3, 2000, 4.6), fallback='cadical195').solve()") as parent:
        try:
            [helper] = wait_until(psutil.Process(parent.pid).children)
            wait_for_search(helper.pid)
        finally:
            parent.kill()

    def has_ended():
        try:
            return helper.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    assert wait_until(has_ended)


def printed(text, before=""):
    """The words that a program prints. `before` comes before the package is imported."""
    start = f"{before}\nimport os, psutil, sys\nfrom walksat_plugin import *\nSQUARE = {SQUARE}\n"
    done = subprocess.run([sys.executable, "-c", start + text], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


INCREMENTAL = """
clauses = [*random_kcnf(3, 30_000, 3), *([*c, 30_001] for c in SQUARE)]
solver = Walksat(clauses, fallback="cadical195")
print(solver.solve([-30_001]), solver.get_core(), len(psutil.Process().children()))
solver.add_clause([-30_001])
print(solver.solve())
"""


@pytest.mark.parametrize(
    ("before", "helpers"),
    [
        ("from gevent import monkey; monkey.patch_all()", "1"),
        ("import eventlet; eventlet.monkey_patch()", "1"),
        ("import sys; sys.executable = '/usr/bin/uwsgi'", "1"),
        ("import os; os.close(0)", "1"),
        ("import sys; sys.frozen = True", "0"),
        ("import sys; sys.executable = sys.prefix = sys.base_prefix = '/nowhere'", "0"),
        ("import os; os.environ['PYTHONHOME'] = '/nowhere'", "0"),  # a helper fails to start
    ],
)
def test_it_answers_in_any_host(before, helpers):
    assert printed(INCREMENTAL, before) == ["False", "[-30001]", helpers, "False"]


# A search in the process holds the GIL, so another process must send the signal.
CTRL_C_IN_THE_NEXT_SEARCH = """
import signal, time
from walksat_plugin.solver.fallback.helper_main import Server

def ctrl_c_in_the_next_search(solve=Server.solve):
    def watched(*arguments):
        Server.solve = solve
        searcher = psutil.Process()
        began = searcher.cpu_times().user
        if not os.fork():
            while searcher.cpu_times().user < began + 0.1:
                time.sleep(0.01)
            searcher.send_signal(signal.SIGINT)
            os._exit(0)
        return solve(*arguments)

    Server.solve = watched
"""


def test_a_search_in_the_process_keeps_to_the_total_time_limit_and_to_ctrl_c():
    text = """if True:
        solver = Walksat(random_kcnf(3, 2000, 4.6), fallback="cadical195", total_time_limit=0.4)
        print(solver.solve_limited(), solver.get_report().reason)
        solver.configure({"total_time_limit": None, "max_flips": 0})
        for _ in range(2):
            ctrl_c_in_the_next_search()
            try:
                solver.solve()
            except KeyboardInterrupt as error:
                print("jumped" if error.__context__ else "clean")  # PySAT's jump corrupts memory
        solver.append_formula(SQUARE)
        print(solver.solve())
    """
    words = printed(CTRL_C_IN_THE_NEXT_SEARCH + text, "import sys; sys.frozen = True")
    assert " ".join(words) == "None time limit clean clean False"


@pytest.mark.long
def test_a_solver_that_pysat_has_jumped_out_of_is_never_freed():
    text = """if True:
        import gc
        solver = Walksat(random_kcnf(3, 2000, 4.6), fallback="lingeling", max_flips=0)
        ctrl_c_in_the_next_search()
        try:
            solver.solve()
        except KeyboardInterrupt:
            solver.delete()
        gc.collect()
        print(sum(type(each).__name__ == "Lingeling" for each in gc.get_objects()))
    """
    assert printed(CTRL_C_IN_THE_NEXT_SEARCH + text, "import sys; sys.frozen = True") == ["1"]


def test_600_live_solvers_take_turns_with_a_few_helpers():
    text = """if True:
        import resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (100, 100))
        solvers = [
            Walksat([[*c, v] for c in SQUARE], fallback="m22", max_flips=0) for v in range(3, 603)
        ]
        for _ in range(2):
            print(all((s.solve([-v]) or s.get_core()) == [-v] for v, s in enumerate(solvers, 3)))
        print(len(psutil.Process().children()))
    """
    assert printed(text) == ["True", "True", "8"]


def test_more_threads_than_helpers():
    def refute(variable):
        solver = Walksat([[*clause, variable] for clause in SQUARE], fallback="cadical195")
        return [solver.solve([-variable]) or solver.get_core() for _ in range(5)]

    with ThreadPoolExecutor(12) as pool:
        assert list(pool.map(refute, range(3, 40))) == [[[-v]] * 5 for v in range(3, 40)]


@pytest.mark.skipif(sys.platform != "linux", reason="adopts orphans")
def test_workers_that_end_leave_nothing_behind():
    text = """if True:
        import ctypes, multiprocessing
        ctypes.CDLL(None).prctl(36, 1, 0, 0, 0)  # adopt orphans, as a container's first process
        for _ in range(3):
            solve = lambda: Walksat(SQUARE, fallback="cadical195").solve()
            (worker := multiprocessing.get_context("fork").Process(target=solve)).start()
            worker.join()
        print(len(psutil.Process().children()))
    """
    assert printed(text) == ["0"]
