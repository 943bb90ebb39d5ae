"""A real scheduler and two workers on the loopback interface, each in a folder of its own."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.bench.helpers import is_gone, mock, statuses
from tests.bench.test_user_code import save_modules
from tests.support.commands import WALKSAT, wait_until
from walksat_plugin.bench import run_bench

pytestmark = pytest.mark.slow


@pytest.fixture
def cluster(folder):
    distributed = pytest.importorskip("distributed")
    processes = []

    def start(home, program, *arguments):
        (folder / home).mkdir()
        command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *arguments]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(folder / home)}
        processes.append(subprocess.Popen(command, cwd=folder / home, env=environment))

    try:
        note = folder / "scheduler.json"
        start("scheduler", "scheduler", "--port", "0", "--scheduler-file", note)
        wait_until(lambda: note.exists() and note.read_text().rstrip().endswith("}"))
        address = json.loads(note.read_text())["address"]
        for home in ("one", "two"):
            start(home, "worker", address, "--nthreads", "1", "--no-nanny")
        with distributed.Client(address) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, dict(zip(("one", "two"), processes[1:], strict=True))
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_lost_workers_runs_are_redone(cluster, folder):
    address, workers = cluster
    plan = {"n": 50, "r": 2, "instances": 2, "runs": 4, "time_limit": 100}

    def hung():
        return [path for path in folder.glob("*/pids") if path.read_text()]

    with ThreadPoolExecutor() as pool:
        solvers = ["walksat", mock("waits-for-go")]
        running = pool.submit(
            run_bench,
            "f.cnf",
            runs=4,
            time_limit=100,
            solvers=solvers,
            scheduler=address,
            db="r.db",
        )
        wait_until(lambda: running.result() if running.done() else hung())
        [note] = hung()
        for home in workers:
            (folder / home / "go").touch()
        victim = workers[note.parent.name]
        family = [process.pid for process in psutil.Process(victim.pid).children(recursive=True)]
        victim.kill()
        assert statuses(running.result()) == ["sat"] * 8
    wait_until(lambda: all(map(is_gone, family)))
    assert not list(folder.glob("*/*.db"))

    there = run_bench("f.cnf", solvers=["walksat"], scheduler=address, **plan)
    here = run_bench("f.cnf", solvers=["walksat"], **plan)
    assert {(*run[:3], run.result.flips) for run in there.runs} == {
        (*run[:3], run.result.flips) for run in here.runs
    }


def hung_pid(folder):
    return wait_until(
        lambda: [int(p) for f in folder.glob("*/pids") for p in f.read_text().split()]
    )[0]


def test_python_code_travels_to_workers_that_lack_its_files(cluster, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    save_modules()
    solvers = ["m=python:mine:solve", "walksat:rule=mine:choose", lambda f, seed, limit: [1, -2]]
    results = run_bench({"given": [[1], [-2]]}, solvers=solvers, scheduler=cluster[0])
    assert statuses(results) == ["sat"] * 3


def test_jobs_are_said_to_be_ignored(cluster):
    with pytest.warns(UserWarning, match="--jobs is ignored"):
        run_bench("f.cnf", solvers=["walksat"], jobs=2, scheduler=cluster[0])


def test_runs_end_with_their_driver(cluster, folder):
    arguments = ["f.cnf", "--solver", mock("hangs"), "--time-limit", "200"]
    with subprocess.Popen([WALKSAT, "bench", *arguments, "--scheduler", cluster[0]]) as driver:
        pid = hung_pid(folder)
        driver.kill()
    wait_until(lambda: is_gone(pid))


@pytest.mark.parametrize("generation", [0, 2], ids=["solver", "supervisor"])
def test_a_run_that_dies_just_before_its_worker_is_made_again(cluster, folder, generation):
    plan = {"seed": 2, "time_limit": 100, "solvers": [mock("waits-for-go")]}
    with ThreadPoolExecutor() as pool:
        running = pool.submit(run_bench, "f.cnf", scheduler=cluster[0], **plan)
        solver = psutil.Process(hung_pid(folder))
        for home in cluster[1]:
            (folder / home / "go").touch()
        [solver, *solver.parents()][generation].terminate()
        assert statuses(running.result()) == ["sat"]
