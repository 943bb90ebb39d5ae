"""Each run of a user's code is made once, and starts fresh."""

import os
import random
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np
import psutil
import pytest

from tests.bench.helpers import is_gone
from tests.support import functions
from tests.support.commands import WALKSAT, wait_until
from walksat_plugin import compile_rule, random_kcnf, sample_runs
from walksat_plugin.bench import Answer, run_bench

pytestmark = [pytest.mark.usefixtures("folder", "own_path"), pytest.mark.slow]

EASY = random_kcnf(3, 60, 3, model="planted")
HEAD = "from walksat_plugin.bench import Answer\n"
LOCKED = "import threading\nLOCK = threading.Lock()\n"  # a module that uses it cannot be copied


def reported(solvers, runs=3, **options):
    """What the solvers give as their flips, by solver and then by seed."""
    made = run_bench(EASY, solvers=solvers, runs=runs, **options).runs
    assert [run.output for run in made if run.output] == []
    return [run.result.flips for run in sorted(made, key=lambda run: (run.solver.name, run.seed))]


def save(idea, **others):
    for name, text in (others | {"idea": HEAD + idea}).items():
        Path(f"{name}.py").write_text(text)
    return "python:idea:solve"


def test_a_solver_meets_a_formula_and_seed_once(folder):
    def note(text):
        with open(folder / "calls", "a") as file:
            file.write(text)

    def function(formula, seed, time_limit):
        if formula == EASY:
            note(f"function {seed}\n")

    class Class:
        def __init__(self, seed):
            self.seed = seed

        def add_clause(self, clause):
            if clause == EASY[0]:
                note(f"class {self.seed}\n")

        def solve(self):
            return None

    reported([function, Class], runs=2)
    assert Path("calls").read_text() == "function 0\nclass 0\nfunction 1\nclass 1\n"


STATEFUL = {
    "global": "calls = []\ndef count():\n    calls.append(1)\n    return len(calls)",
    "default": "def count(calls=[]):\n    calls.append(1)\n    return len(calls)",
    "class": "class C: pass\ndef count():\n    C.n = getattr(C, 'n', 0) + 1\n    return C.n",
    "cache": "import functools\n@functools.cache\ndef calls(): return []\n"
    "def count():\n    calls().append(1)\n    return len(calls())",
    "late import": "def count():\n    import helper\n    helper.n += 1\n    return helper.n",
    "not copied": LOCKED + "n = 0\ndef count():\n    global n\n    with LOCK: n += 1\n    return n",
}


@pytest.mark.parametrize("where", STATEFUL)
def test_no_state_reaches_a_run_from_a_rehearsal_or_another_run(where):
    solver = save(STATEFUL[where] + "\ndef solve(*_): return Answer(None, count())", helper="n = 0")
    assert reported(solver) == [1, 1, 1]


def test_nor_does_a_change_to_the_process():
    def solve(formula, seed, time_limit):
        was_changed = "CHANGED" in os.environ
        if formula == EASY:
            os.environ["CHANGED"] = "1"
        return Answer(None, int(was_changed))

    assert reported(solve) == [0, 0, 0]


def test_no_thread_or_child_is_left_to_the_next_run():
    def starts_a_thread(formula, seed, time_limit):
        threads = threading.active_count()
        threading.Thread(target=time.sleep, args=[100]).start()
        return Answer(None, threads)

    def starts_a_child(formula, seed, time_limit):
        earlier = Path("pids").read_text().split()
        child = subprocess.Popen(["sleep", "100"], start_new_session=True)
        Path("pids").write_text(" ".join([*earlier, str(child.pid)]))
        return Answer(None, sum(psutil.pid_exists(int(pid)) for pid in earlier))

    Path("pids").touch()
    assert reported([starts_a_child, starts_a_thread]) == [0, 0, 0, 1, 1, 1]


