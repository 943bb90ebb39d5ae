"""Solvers, rules and formulas that are Python objects."""

import os
import re
import subprocess
import sys
import threading
import time
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from pysat.formula import CNF
from pysat.solvers import Minisat22, Solver

from tests.support import functions
from tests.support.commands import walksat
from walksat_plugin import Formula, Walksat, compile_rule, random_kcnf, sample_runs, write_dimacs
from walksat_plugin.bench import Answer, read_results, run_bench, write_report
from walksat_plugin.bench.user_code import pack

pytestmark = pytest.mark.usefixtures("folder", "own_path")

EASY = random_kcnf(3, 60, 3, model="planted")
MODULE = """
import helper
from walksat_plugin import Walksat
from walksat_plugin.bench import Answer

def solve(formula, seed, time_limit):
    solver = Walksat(formula, rule="skc", seed=seed)
    solver.solve()
    return Answer(solver.get_model(), helper.flips() + 1000)

def choose(literals, breaks, makes, ages, values, random):
    return int(random * len(literals))
"""


def save_modules(flips=1):
    Path("mine.py").write_text(MODULE)
    Path("helper.py").write_text(f"def flips():\n    return {flips}\n")


def by_name(results):
    return {run.solver.name: run for run in results.runs}


def by_walking(formula, seed, time_limit):
    solver = Walksat(formula, rule="skc", seed=seed, time_limit=time_limit)
    solver.solve()
    return Answer(solver.get_model(), solver.get_report().flips)


@pytest.mark.slow
@pytest.mark.parametrize("timing", ["search", "process"])
def test_functions_classes_and_rules_take_part(timing):
    solvers = {
        "function": by_walking,
        "booleans": lambda f, seed, _: sample_runs(f, 1, rule="skc", models=True).models[0],
        "seeded": partial(Walksat, rule="skc"),
        "unseeded": partial(Solver, name="glucose4"),
        "pysat": Minisat22,
        "rule": functions.skc,
        "compiled": compile_rule(functions.skc),
        "named": "walksat:rule=skc",
    }
    runs = by_name(run_bench(EASY, solvers=solvers, seed=5, timing=timing, jobs=2))
    assert {name: run.result.status for name, run in runs.items()} == dict.fromkeys(solvers, "sat")
    flips = {name: run.result.flips for name, run in runs.items()}
    assert flips["function"] == flips["seeded"] == flips["named"]
    assert flips["rule"] == flips["compiled"] == sample_runs(EASY, 1, rule=functions.skc, seed=5)[0]
    assert [runs[name].solver.takes_seed for name in ("seeded", "unseeded")] == [True, False]
    assert runs["pysat"].solver.unnamed_definition == "minisat22"


@pytest.mark.filterwarnings("ignore:.*counts as crash")
def test_they_are_limited_isolated_and_checked():
    def on_the_real_formula(action):
        return lambda formula, *_: action() if formula.variables == 60 else None

    def fails(*_):
        raise KeyError("my mistake")

    solvers = {
        "crash": fails,
        "crash 2": lambda formula, seed, limit: os._exit(7),
        "crash 3": lambda formula, seed, limit: True,
        "crash 4": lambda formula, seed, limit: sys.exit(0),
        "crash 5": lambda literals, breaks, makes, ages, values, random: 3,
        "memout": on_the_real_formula(lambda: (np.ones(3 * 10**7), time.sleep(200))),
        "unknown": lambda formula, seed, limit: None,
        "wrong": lambda formula, seed, limit: [1, 2, 3],
        "wrong 2": lambda formula, seed, limit: [*range(1, 61), *range(-60, 0)],
        "wrong 3": lambda formula, seed, limit: False,
        "sat": by_walking,
    }
    endless = {"timeout": on_the_real_formula(lambda: time.sleep(200))}
    run_bench(EASY, solvers=endless, time_limit=0.1, db="s.db")
    run_bench(EASY, solvers=solvers, time_limit=200, memory_limit=100, db="s.db")
    runs = by_name(read_results("s.db"))
    expected = {name: name.split()[0] for name in solvers | endless}
    assert {name: run.result.status for name, run in runs.items()} == expected
    assert runs["crash"].result.detail == "KeyError: 'my mistake'"
    assert "in fails" in runs["crash"].output


