"""Supervisors on the workers of a Dask cluster. Formulas travel as parameters or as bytes."""

from __future__ import annotations

import pathlib
import signal
from collections.abc import Iterable, Iterator
from importlib import import_module
from typing import Any, NamedTuple

from walksat_plugin.bench.instances import FileInstance
from walksat_plugin.bench.records import SolverRecord
from walksat_plugin.bench.running.pool import SUPERVISOR_KILLED, Job, SupervisorLost
from walksat_plugin.bench.running.task import Outcome, Task
from walksat_plugin.bench.solvers import Solver
from walksat_plugin.bench.versions import identify_afresh

_idle_jobs: list[Job] = []  # kept by each Dask worker; their supervisors end when it does

_POLL_SECONDS = 0.2
# A batch system that ends a worker signals all its processes, and the solver may be first to die.
_KILLING_SIGNALS = (signal.SIGKILL, signal.SIGTERM, signal.SIGHUP, signal.SIGINT)
_KILLED_FROM_OUTSIDE = (  # how the detail of such a crash begins
    SUPERVISOR_KILLED,
    *(s.name for s in _KILLING_SIGNALS),
    *(f"exit code {128 + s}" for s in _KILLING_SIGNALS),
)
_MOST_TRIES = 3


def _is_wanted() -> bool:
    """Whether the client still waits for this task. Dask cannot stop a task, but only marks it."""
    worker: Any = import_module("distributed").get_worker()
    task = worker.state.tasks.get(worker.get_current_task())
    return task is not None and task.state not in ("cancelled", "released", "forgotten")


def _await(job: Job) -> Outcome:
    while True:
        if job.connection.poll(_POLL_SECONDS):
            outcome = job.receive()
            if outcome:
                return outcome
        if not _is_wanted():
            raise SupervisorLost("the run is no longer wanted")


def _run_on_worker(parcel: _Parcel, content: _Parcel | None) -> Outcome:
    task: Task = parcel.item
    if content is not None and isinstance(task.instance, FileInstance):
        task = task._replace(instance=task.instance._replace(content=content.item))
    try:
        job = _idle_jobs.pop()
    except IndexError:
        job = Job()
    try:
        job.begin(task)
        outcome = _await(job)
    except BaseException:
        job.close()
        raise
    _idle_jobs.append(job)
    return outcome


def _identify_on_worker(parcel: _Parcel) -> SolverRecord:
    return identify_afresh(*parcel.item)


class _Parcel:
    """Hides an item from Dask, which looks into tuples and strings for tasks of its own."""

    def __init__(self, item: Any) -> None:
        self.item = item

    def __call__(self) -> _Parcel:
        return self


class _Try(NamedTuple):
    task: Task
    content: Any  # the future of a file's bytes
    number: int = 1


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise ValueError("a scheduler needs Dask: install the extra 'cluster'") from None
        self._dask: Any = distributed
        self._client = self._dask.Client(address, set_as_default=False)

    def identify(self, solver: Solver, timing: str) -> SolverRecord:
        future = self._client.submit(_identify_on_worker, _Parcel((solver, timing)), pure=False)
        return future.result()  # type: ignore[no-any-return]

    def _first_tries(self, tasks: Iterable[Task]) -> Iterator[_Try]:
        instance, content = None, None
        for task in tasks:
            if task.instance != instance:
                instance, content = task.instance, None
                if isinstance(instance, FileInstance):
                    # Submitted, not scattered, so that the scheduler can replace a lost copy.
                    parcel = _Parcel(pathlib.Path(instance.path).read_bytes())
                    content = self._client.submit(parcel, pure=False)
            yield _Try(task, content)

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Outcome]]:
        waiting = self._first_tries(tasks)
        pending: dict[Any, _Try] = {}
        finished = self._dask.as_completed(loop=self._client.loop)

        def submit(attempt: _Try) -> None:
            arguments = _Parcel(attempt.task), attempt.content
            future = self._client.submit(_run_on_worker, *arguments, pure=False)
            pending[future] = attempt
            finished.add(future)

        while True:
            most_pending = 2 * sum(self._client.nthreads().values()) + 2
            while len(pending) < most_pending:
                attempt = next(waiting, None)
                if attempt is None:
                    break
                submit(attempt)
            if not pending:
                return
            future = next(finished)
            attempt = pending.pop(future)
            outcome = self._outcome(future, is_last=attempt.number == _MOST_TRIES)
            if outcome:
                yield attempt.task, outcome
            else:
                submit(attempt._replace(number=attempt.number + 1))

    def _outcome(self, future: Any, is_last: bool) -> Outcome | None:
        """The future's outcome, or None if the run should be made again."""
        try:
            outcome: Outcome = future.result()
        except (OSError, ValueError, MemoryError) as error:
            if is_last or not isinstance(error, SupervisorLost):
                raise
            return None
        except Exception as error:
            raise OSError(f"the cluster failed: {error}; run the command again to go on") from error
        result = outcome.run.result
        was_killed = result.status == "crash" and result.detail.startswith(_KILLED_FROM_OUTSIDE)
        if was_killed and not is_last:
            return None
        return outcome

    def close(self) -> None:
        self._client.close()
