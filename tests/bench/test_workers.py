"""Small runs share a worker. They must not share its troubles."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import walksat_plugin
from tests.bench.helpers import is_gone, mock, statuses
from tests.support.commands import WALKSAT, wait_until, walksat
from walksat_plugin import random_kcnf, write_dimacs
from walksat_plugin.bench import read_results, run_bench
from walksat_plugin.bench.definitions import parse_solver
from walksat_plugin.bench.records import Limits
from walksat_plugin.bench.running.task import Task
from walksat_plugin.bench.running.worker import Board, Order, Worker

pytestmark = pytest.mark.slow


def saved_runs():
    try:
        return len(read_results("r.db").runs)
    except (OSError, ValueError):
        return 0


def test_a_timeout_and_a_memout_spoil_only_their_own_runs(monkeypatch):
    def with_little_time_for_the_hard_one(instance, solver, seed, limits, *rest):
        if instance.name == "hard.cnf":
            limits = limits._replace(seconds=0.2)
        return Task(instance, solver, seed, limits, *rest)

    monkeypatch.setattr("walksat_plugin.bench.harness.Task", with_little_time_for_the_hard_one)
    write_dimacs(random_kcnf(3, 1000, 4.4, model="distinct"), "hard.cnf")
    write_dimacs([[1, 3_000_000]], "wide.cnf")
    write_dimacs([[1, 2]], "last.cnf")
    files = ["f.cnf", "hard.cnf", "wide.cnf", "last.cnf"]
    results = run_bench(files, solvers=["minisat22"], time_limit=200, memory_limit=60)
    assert statuses(results) == ["sat", "timeout", "memout", "sat"]
    assert results.runs[-1].result.peak_megabytes < 5


@pytest.mark.parametrize("number", [signal.SIGSEGV, signal.SIGKILL])
def test_a_worker_that_dies_costs_one_run(number):
    write_dimacs(random_kcnf(3, 1000, 4.4, model="distinct"), "hard.cnf")
    write_dimacs([[1, 2]], "last.cnf")
    plan = "f.cnf hard.cnf last.cnf --solver minisat22 --time-limit 100 --db r.db"
    with subprocess.Popen([WALKSAT, "bench", *plan.split()], stdout=subprocess.DEVNULL) as harness:
        wait_until(saved_runs)
        [worker] = psutil.Process(harness.pid).children()[0].children()
        wait_until(lambda: worker.cpu_times().user > 0.3)
        worker.send_signal(number)
    assert statuses(read_results("r.db")) == ["sat", "crash", "sat"]


def test_a_kill_leaves_no_idle_worker_and_keeps_the_runs():
    solvers = "--solver walksat --solver minisat22 --solver walksat:fallback=glucose4,max_flips=0"
    plan = f"-n 20 -r 2 --instances 1e5 --db r.db {solvers}"
    with subprocess.Popen([WALKSAT, "bench", *plan.split()]) as harness:
        wait_until(lambda: saved_runs() > 30)
        family = [process.pid for process in psutil.Process(harness.pid).children(recursive=True)]
        saved = saved_runs()
        harness.kill()
    assert len(family) >= 4
    wait_until(lambda: all(map(is_gone, family)))
    assert saved_runs() >= saved


def test_a_later_run_is_not_charged_for_an_earlier_one():
    solvers = [mock("shares"), mock("right")]
    large, small = (run.result for run in run_bench("f.cnf", solvers=solvers).runs)
    assert (small.peak_megabytes or 0) < large.peak_megabytes - 40


def test_memory_counts_a_fallbacks_process():
    solvers = ["walksat:max_flips=1,fallback=cadical195", "cadical195"]
    results = run_bench(n=100_000, r=2, instances=1, solvers=solvers, time_limit=100)
    ours, alone = (run.result.peak_megabytes for run in results.runs)
    assert ours > 0.7 * alone > 10


def test_a_walks_own_time_limit_of_zero_is_kept():
    [run] = run_bench(n=3000, r=4.6, instances=1, solvers=["walksat:time_limit=0"]).runs
    assert run.result.status == "unknown"


def test_the_harness_needs_no_waitid(folder):
    Path("sitecustomize.py").write_text("import os; del os.waitid")
    done = walksat("bench", "f.cnf", "--db", "r.db", env=os.environ | {"PYTHONPATH": str(folder)})
    assert (done.returncode, statuses(read_results("r.db"))) == (0, ["sat"] * 3)


def test_process_timing_runs_this_installations_command_and_no_other(folder):
    target, package = folder / "target", Path(walksat_plugin.__file__).parent
    shutil.copytree(package, target / "walksat_plugin")
    (target / "bin").mkdir()
    for stranger in (folder / "walksat", target / "bin" / "walksat"):
        stranger.write_text(f"#!/bin/sh\ntouch {folder}/ran\n")
        stranger.chmod(0o755)
    script = f"""if True:
        import sys, sysconfig
        sys.path.insert(0, {str(target)!r})
        sys.executable, sysconfig.get_path = "/nowhere/python", lambda *_: "/nowhere"
        from walksat_plugin.bench.installation import own_command
        print(own_command())
    """
    options = {"env": os.environ | {"PATH": str(folder)}, "capture_output": True, "text": True}
    assert "reinstall" in subprocess.run([sys.executable, "-c", script], **options).stderr
    shutil.copy(WALKSAT, target / "bin")
    found = subprocess.run([sys.executable, "-c", script], **options).stdout
    assert (found.strip(), Path("ran").exists()) == (str(target / "bin" / "walksat"), False)


@pytest.mark.skipif(sys.platform != "linux", reason="needs affinity")
@pytest.mark.parametrize("timing", ["search", "process"])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_walk_and_its_fallback_get_one_core_unless_given_threads(threads, timing):
    plan = f"-n 2000 -r 4.6 --time-limit 100 --timing {timing}"
    plan += f" --solver walksat:fallback=m22,threads={threads}"

    def two_busy():
        with suppress(psutil.NoSuchProcess):
            family = psutil.Process(harness.pid).children(recursive=True)
            busy = [p for p in family if p.cpu_times().user > 0.3 and p.ppid() != harness.pid]
            return len(busy) == 2 and busy

    with subprocess.Popen([WALKSAT, "bench", *plan.split()]) as harness:
        try:
            cores = {core for process in wait_until(two_busy) for core in process.cpu_affinity()}
        finally:
            harness.terminate()
    assert len(cores) == (1 if threads == 1 else len(os.sched_getaffinity(0)))


@pytest.mark.parametrize("text", ["walksat:rule=skc", "unit-clause", "minisat22"])
def test_a_built_in_solver_meets_its_formula_once_and_warms_up_on_others(text, monkeypatch):
    solver, formula, sizes = parse_solver(text), random_kcnf(3, 60, 1), []
    load = type(solver).load

    def counting(self, prepared):
        sizes.append(len(prepared[0]))
        return load(self, prepared)

    monkeypatch.setattr(type(solver), "load", counting)
    assert Worker(Board()).solve(Order(solver, formula, 0, Limits(100), None))["status"] == "sat"
    assert sizes.index(len(formula)) == len(sizes) - 1 > 0
