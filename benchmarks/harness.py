"""The harness itself: whether it is fair, and how it copes with a large plan."""

import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
from measuring import WALKSAT, arguments, print_machine, run, seconds_of

from walksat_plugin.bench import run_bench
from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.store.store import open_store


def both_ways(runs: int) -> None:
    program = f"as a program={shlex.quote(WALKSAT)} {{file}} {{seed}} --rule probsat"
    solvers = ["built in=walksat:rule=probsat", program]
    results = run_bench(n=100, r=4, model="planted", instances=10, runs=runs, solvers=solvers)
    medians = {
        name: statistics.median(each.result.seconds for each in own)
        for name, own in grouped(results.runs, lambda each: each.solver.name).items()
    }
    print(*(f"{name} {1000 * seconds:.2f} ms" for name, seconds in medians.items()), sep=", ")
    print(f"Launching nothing: {1000 * results.runs[0].launch_seconds:.2f} ms")
    if max(medians.values()) > 1.25 * min(medians.values()):
        sys.exit("One algorithm, entered both ways, does not tie.")


def large_plan(folder: str) -> None:
    marker, began = Path(folder, "started"), time.perf_counter()
    solver = f"first=sh -c 'mkdir {marker}; sleep 100'"
    command = [WALKSAT, "bench", "-n", "20", "-r", "1", "--instances", "1e6", "--solver", solver]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as harness:
        while not marker.exists():
            time.sleep(0.01)
        seconds, driver = time.perf_counter() - began, psutil.Process(harness.pid)
        megabytes = sum(p.memory_info().rss for p in [driver, *driver.children()]) >> 20
        harness.terminate()
    print(f"A plan of 10^6 runs starts in {seconds:.2f} s and {megabytes} MB")


def resuming(folder: str) -> None:
    db = os.path.join(folder, "runs.db")
    plan = {"n": 20, "r": 1, "instances": 100, "solvers": ["walksat"], "db": db}
    first = run_bench(**plan).runs
    with open_store(db, writes=True) as store, store.transaction():
        for stored in first:  # copies stand in for the other seeds
            for seed in range(1, 1000):
                store.put(stored._replace(seed=seed), "walksat")
    print(f"Resuming 10^5 finished runs: {seconds_of(lambda: run_bench(**plan, runs=1000)):.1f} s")


def reporting(folder: str) -> None:
    """Of the store that `resuming` left, with its runs dealt out to four solvers."""
    db, page = os.path.join(folder, "runs.db"), Path(folder, "report.html")
    with open_store(db, writes=True) as store, store.transaction():
        for number in range(4):
            store.insert("solvers", (f"s{number}", f"s{number}=walksat", "1", "search"))
        store.rows(
            "UPDATE runs SET solver = 's' || (seed % 4), seed = seed / 4,"
            " seconds = abs(random() % 1000000) * 1e-6"
        )
    text, html = run(WALKSAT, "report", db), run(WALKSAT, "report", db, "--html", page)
    print(f"Reporting them: {text.seconds:.1f} s; with a page, {html.seconds:.1f} s", end="")
    print(f" for {page.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    repeats = arguments(__doc__, repeats=20).parse_args().repeats
    print_machine()
    both_ways(repeats)
    with tempfile.TemporaryDirectory() as scratch:
        large_plan(scratch)
        resuming(scratch)
        reporting(scratch)
