"""Supervisors on this machine, seen from the driver."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from multiprocessing.connection import Connection, Pipe, wait
from time import monotonic

from walksat_plugin.bench.records import InstanceRecord, Measurement, Run, SolverRecord
from walksat_plugin.bench.running.machine import describe_machine
from walksat_plugin.bench.running.task import Outcome, Task
from walksat_plugin.bench.solvers import Solver
from walksat_plugin.bench.versions import identify_afresh

_START = (
    "import sys; sys.path[:] = sys.argv[2:];"
    "from walksat_plugin.bench.running.supervisor import main; main(int(sys.argv[1]))"
)
SUPERVISOR_KILLED = "its supervisor was killed"


def _environment() -> dict[str, str]:
    same_order_of_sets = {"PYTHONHASHSEED": "0"}  # in every job, for users' code
    one_core = {"WALKSAT_SETUP_THREADS": "1"}  # like other solvers
    return same_order_of_sets | dict(os.environ) | one_core


class SupervisorLost(OSError):
    pass


class Job:
    """One supervisor, started when it is first needed and again if it is lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._loaded: tuple[str, InstanceRecord] | None = None  # its instance's key and record
        self._solvers: dict[str, SolverRecord] = {}

    def _start(self) -> None:
        self._loaded = None
        self.connection, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START, str(theirs.fileno()), *sys.path],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                pass_fds=[theirs.fileno()],
                start_new_session=True,
                env=_environment(),
            )

    def begin(self, task: Task) -> None:
        if self._process is None or self._process.poll() is not None:
            self._start()
        self.task = task
        self._began = monotonic()
        self.connection.send(task)

    def receive(self) -> Outcome | None:
        """Takes one message, and returns the run's outcome, or None if the run is not over."""
        try:
            message = self.connection.recv()
        except (EOFError, ConnectionError):
            self.close()
            solver = self._solvers.get(self.task.solver.name)
            key, instance = self._loaded or (None, None)
            if solver is None or instance is None or key != self.task.instance.key:
                raise SupervisorLost(
                    "a supervisor died while loading a formula; out of memory?"
                ) from None
            result = Measurement("crash", monotonic() - self._began, detail=SUPERVISOR_KILLED)
            run = Run(instance, solver, self.task.seed, describe_machine(), result)
            return Outcome(run._replace(limits=self.task.limits), [])
        if isinstance(message, Exception):
            raise message
        if isinstance(message, Outcome):
            return message
        instance_record, solver_record = message  # the run is about to begin
        self._loaded = self.task.instance.key, instance_record
        self._began = monotonic()
        self._solvers[self.task.solver.name] = solver_record
        return None

    def close(self) -> None:
        if self._process is not None:
            self.connection.close()
            self._process.wait()
            self._process = None


class Pool:
    def __init__(self, jobs: int) -> None:
        self._jobs = [Job() for _ in range(jobs)]

    def identify(self, solver: Solver, timing: str) -> SolverRecord:
        return identify_afresh(solver, timing)

    def run(self, tasks: Iterable[Task]) -> Iterator[tuple[Task, Outcome]]:
        waiting = iter(tasks)
        idle = list(self._jobs)
        busy: dict[Connection, Job] = {}
        while True:
            while idle:
                task = next(waiting, None)
                if task is None:
                    break
                job = idle.pop()
                job.begin(task)
                busy[job.connection] = job
            if not busy:
                return
            ready = set(busy)
            if len(busy) > 1:  # a single job can do its waiting in `receive`
                ready = ready & set(wait(list(busy)))
            for connection in ready:
                job = busy[connection]
                outcome = job.receive()
                if outcome:
                    idle.append(busy.pop(connection))
                    yield job.task, outcome

    def close(self) -> None:
        for job in self._jobs:
            job.close()