def test_a_thread_that_a_module_needs_is_there_in_each_run():
    idea = """
from concurrent.futures import ThreadPoolExecutor
pool, calls = ThreadPoolExecutor(1), []
pool.submit(int).result()
def solve(*_):
    pool.submit(calls.append, 1).result()
    return Answer(None, len(calls))
"""
    assert reported(save(idea), runs=2) == [1, 1]


DRAWING = """
import ctypes, random
import numba
import numpy as np
from random import randrange, random as uniform
from numpy.random import randint

own, twin, seeded = random.Random(), random.Random(), np.random.default_rng(42)
legacy, sequence = np.random.RandomState(), np.random.SeedSequence()

@numba.njit
def compiled():
    return np.random.randint(10**9) + random.randrange(10**9)

def late():
    import helper
    return helper.generator.integers(10**9)

def solve(formula, seed, time_limit, source=0):
    draws = [
        randrange(10**9), randint(10**9), int(uniform() * 10**9), own.randrange(10**9),
        twin.randrange(10**9), seeded.integers(10**9), legacy.randint(10**9),
        sequence.generate_state(1)[0], compiled(), late(), ctypes.CDLL(None).rand(),
    ]
    return Answer(None, int(draws[source]) + hash("a string") % 2)
"""


def test_every_generator_is_seeded_from_the_runs_seed_for_any_jobs():
    helper = "import numpy\ngenerator = numpy.random.default_rng()"
    solvers = save(DRAWING, helper=helper) + ",source=0:10:1"
    draws = reported(solvers, db="s.db")
    assert len(set(draws)) == 3 * 11
    assert reported(solvers, jobs=2) == draws
    assert run_bench(EASY, solvers=solvers, runs=3, db="s.db").made == 0


def test_pytorchs_generators_are_seeded_too():
    torch = pytest.importorskip("torch")
    idea = """
import torch
own = torch.Generator()
def solve(formula, seed, time_limit, is_own=False):
    return Answer(None, int(torch.randint(10**9, (1,), generator=own if is_own else None)))
"""
    solvers = {"global": save(idea), "own": save(idea) + ",is_own=true"}
    draws = reported(solvers)
    assert len(set(draws)) == 2 * 3
    assert reported(solvers, jobs=2) == draws
    assert draws[0] == torch.randint(10**9, (1,), generator=torch.Generator().manual_seed(0))


def test_warm_ups_do_not_change_what_an_installed_librarys_generator_gives(monkeypatch):
    """Only a quick solver is warmed up, so the draws would depend on the machine's speed."""
    Path("site-packages").mkdir()
    Path("site-packages/dice.py").write_text("import random\ngenerator = random.Random()")
    monkeypatch.syspath_prepend(os.path.abspath("site-packages"))

    def solve(formula, seed, time_limit, pause):
        import dice

        time.sleep(pause)
        return Answer(None, dice.generator.randrange(10**9))

    quick, slow = (reported({"s": partial(solve, pause=pause)}) for pause in (0, 0.02))
    assert quick == slow
    assert len(set(quick)) == 3


def test_the_global_generators_get_the_seed_itself():
    solvers = {
        "numpy": lambda *_: Answer(None, np.random.randint(10**9)),
        "python": lambda *_: Answer(None, random.randrange(10**9)),
    }
    expected = [np.random.RandomState(5).randint(10**9), random.Random(5).randrange(10**9)]
    assert reported(solvers, runs=1, seed=5) == expected


COMPILING = """
import sys, numba
from walksat_plugin import Walksat, compile_rule

@numba.njit
def kernel(x):
    return x + 1

@compile_rule
def rule(literals, breaks, makes, ages, values, random, state=len):
    return int(random * len(literals))

def solve(formula, seed, time_limit):
    is_ready = bool(kernel.signatures and rule.choosers)
    if formula.variables > 20:
        is_ready &= "unrehearsed" in sys.modules
        import unrehearsed
    if seed == 1:
        time.sleep(100)
    Walksat(formula, rule=rule, max_flips=kernel(1), init="true").solve_limited()
    return Answer(None, int(is_ready))
"""


