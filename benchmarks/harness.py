"""The harness itself: whether it is fair, what it costs, and how it copes with a large plan."""

import os
import resource
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil
from measuring import WALKSAT, arguments, print_head, print_machine, print_row, run, seconds_of

from walksat_plugin import random_kcnf
from walksat_plugin.bench import run_bench
from walksat_plugin.bench.definitions import parse_solver
from walksat_plugin.bench.records import grouped
from walksat_plugin.bench.store.store import open_store

TYPICAL = ["walksat", "walksat:rule=probsat", "minisat22", "cadical195"]
BUILT_IN = [*TYPICAL, "walksat:rule=auto", "unit-clause", "glucose4", "kissat"]
BUILT_IN += ["walksat:fallback=minisat22"]
_FUNCTIONS = Path(__file__).with_name("own_code.py")
IN_PYTHON = [f"walksat:rule={_FUNCTIONS}:{name}" for name in ("plain", "compiled")]
IN_PYTHON += [f"python:{_FUNCTIONS}:solve"]


def both_ways(runs: int) -> None:
    """One algorithm must take the same time as a built-in solver and as a program."""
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


def warm_seconds(text: str, runs: list[Any]) -> list[float]:
    """Makes each run once, in a loop in this process that has warmed up on other formulas."""
    solver = parse_solver(text)

    def prepare(each: Any, formula_seed: int) -> Any:
        instance = each.instance
        size = instance.k, instance.variables, instance.density
        formula = random_kcnf(*size, seed=formula_seed, model=instance.model)
        return solver.prepare(formula, each.seed, each.limits.seconds)

    others = [prepare(each, each.instance.seed + 1) for each in runs]
    same = [prepare(each, each.instance.seed) for each in runs]
    times = []
    for prepared in others + same:
        began = time.perf_counter()
        reply = solver.solve(solver.load(prepared))
        times.append(time.perf_counter() - began)
        del reply
    return times[len(others) :]


def against_a_warm_loop(solvers: list[str], rounds: int) -> None:
    """The harness and the loop take turns. A cell is the median of the rounds' medians."""
    sizes = 20, 60, 300, 2000
    cells: dict[tuple[str, int], list[float]] = {}
    for seed in range(rounds):
        for n in sizes:
            results = run_bench(n=n, r=2, model="distinct", instances=8, seed=seed, solvers=solvers)
            by_solver = grouped(results.runs, lambda each: each.solver.name).values()
            for text, runs in zip(solvers, by_solver, strict=True):
                pairs = zip(runs, warm_seconds(text, runs), strict=True)
                ratio = statistics.median(each.result.seconds / warm for each, warm in pairs)
                cells.setdefault((text, n), []).append(ratio)
    print_head("harness / warm loop", *(f"n = {n}" for n in sizes))
    for text in solvers:
        ratios = [f"{statistics.median(cells[text, n]):.2f}" for n in sizes]
        print_row([text.replace(f"{_FUNCTIONS}:", ""), *ratios])


def cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def cost_of_a_run(solvers: list[str], db: str) -> None:
    """Times all that is not solving: generating, starting processes, checking, and the store."""
    wall_began, cpu_began = time.perf_counter(), cpu_seconds()
    runs = run_bench(n=60, r=2, instances=400, solvers=solvers, db=db).runs
    solving = sum(each.result.seconds for each in runs)
    wall = time.perf_counter() - wall_began - solving
    cpu = cpu_seconds() - cpu_began - solving
    print(
        f"{len(runs):,} small runs with a store on disk: the harness costs"
        f" {1000 * wall / len(runs):.2f} ms per run, and {1000 * cpu / len(runs):.2f} ms of CPU"
    )


def large_plan(folder: str) -> None:
    marker = Path(folder, "started")
    began = time.perf_counter()
    solver = f"first=sh -c 'mkdir {marker}; sleep 100'"
    command = [WALKSAT, "bench", "-n", "20", "-r", "1", "--instances", "1e6", "--solver", solver]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as harness:
        while not marker.exists():
            time.sleep(0.01)
        seconds = time.perf_counter() - began
        driver = psutil.Process(harness.pid)
        megabytes = sum(each.memory_info().rss for each in [driver, *driver.children()]) // 2**20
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
    seconds = seconds_of(lambda: run_bench(**plan, runs=1000))
    print(f"Resuming 10^5 finished runs: {seconds:.1f} s")


def reporting(folder: str) -> None:
    """Times a report on the store that `resuming` left, its runs dealt out to four solvers."""
    db, page = os.path.join(folder, "runs.db"), Path(folder, "report.html")
    with open_store(db, writes=True) as store, store.transaction():
        for number in range(4):
            store.insert("solvers", (f"s{number}", f"s{number}=walksat", "1", "search"))
        store.rows(
            "UPDATE runs SET solver = 's' || (seed % 4), seed = seed / 4,"
            " seconds = abs(random() % 1000000) * 1e-6"
        )
    text = run(WALKSAT, "report", db)
    html = run(WALKSAT, "report", db, "--html", page)
    print(f"Reporting them: {text.seconds:.1f} s; with a page, {html.seconds:.1f} s", end="")
    print(f" for {page.stat().st_size / 1e6:.1f} MB")


def main() -> None:
    repeats = arguments(__doc__, repeats=20).parse_args().repeats
    print_machine()
    both_ways(repeats)
    against_a_warm_loop(BUILT_IN, rounds=15)
    against_a_warm_loop(IN_PYTHON, rounds=5)
    with tempfile.TemporaryDirectory() as scratch:
        for number in range(6):
            cost_of_a_run(TYPICAL, os.path.join(scratch, f"{number}.db"))
        cost_of_a_run(IN_PYTHON, os.path.join(scratch, "python.db"))
        large_plan(scratch)
        resuming(scratch)
        reporting(scratch)


if __name__ == "__main__":
    main()
