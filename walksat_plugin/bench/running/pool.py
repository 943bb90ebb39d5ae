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


class SupervisorLost(OSError):
    pass


class Job:
    """One supervisor, started when it is first needed and again if it is lost."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._loaded: tuple[str, InstanceRecord] | None = None  # with its key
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
                env=os.environ | {"WALKSAT_SETUP_THREADS": "1"},  # one core, like its rivals
            )

    def begin(self, task: Task) -> None:
        if self._process is None or self._process.poll() is not None:
            self._start()
        self.task, self._began = task, monotonic()
        self.connection.send(task)

    def receive(self) -> Outcome | None:
        """Takes one message; None if the run is not over."""
        try:
            message = self.connection.recv()
        except (EOFError, ConnectionError):
            self.close()
            solver = self._solvers.get(self.task.solver.name)
            if not (solver and self._loaded and self._loaded[0] == self.task.instance.key):
                raise SupervisorLost(
                    "a supervisor died while loading a formula; out of memory?"
                ) from None
            result = Measurement("crash", monotonic() - self._began, detail=SUPERVISOR_KILLED)
            run = Run(self._loaded[1], solver, self.task.seed, describe_machine(), result)
            return Outcome(run._replace(limits=self.task.limits), [])
        if isinstance(message, Exception):
            raise message
        if isinstance(message, Outcome):
            return message
        self._loaded, self._began = (self.task.instance.key, message[0]), monotonic()
        self._solvers[self.task.solver.name] = message[1]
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
        waiting, idle = iter(tasks), list(self._jobs)
        busy: dict[Connection, Job] = {}
        while True:
            while idle and (task := next(waiting, None)):
                (job := idle.pop()).begin(task)
                busy[job.connection] = job
            if not busy:
                return
            for connection in set(busy) & set(wait(list(busy)) if len(busy) > 1 else busy):
                if run := (job := busy[connection]).receive():
                    idle.append(busy.pop(connection))
                    yield job.task, run

    def close(self) -> None:
        for job in self._jobs:
            job.close()
