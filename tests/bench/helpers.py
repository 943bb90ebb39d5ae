import itertools
import shlex
import sys
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from walksat_plugin.bench.records import (
    InstanceRecord,
    Limits,
    Measurement,
    Results,
    Run,
    SolverRecord,
)
from walksat_plugin.bench.store.store import open_store

MOCK = shlex.join([sys.executable, str(Path(__file__).with_name("mock_solver.py"))])


def mock(behaviour, arguments="{file} {seed}"):
    return f"{behaviour}={MOCK} {behaviour} {arguments}"


def statuses(results):
    return [run.result.status for run in results.runs]


def left_pids():
    return list(map(int, Path("pids").read_text().split())) if Path("pids").exists() else []


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def made_up(times, limit=10, names=None):
    """Results from each solver's list of seconds, one an instance. Text is another outcome."""
    solvers, runs = [SolverRecord(name, name, "1") for name in times], []
    for solver in solvers:
        for number, time in enumerate(times[solver.name]):
            instance = InstanceRecord(
                f"{number:032x}", names[number] if names else f"f{number}", ".", 3, 3
            )
            result = (
                Measurement(time, 0.001, detail="why")
                if isinstance(time, str)
                else Measurement("sat", time)
            )
            runs += [Run(instance, solver, 0, "a machine", result)] if time else []
    return Results(Limits(limit), solvers, runs, ["walksat bench"])


def on_a_grid(times, densities, loading=()):
    """As `made_up`, with the instances dealt out in order to the densities."""
    results = made_up(times)
    each = len(next(iter(times.values()))) // len(densities)

    def placed(run):
        r = densities[int(run.instance.hash, 16) // each]
        instance = run.instance._replace(
            family=f"r{r}", k=3, density=r, model="paper", variables=99
        )
        share = 0.9 if run.solver.name in loading else 0.1
        result = run.result._replace(load_seconds=share * run.result.seconds)
        return run._replace(instance=instance, result=result)

    return results._replace(runs=list(map(placed, results.runs)))


def stored(path, *parts, machine="a machine"):
    with open_store(path, writes=True) as store:
        for results in parts:
            store.begin(results.limits, "search", results.solvers, f"walksat bench --db {path}")
            for run in results.runs:
                store.add(run.instance.hash, run._replace(limits=results.limits, machine=machine))
    return path


def from_matrices(times, limit=10, families=1, version="1"):
    """Results from each solver's seconds, a row an instance and a column a seed."""
    solvers, runs = [SolverRecord(name, name, version) for name in times], []
    for solver in solvers:
        for number, row in enumerate(np.asarray(times[solver.name]).tolist()):
            instance = InstanceRecord(f"{number:032x}", f"f{number}", f"g{number % families}", 3, 3)
            for seed, time in enumerate(row):
                result = Measurement("sat", time) if time < limit else Measurement("timeout", limit)
                runs.append(Run(instance, solver, seed, "a machine", result))
    return Results(Limits(limit), solvers, runs, ["walksat bench"])


def of_grid(
    costs,
    widths=(3, 4, 5, 7),
    sizes=(1000, 10000),
    rhos=(0.5, 1, 1.25, 1.5),
    formulas=8,
    noise=0.02,
    seed=0,
):
    """Results from each solver's function of k, n and ρ, under a limit of 1 s.

    It gives the seconds for loading and for solving, or None for a timeout. Runs add some noise.
    """
    solvers, runs = [SolverRecord(name, name, "1") for name in costs], []
    random = np.random.default_rng(seed)
    for k, n, rho, number in itertools.product(widths, sizes, rhos, range(formulas)):
        family, r = f"paper-k{k}-n{n}-rho{rho}", rho * 2**k / k
        label = f"{family}-s{number}"
        formula = InstanceRecord(label, label, family, n, round(n * r), k, r, "paper", number)
        for solver in solvers:
            result = Measurement("timeout", 1)
            if parts := costs[solver.name](k, n, rho):
                loading, solving = (np.array(parts) * random.lognormal(0, noise)).tolist()
                result = Measurement("sat", loading + solving, loading, solving)
            runs.append(Run(formula, solver, 0, "a machine", result))
    return Results(Limits(1), solvers, runs, [])


def walk(k, n, rho):
    """With `cdcl`, a head-to-head for `of_grid`."""
    if rho <= 1:
        return 0.001, 0.009
    if rho == 1.25 and k >= 4 and n == 1000:
        return 0.001, 0.499
    return None


def cdcl(k, n, rho, slowness=1):
    if k == 3 and rho > (1.25 if n == 1000 else 1):
        return None
    return 0.1 * slowness, 0.02 * slowness


HEAD_TO_HEAD = {"walksat": walk, "minisat22": cdcl, "cadical195": partial(cdcl, slowness=1.5)}


def of_cells(cells, limit=10, metric="seconds"):
    """Results from {(n, r): {solver: costs}}, with a cost for each formula of the cell.

    A cost is a number in the metric, or a whole `Measurement`.
    """
    solvers, runs = {}, []
    for (n, r), costs in cells.items():
        family = f"paper-k3-n{n}-r{r}"
        for name, own in costs.items():
            solver = solvers.setdefault(name, SolverRecord(name, name, "1"))
            for number, result in enumerate(own):
                label = f"{family}-s{number}"
                formula = InstanceRecord(label, label, family, n, int(n * r), 3, r, "paper", number)
                if not isinstance(result, Measurement):
                    result = Measurement("sat", 1)._replace(**{metric: result})
                runs.append(Run(formula, solver, 0, "a machine", result))
    return Results(Limits(limit), list(solvers.values()), runs, [], metric=metric)
