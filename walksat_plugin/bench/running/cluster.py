"""Supervisors on the workers of a Dask cluster. Formulas travel as parameters or as bytes."""

from __future__ import annotations

import pathlib
from collections.abc import Iterable, Iterator
from typing import Any

from walksat_plugin.bench.instances import FileInstance
from walksat_plugin.bench.records import Run, SolverRecord
from walksat_plugin.bench.running.pool import Job
from walksat_plugin.bench.running.task import Task
from walksat_plugin.bench.solvers import Solver, identify

_idle_jobs: list[Job] = []  # of a worker; they end with it


def _run_on_worker(parcel: _Parcel, content: _Parcel | None) -> Run:
    task: Task = parcel.item
    if content is not None and isinstance(task.instance, FileInstance):
        task = task._replace(instance=task.instance._replace(content=content.item))
    try:
        job = _idle_jobs.pop()
    except IndexError:
        job = Job()
    try:
        job.begin(task)
        while not (run := job.receive()):
            pass
    except BaseException:
        job.close()
        raise
    _idle_jobs.append(job)
    return run


def _identify_on_worker(parcel: _Parcel) -> SolverRecord:
    return identify(parcel.item)


class _Parcel:
    """Dask looks into tuples and strings for tasks of its own, but not into this."""

    def __init__(self, item: Any) -> None:
        self.item = item

    def __call__(self) -> _Parcel:
        return self


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise ValueError("a scheduler needs Dask: install the extra 'cluster'") from None
        self._dask: Any = distributed
        self._client = self._dask.Client(address, set_as_default=False)

    def identify(self, solver: Solver) -> SolverRecord:
        future = self._client.submit(_identify_on_worker, _Parcel(solver), pure=False)
        return future.result()  # type: ignore[no-any-return]

    def _submissions(self, tasks: Iterable[Task]) -> Iterator[tuple[Any, Task]]:
        instance, content = None, None
        for task in tasks:
            if task.instance != instance:
                instance, content = task.instance, None
                if isinstance(instance, FileInstance):
                    # Submitted, not scattered, so that the scheduler can replace a lost copy.
                    parcel = _Parcel(pathlib.Path(instance.path).read_bytes())
                    content = self._client.submit(parcel, pure=False)
            yield self._client.submit(_run_on_worker, _Parcel(task), content, pure=False), task

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Run]]:
        submissions = self._submissions(tasks)
        pending: dict[Any, Task] = {}
        finished = self._dask.as_completed(loop=self._client.loop)
        while True:
            window = 2 * sum(self._client.nthreads().values()) + 2
            while len(pending) < window and (submission := next(submissions, None)):
                pending[submission[0]] = submission[1]
                finished.add(submission[0])
            if not pending:
                return
            future = next(finished)
            yield pending.pop(future), self._result(future)

    def _result(self, future: Any) -> Run:
        try:
            return future.result()  # type: ignore[no-any-return]
        except (OSError, ValueError, MemoryError):
            raise
        except Exception as error:
            raise OSError(f"the cluster failed: {error}; run the command again to go on") from error

    def close(self) -> None:
        self._client.close()