@pytest.mark.parametrize("is_copied", [True, False])
def test_imports_and_compiling_are_done_before_the_runs_and_outlast_a_timeout(is_copied):
    idea = "import time\n" + COMPILING
    if not is_copied:
        idea = LOCKED + idea.replace("    if seed == 1", "    LOCK.locked()\n    if seed == 1")
    solver = save(idea, unrehearsed="open('imports', 'a').write('.')")
    assert reported(solver, runs=4, time_limit=2) == [1, None, 1, 1]
    assert Path("imports").read_text() == ".."  # for the rehearsal, and then afresh


def test_a_compiled_rule_has_its_values_and_a_new_state_in_each_run():
    def shifted(literals, breaks, makes, ages, values, random):
        return (int(random * len(literals)) + shift) % len(literals)

    rules = {"c": compile_rule(functions.least_flipped)}
    for shift in (0, 1):
        rules[f"shift {shift}"] = compile_rule(shifted)
    expected = [
        sample_runs(EASY, 1, rule=rule, seed=seed).flips[0]
        for rule in rules.values()
        for seed in range(2)
    ]
    assert reported(rules, runs=2) == expected
    assert len(set(expected)) == 6


def test_numbas_functions_travel_as_they_are_in_memory(monkeypatch):
    idea = """
import numba, settings
open("imports", "a").write(".")

@numba.njit("int64(float64)")
def declared(depth):
    return declared(depth - 1) if depth > 1 else 0

@numba.njit
def lazy():
    return settings.value + declared(2)

def solve(*_):
    return Answer(None, lazy())
"""
    monkeypatch.setitem(sys.modules, "settings", ModuleType("settings"))
    vars(sys.modules["settings"]).update(value=7, __file__=os.path.abspath("settings.py"))
    assert reported(save(idea, settings="value = 1"), runs=2) == [7, 7]
    assert Path("imports").read_text() == ".."  # here, and to check the command; by no worker


def test_a_modules_functions_see_what_a_run_sets_in_that_module():
    idea = "import core\ndef solve(formula, seed, time_limit):\n"
    idea += "    core.n += seed\n    return Answer(None, core.get())"
    assert reported(save(idea, core="n = 10\ndef get(): return n")) == [10, 11, 12]


def test_a_fallbacks_helper_is_ready_before_each_run():
    idea = """
import psutil
from walksat_plugin import Walksat
def solve(formula, seed, time_limit):
    helpers = len(psutil.Process().children())
    assert Walksat(formula, max_flips=0, init="false", fallback="cadical195").solve()
    return Answer(None, helpers)
"""
    assert reported(save(idea), runs=2) == [1, 1]


def test_idle_workers_are_bounded():
    def solve(formula, seed, time_limit, number):
        supervisor = psutil.Process().parent().parent()
        return Answer(None, len(supervisor.children()))

    assert max(reported({f"{i}": partial(solve, number=i) for i in range(20)}, runs=1)) == 16


def test_a_killed_benchmark_leaves_no_run_behind():
    idea = "import os, time\ndef solve(formula, *_):\n    if formula.variables > 20:\n"
    idea += "        open(f'{os.getpid()}.pid', 'w')\n        time.sleep(100)"
    plan = f"-n 30 -r 1 --time-limit 99 --solver {save(idea)}"
    with subprocess.Popen([WALKSAT, "bench", *plan.split()]) as harness:
        [file] = wait_until(lambda: list(Path().glob("*.pid")))
        harness.kill()
    wait_until(lambda: is_gone(int(file.stem)))


def test_two_solvers_import_their_own_modules_of_the_same_name():
    for number in (1, 2):
        Path(f"v{number}").mkdir()
        Path(f"v{number}/helper.py").write_text(f"n = {number}")
        idea = HEAD + "def solve(*_):\n    import helper\n    return Answer(None, helper.n)"
        Path(f"v{number}/idea.py").write_text(idea)
    solvers = {name: f"python:v{name[0]}/idea.py:solve" for name in ("1", "2", "1 again")}
    assert reported(solvers, runs=1) == [1, 1, 2]
    assert "helper" not in sys.modules
