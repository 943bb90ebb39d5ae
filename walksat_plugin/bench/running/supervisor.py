"""A small process that makes runs, one at a time, for as long as its driver lives.

It has its own session, so it outlasts whatever kills the driver, and then ends the run under way.
It keeps the last formula loaded.
"""

from __future__ import annotations

import os
import signal
import statistics
import sys
import tempfile
from contextlib import suppress
from functools import cached_property, partial
from multiprocessing.connection import Connection

from walksat_plugin.bench.records import InstanceRecord, Limits, Measurement, Run
from walksat_plugin.bench.running import child
from walksat_plugin.bench.running.machine import describe_machine
from walksat_plugin.bench.running.output import ProgramOutput
from walksat_plugin.bench.running.task import Outcome, Task
from walksat_plugin.bench.running.verdict import measure
from walksat_plugin.bench.running.watch import DriverGone, Watcher
from walksat_plugin.bench.solvers import InProcess, OwnWalk, Program
from walksat_plugin.bench.versions import Fingerprint, identify
from walksat_plugin.dimacs.writer import write_dimacs
from walksat_plugin.formula import Formula

_IDLE_LAUNCHES = 9


class _Supervisor:
    def __init__(self, driver: Connection, folder: str) -> None:
        self._driver = driver
        self._watcher = Watcher(driver.fileno())
        self._file = os.path.join(folder, "formula.cnf")
        self._result = os.path.join(folder, "result.txt")
        self._loaded: tuple[str, Formula, InstanceRecord] | None = None

    @cached_property
    def _launch_seconds(self) -> float:
        """What a program that does nothing is timed at."""
        body, limits = (
            partial(child.run_program, command=["true"], standard_input=None),
            Limits(60),
        )
        endings = (self._watcher.run(body, limits, None) for _ in range(_IDLE_LAUNCHES))
        return statistics.median(measure(ending, limits, None).seconds for ending in endings)

    def _run_program(
        self, program: Program, formula: Formula, task: Task
    ) -> tuple[Measurement, str]:
        with suppress(FileNotFoundError):
            os.unlink(self._result)
        output = ProgramOutput(formula, self._result if program.uses("{result}") else None)
        body = partial(
            child.run_program,
            command=program.command(self._file, task.seed, self._result),
            standard_input=None if program.uses("{file}") else self._file,
        )
        ending = self._watcher.run(body, task.limits, output.add)
        output.finish()
        result = measure(ending, task.limits, output)
        is_puzzling = result.detail and result.status in ("unknown", "crash")
        return result, output.tail(ending.errors) if is_puzzling else ""

    def _run_in_process(self, solver: InProcess, formula: Formula, task: Task) -> Measurement:
        process = None
        if task.timing == "process":
            process = child.AsProcess(self._file, self._result, self._launch_seconds)
        body = partial(
            child.solve_in_process,
            solver=solver,
            formula=formula,
            seed=task.seed,
            seconds=task.limits.seconds,
            process=process,
        )
        return measure(self._watcher.run(body, task.limits, None), task.limits, None)

    def _run(self, task: Task) -> Outcome:
        if self._loaded is None or self._loaded[0] != task.instance.key:
            self._loaded = None  # so that two formulas are never held at once
            self._loaded = task.instance.key, *task.instance.load()
        _, formula, record = self._loaded
        solver, identity = task.solver, identify(task.solver, task.timing)
        self._driver.send((record, identity))  # in case the solver takes this process with it
        launch, output, written = None, "", []
        if identity.timing == "process":
            launch = self._launch_seconds
            write_dimacs(formula, self._file)  # afresh: the last program may have changed it
        if isinstance(solver, Program):
            files = Fingerprint(solver)
            result, output = self._run_program(solver, formula, task)
            identity = identity._replace(version=files.version(written := files.written_since()))
        elif isinstance(solver, OwnWalk) and task.timing == "process":
            result, output = self._run_program(
                solver.as_program(task.limits.seconds), formula, task
            )
        else:
            result = self._run_in_process(solver, formula, task)
        facts = record, identity, task.seed, describe_machine(), result
        return Outcome(
            Run(*facts, limits=task.limits, launch_seconds=launch, output=output), written
        )

    def serve(self) -> None:
        while True:
            task = self._driver.recv()
            try:
                reply: Outcome | Exception = self._run(task)
            except (OSError, ValueError, MemoryError) as error:
                reply = error
            self._driver.send(reply)


def main(descriptor: int) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with (
        suppress(EOFError, ConnectionError, DriverGone),
        tempfile.TemporaryDirectory(prefix="walksat-") as folder,
    ):
        _Supervisor(Connection(descriptor), folder).serve()
