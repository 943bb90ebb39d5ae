"""One of every record that the public interface returns, for the fixtures of pickles.

Run this file with a release's own Python to write that release's fixture:

    python tests/support/returned_records.py tests/data/records-0.4.0.pickle

It uses only the public interface, and leaves out what the release does not have.
"""

import pickle
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

import numpy as np

import walksat_plugin
from walksat_plugin import Walksat, bench, random_kcnf, sample_runs, theory


def plain(value):
    """What a user can read from it, in Python's own types, which always load."""
    if type(value).__name__ == "Trace":
        end = len(value.rows) - 1
        sets = {name: getattr(value, name)(end) for name in ("A", "N", "Z", "pi")}
        names = "rows", "stopping_time", "d_bound", "z_bound", "t_star"
        return plain(sets | {name: getattr(value, name) for name in names})
    if hasattr(value, "_asdict"):
        return plain(value._asdict()) | {"length": len(value)}
    if isinstance(value, Mapping):
        return {key: plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [plain(entry) for entry in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return value


def _of_solving():
    formula = random_kcnf(3, 30, 3, seed=1)
    with Walksat(formula, rule="probsat") as solver:
        solver.solve()
        yield "report", solver.get_report()
    yield "runs", sample_runs(formula, 5)
    if "models" in sample_runs.__doc__:
        yield "runs with models", sample_runs(formula, 5, models=True)
    if hasattr(walksat_plugin, "trajectory"):
        yield "trajectory", walksat_plugin.trajectory(formula, rule="probsat")


def _of_benchmarks(folder):
    store = Path(folder, "first.db")
    solvers = [f"walksat:rule=skc,max_flips=999,noise={noise}" for noise in (0.2, 0.5, 0.8)]
    results = bench.run_bench(n=15, r="3,7", instances=5, solvers=[*solvers, "minisat22"], db=store)
    yield "results", results
    yield "summary", bench.summarise(results)
    if hasattr(bench, "select"):
        yield "selection", bench.select(results, solver="minisat22", only="unsat")
    if hasattr(bench, "list_store"):
        yield "listing", bench.list_store(store)
        yield "merged", bench.merge_stores(Path(folder, "second.db"), [store])
    if hasattr(bench, "Answer"):
        yield "answer", bench.Answer([1, -2], 7)


def _of_theory():
    yield "bounds", theory.bounds(5)
    yield "evidence", theory.theorem(3, 100, 0.25, trials=3)
    yield "thresholds", theory.threshold(3, 200)
    yield "trace", theory.trace(random_kcnf(5, 40, 4, seed=1))
    if hasattr(theory, "rate"):
        yield "shares", theory.rate(3, 100, 2)[:3]


def write_fixture(path):
    with tempfile.TemporaryDirectory() as folder:
        records = dict([*_of_solving(), *_of_benchmarks(folder), *_of_theory()])
    stored = {name: (record, plain(record)) for name, record in records.items()}
    Path(path).write_bytes(pickle.dumps(stored, 4))


if __name__ == "__main__":
    write_fixture(sys.argv[1])