@pytest.mark.long
def test_a_function_that_never_returns_times_out():
    results = run_bench(EASY, solvers=[lambda f, s, t: time.sleep(999)], time_limit=0.1, runs=3)
    assert [run.result.status for run in results.runs] == ["timeout"] * 3


def test_an_edit_of_any_code_that_it_uses_makes_its_runs_again():
    def bench():
        return run_bench(EASY, solvers=["m=python:mine:solve", "minisat22"], db="s.db")

    save_modules(1)
    assert [bench().made, bench().made] == [2, 0]
    Path("mine.py").write_text(f"# A comment moves every line.\n{MODULE}")
    assert bench().made == 0
    save_modules(2)
    assert sorted(run.result.flips or 0 for run in bench().runs) == [0, 1001, 1002]


def test_the_version_follows_data_too():
    def closing_over(value):
        return lambda formula, seed, time_limit: value

    values = [1, 2, {"a", "b"}, np.zeros(3), np.ones(3), functions.skc, functions.uniform]
    digests = [[pack(closing_over(value)).digest for value in values] for _ in range(2)]
    assert digests[0] == digests[1]
    assert len(set(digests[0])) == len(values)
    with pytest.raises(ValueError, match="cannot be sent"):
        pack(closing_over(threading.Lock()))


@pytest.mark.slow
def test_a_notebook_resumes_and_takes_options_for_its_rule():
    code = """
import numba
from walksat_plugin import compile_rule
from walksat_plugin.bench import run_bench

@numba.njit
def scaled(random, width):
    return int(random * width)

@compile_rule
def choose(literals, breaks, makes, ages, values, random):
    return scaled(random, len(literals))

class Idle:
    names = {"some", "strings", "in", "a", "set"}
    def add_clause(self, clause): pass
    def solve(self): return None

results = run_bench(n=50, r=1, solvers=[Idle, "walksat:rule=__main__:choose,restart=99"], db="s.db")
print(results.made, sum(run.is_solved for run in results.runs))
"""
    printed = [subprocess.check_output([sys.executable, "-c", code]) for _ in range(2)]
    assert printed == [b"6 3\n", b"0 3\n"]


def test_a_module_that_cannot_be_pickled_is_imported():
    Path("locked.py").write_text(
        "import threading\nLOCK = threading.Lock()\n"
        "def solve(formula, seed, limit):\n    with LOCK:\n        return [1]\n"
    )
    assert run_bench(Formula([[1]]), solvers="python:locked.py:solve").runs[0].is_solved


@pytest.mark.slow
def test_the_command_takes_them_and_a_report_runs_nothing():
    save_modules()
    solvers = ["--solver", "m=python:mine:solve", "--solver", "walksat:rule=mine:choose"]
    done = walksat("bench", "-n", "50", "-r", "1", *solvers, "--db", "s.db")
    assert done.returncode == 0
    assert "6 models checked" in done.out
    Path("mine.py").write_text("open('imported', 'w')")
    assert walksat("report", "s.db", "--full", "--html", "s.html").returncode == 0
    assert run_bench(n=50, r=1, solvers="minisat22", db="s.db").made == 3
    assert not Path("imported").exists()
    done = walksat("bench", "--solver", "m=python:mine:solve")
    assert done.returncode == 2
    assert "no attribute 'solve'" in done.err


@pytest.mark.slow
def test_a_sweep_of_a_rules_option_is_loaded_once_and_finds_the_best_value():
    Path("idea.py").write_text(
        Path(functions.__file__).read_text()
        + """
from walksat_plugin import compile_rule

open("imports", "a").write(".")
quick = compile_rule(tabu)
"""
    )
    solvers = "--solver walksat:rule=idea:quick,tenure=0:4:2,max_flips=5000"
    plan = f"-n 60 -r 3.5 --model planted --instances 20 --metric flips {solvers}"
    done = walksat("bench", *plan.split(), "--db", "s.db", "--html", "s.html")
    assert Path("imports").read_text() == "."
    # Without a tenure the walk gets stuck.
    assert re.search(
        r"Of 3 values of tenure for \S+, [24] had the best", " ".join(done.out.split())
    )
    for run in read_results("s.db").runs:
        formula = random_kcnf(3, 60, 3.5, model="planted", seed=run.instance.seed)
        tenure = int(run.solver._parsed.options["tenure"])
        expected = sample_runs(formula, 1, rule=functions.tabu, tenure=tenure, max_flips=5000)
        assert run.result.flips == expected.flips[0]


