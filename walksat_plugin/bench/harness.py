"""Planning a benchmark, and making the runs that its store still lacks."""

from __future__ import annotations

import os
import shlex
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any, NamedTuple

from walksat_plugin import quantities
from walksat_plugin._native import machine
from walksat_plugin._native.clauses import MODELS
from walksat_plugin.bench import instances as sources
from walksat_plugin.bench.progress import progress_bar
from walksat_plugin.bench.records import Limits, Measurement, Results
from walksat_plugin.bench.running.cluster import Cluster
from walksat_plugin.bench.running.pool import Pool
from walksat_plugin.bench.running.task import Backend, Task
from walksat_plugin.bench.solvers import DEFAULT_SOLVERS, OwnWalk, Solver, definition, parse_solvers
from walksat_plugin.bench.store import Store, open_store
from walksat_plugin.files import Path

# For k=3 the paper's walk stops being linear between 2.6 and 2.7.
DEFAULT_GRID = {"k": "3", "n": "50000", "r": "1,2,2.5,3,3.5"}
MOST_RUNS = 10**7
MOST_JOBS = 4096
_MOST_SEED = 2**62  # SQLite's integers are signed


class Refused(ValueError):
    """The arguments are at fault, not a file."""


@contextmanager
def checking_arguments() -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise Refused(str(error)) from None


def warn(text: str) -> None:
    warnings.warn(text, stacklevel=3)


def checked_seed(seed: Any) -> int:
    return quantities.whole("seed", seed, 0, _MOST_SEED)


class Place(NamedTuple):
    """Where runs are made and kept."""

    jobs: int = 1
    db: Path | None = None
    scheduler: str | None = None
    progress: bool = False


class Runner:
    def __init__(self, store: Store, backend: Backend, advance: Callable[[int], None]) -> None:
        self.store, self._backend, self._advance = store, backend, advance

    def _stored(self, task: Task) -> Measurement | None:
        return self.store.find(task.instance.key, task.solver.name, task.seed)

    def measure(self, tasks: Sequence[Task]) -> list[Measurement]:
        """Makes and saves the runs that are missing, and returns the results of all."""
        unique = {(t.instance.key, t.solver.name, t.seed): t for t in tasks}
        missing = [task for task in unique.values() if self._stored(task) is None]
        self._advance(len(tasks) - len(missing))
        for task, run in self._backend.run(missing):
            self.store.add(task.instance.key, run, task.limits)
            self._advance(1)
        return list(filter(None, map(self._stored, tasks)))


@contextmanager
def open_runner(
    place: Place, limits: Limits, solvers: Sequence[Solver], command: str, total: int
) -> Iterator[Runner]:
    threads = max((s.options.threads for s in solvers if isinstance(s, OwnWalk)), default=1)
    if place.scheduler is None and place.jobs * threads > machine.cores():
        load = f"{place.jobs} jobs" + f" of {threads} threads" * (threads > 1)
        warn(f"{load} exceed the {machine.cores()} cores, which distorts times; use fewer")
    backend = Pool(place.jobs) if place.scheduler is None else Cluster(place.scheduler)
    with closing(backend):
        with checking_arguments():
            identities = list(map(backend.identify, solvers))
        with open_store(place.db) as store:
            store.begin(limits, identities, command)
            with progress_bar("Runs", total, place.progress) as advance:
                yield Runner(store, backend, advance)


def command_line(name: str, flags: Iterable[tuple[str, object]], paths: Sequence[str] = ()) -> str:
    """Flags that are None or False are left out."""
    words = ["walksat", name]
    for flag, value in flags:
        if value is not None and value is not False:
            text = ",".join(map(str, value)) if isinstance(value, list) else str(value)
            words += [flag] if value is True else [flag, text]
    return shlex.join([*words, *(["--", *paths] if paths else [])])


def _limits(time_limit: Any, memory_limit: Any) -> Limits:
    megabytes = (
        None if memory_limit is None else quantities.positive("memory_limit", memory_limit, 1e12)
    )
    return Limits(quantities.positive("time_limit", time_limit, 1e9), megabytes)


def run_bench(
    paths: Path | Iterable[Path] = (),
    *,
    k: Any = None,
    n: Any = None,
    r: Any = None,
    model: str = "paper",
    instances: int = 3,
    solvers: Iterable[str] = DEFAULT_SOLVERS,
    runs: int = 1,
    seed: int = 0,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    jobs: int = 1,
    db: Path | None = None,
    scheduler: str | None = None,
    relaxed: bool = False,
    progress: bool = False,
) -> Results:
    """Runs every solver on every instance, as `walksat bench` does, and returns the whole store.

    `k`, `n` and `r` take a number, a list, or text such as "2:4.4:0.2". Run i has the seed
    `seed + i`. `time_limit` is in seconds: 10, or 1 for the default grid. `memory_limit` is in MB.
    """
    files = [os.fspath(p) for p in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    axes = {name: value for name, value in {"k": k, "n": n, "r": r}.items() if value is not None}
    with checking_arguments():
        if time_limit is None:
            time_limit = 10 if files or axes else 1
        limits, contestants = _limits(time_limit, memory_limit), parse_solvers(solvers)
        count = quantities.whole("instances", instances, 1, sources.MOST_INSTANCES)
        runs, seed = quantities.whole("runs", runs, 1, MOST_RUNS), checked_seed(seed)
        place = Place(quantities.whole("jobs", jobs, 1, MOST_JOBS), db, scheduler, progress)
        quantities.one_of("model", model, MODELS)
        flags: list[tuple[str, object]] = []
        generated = []
        if axes or not files:
            values = {
                name: sources.number_list(name, v) for name, v in (DEFAULT_GRID | axes).items()
            }
            generated = sources.grid(list(values.values()), model, count, seed)
            flags += [(f"-{name}", numbers) for name, numbers in values.items()]
            flags += [("--model", model), ("--instances", count)]

    chosen = sources.from_paths(files, relaxed, warn) + generated
    if not 0 < len(chosen) * runs * len(contestants) <= MOST_RUNS:
        raise ValueError(f"the plan has more than {MOST_RUNS} runs" if chosen else "no instances")
    # Solvers take turns, so that a slow minute of the machine falls on all of them.
    tasks = [
        Task(i, s, seed + run, limits) for i in chosen for run in range(runs) for s in contestants
    ]
    flags += [("--solver", definition(solver)) for solver in contestants]
    flags += [("--runs", runs), ("--seed", seed), ("--time-limit", limits.seconds)]
    flags += [("--memory-limit", limits.megabytes), ("--jobs", place.jobs), ("--relaxed", relaxed)]
    command = command_line("bench", flags, files)
    with open_runner(place, limits, contestants, command, len(tasks)) as runner:
        runner.measure(tasks)
        return runner.store.results()
