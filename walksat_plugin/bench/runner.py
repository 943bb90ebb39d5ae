"""Making the runs that a store still lacks."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import NamedTuple

from walksat_plugin._base.files import Path, printable
from walksat_plugin._native import machine
from walksat_plugin.bench import hints
from walksat_plugin.bench.progress import progress_bar
from walksat_plugin.bench.records import Limits, Measurement, Run, SolverRecord
from walksat_plugin.bench.running.cluster import Cluster
from walksat_plugin.bench.running.pool import Pool
from walksat_plugin.bench.running.task import Backend, Task
from walksat_plugin.bench.solvers import OwnWalk, Program, Solver, definition
from walksat_plugin.bench.store.store import Store, StoredRun, open_store


class Refused(ValueError):
    """An error in the arguments, as opposed to one in a file."""


@contextmanager
def checking_arguments() -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError) as error:
        raise Refused(str(error)) from None


def warn(text: str) -> None:
    warnings.warn(text, stacklevel=3)


class Execution(NamedTuple):
    """How the runs are carried out, and where they are kept."""

    jobs: int = 1
    db: Path | None = None
    scheduler: str | None = None
    progress: bool = False


def _is_reusable(stored: StoredRun, task: Task, redo: Collection[str]) -> bool:
    status = stored.result.status
    lacks_proof = status == "unsat" and task.wants_proof and not stored.proof_checked
    if status in redo or lacks_proof:
        return False
    return not task.limits.lifts(stored.limits, status)


class Runner:
    def __init__(
        self,
        store: Store,
        backend: Backend,
        entries: dict[str, tuple[Solver, SolverRecord]],
        advance: Callable[[int], None],
    ) -> None:
        """`entries` has, for each solver's name, the solver to run and its record."""
        self.store = store
        self.backend = backend
        self._entries = entries
        self.advance = advance
        self._warned_of: set[str] = set()
        self.made = 0

    def _stored(self, task: Task) -> StoredRun | None:
        _, record = self._entries[task.solver.name]
        return self.store.find_by_solver(task.instance.key, record, task.seed)

    def _missing(self, tasks: Iterable[Task], redo: Collection[str]) -> Iterator[Task]:
        for task in tasks:
            stored = self._stored(task)
            if stored and _is_reusable(stored, task, redo):
                self.advance(1)
            else:
                # A program's entry also has the files that it has been seen to write.
                solver, _ = self._entries[task.solver.name]
                yield task._replace(solver=solver)

    def _note(self, run: Run, written: list[str]) -> None:
        """Remembers which files a program writes, and warns of a solver's first doubtful answer."""
        name = run.solver.name
        solver, _ = self._entries[name]
        if isinstance(solver, Program):
            new = set(written) - set(solver.written)
            if new:
                files = printable(", ".join(sorted(new)))
                warn(f"{printable(name)} writes {files}, which is therefore no part of its version")
                self._entries[name] = solver._replace(written=(*solver.written, *new)), run.solver
        is_unchecked = run.result.status == "unsat" and run.result.detail
        if (run.output or is_unchecked) and name not in self._warned_of:
            self._warned_of.add(name)
            if is_unchecked:
                warn(hints.unchecked(run))
            else:
                warn(hints.not_understood(run, solver))

    def complete(self, tasks: Iterable[Task], redo: Collection[str] = ()) -> None:
        """Makes and saves the missing runs. Tasks are taken lazily, so a plan may be huge."""
        for task, (run, written, evidence) in self.backend.run(self._missing(tasks, redo)):
            self.store.add(task.instance.key, run, written, evidence, redo)
            self._note(run, written)
            self.made += 1
            self.advance(1)

    def measure(self, tasks: Sequence[Task]) -> list[Measurement]:
        """Makes and saves the runs that are missing, and returns the results of all."""
        unique = {(t.instance.key, t.solver.name, t.seed): t for t in tasks}
        self.advance(len(tasks) - len(unique))
        self.complete(unique.values())
        return [stored.result for stored in map(self._stored, tasks) if stored]


def _with_written_files(solver: Solver, store: Store) -> Solver:
    if not isinstance(solver, Program):
        return solver
    return solver._replace(written=tuple(store.written_files(definition(solver))))


@contextmanager
def open_runner(
    execution: Execution,
    limits: Limits,
    solvers: Sequence[Solver],
    command: str,
    total: int,
    timing: str = "search",
    checker: Program | None = None,
) -> Iterator[Runner]:
    threads = max((s.options.threads for s in solvers if isinstance(s, OwnWalk)), default=1)
    if execution.scheduler is None and execution.jobs * threads > machine.cores():
        load = f"{execution.jobs} jobs"
        if threads > 1:
            load += f" of {threads} threads"
        warn(f"{load} exceed the {machine.cores()} cores, which distorts times; use fewer")
    if execution.scheduler is not None and execution.jobs > 1:
        warn("--jobs is ignored with --scheduler: each thread of a Dask worker makes one run")
    backend = Pool(execution.jobs) if execution.scheduler is None else Cluster(execution.scheduler)
    with closing(backend):
        with checking_arguments():  # before the store is made
            identities = [backend.identify(solver, timing) for solver in solvers]
            if checker:
                backend.identify(checker, timing)
        with open_store(execution.db, writes=True) as store:
            known = [_with_written_files(solver, store) for solver in solvers]
            if known != list(solvers):  # the files that a program writes are no part of its version
                identities = [backend.identify(solver, timing) for solver in known]
            store.begin(limits, timing, identities, command)
            entries = {s.name: (s, record) for s, record in zip(known, identities, strict=True)}
            with progress_bar("Runs", total, execution.progress) as advance:
                yield Runner(store, backend, entries, advance)