class Counting:
    def __init__(self, seed=0, start=0):
        self.count = start

    def add_clause(self, clause):
        self.count += 1

    def solve(self):
        return None

    def accum_stats(self):
        return {"flips": self.count}


def tunable(formula, seed, time_limit, max_flips=1, share=0.5, word="", is_on=False):
    assert (type(max_flips), type(share), type(word), type(is_on)) == (int, float, str, bool)
    return Answer(None, int(max_flips * share) + len(word) + is_on)


@pytest.mark.slow
def test_a_solvers_further_parameters_are_its_options():
    solvers = [
        f"python:{__name__}:tunable,max_flips=10:30:10,share=1",
        f"words=python:{__name__}:tunable,word=123,is-on=true",
        f"class=python:{__name__}:Counting,start=1000",
        f"rule=python:{functions.__name__}:tabu,tenure=2,restart=inf",
    ]
    results = run_bench(EASY, solvers=solvers)
    by_tabu = sample_runs(EASY, 1, rule=functions.tabu, tenure=2).flips[0]
    assert [run.result.flips for run in results.runs] == [10, 20, 30, 4, 1180, by_tabu]
    assert results.solvers[0].name == f"python:{__name__}:tunable,max_flips=10,share=1"


def noisy(literals, breaks, makes, ages, values, random, noise=0.5, seed=0):
    return int(random * len(literals))


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        ("python:{}:tunable,shares=1", "unknown option 'shares'; the options of .* are max_flips"),
        ("python:{}:tunable,share=half", "share must be a number"),
        ("python:{}:Counting,seed=1", "the harness gives each run its seed"),
        ("walksat:rule={}:noisy,noise=0.1:0.3:0.1", "noise could mean the parameter of"),
        ("walksat:rule={}:noisy,tenure=1", "unknown option 'tenure'"),
    ],
)
def test_a_bad_option_is_refused_before_any_run(definition, words):
    with pytest.raises(ValueError, match=words):
        run_bench(EASY, solvers=definition.format(__name__))


@pytest.mark.slow
def test_the_seed_that_the_harness_gives_is_no_clash():
    assert run_bench(Formula([[-1, 2]]), solvers=noisy).runs[0].is_solved


def test_formulas_come_from_memory_too():
    write_dimacs([[5]], "f.cnf")
    given = {"a/one": EASY, "a/two": CNF(from_clauses=[[1, -2]]), "three": [[3]], "four": "f.cnf"}
    results = run_bench(given, solvers="walksat", db="s.db")
    assert [run.instance.name for run in results.runs] == list(given)
    write_report(results, html="s.html")
    again = run_bench([EASY, CNF(from_clauses=[[1, -2]]), "f.cnf"], solvers="walksat", db="s.db")
    assert again.made == 0
    with pytest.raises(TypeError, match="a clause or a formula"):
        run_bench([[1, 2], [3]])


def test_a_program_gets_the_instances_name():
    name = "a b; $(x) {seed}"
    Path(f"{name}.answer").write_text("s SATISFIABLE\nv -1 0\n")
    assert run_bench({name: [[-1]]}, solvers="lookup=cat {name}.answer").runs[0].is_solved


class NeverLoads(Minisat22):
    def add_clause(self, clause):
        if max(map(abs, clause)) > 20:  # the rehearsal's formula is smaller
            threading.Event().wait()


class NeverSolves(Minisat22):
    def solve(self):
        if self.nof_vars() > 20:
            threading.Event().wait()


def test_a_timeout_while_loading_is_told_from_one_while_searching():
    solvers = [NeverLoads, NeverSolves]
    results = run_bench({"easy": EASY}, solvers=solvers, time_limit=1, jobs=2)
    loading, searching = (by_name(results)[solver.__name__].result for solver in solvers)
    assert (loading.status, loading.detail) == ("timeout", "while loading")
    assert (loading.load_seconds, loading.solve_seconds) == (loading.seconds, 0)
    assert (searching.status, searching.detail) == ("timeout", "")
    assert searching.load_seconds + searching.solve_seconds == pytest.approx(searching.seconds)
