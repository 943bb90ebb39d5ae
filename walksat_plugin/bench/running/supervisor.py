"""A small process that makes runs, one at a time, for as long as its driver lives.

It has its own session, so it outlasts whatever kills the driver, and then ends the run under way.
It keeps the last formula loaded.
"""

from __future__ import annotations

import os
import signal
import sys
import tempfile
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection

from walksat_plugin.bench.records import InstanceRecord, Run
from walksat_plugin.bench.running import child
from walksat_plugin.bench.running.machine import describe_machine
from walksat_plugin.bench.running.task import Task
from walksat_plugin.bench.running.verdict import ProgramOutput, measure
from walksat_plugin.bench.running.watch import DriverGone, Watcher
from walksat_plugin.bench.solvers import Program, identify
from walksat_plugin.dimacs.writer import write_dimacs
from walksat_plugin.formula import Formula


class _Supervisor:
    def __init__(self, driver: Connection, folder: str) -> None:
        self._driver = driver
        self._watcher = Watcher(driver.fileno())
        self._file = os.path.join(folder, "formula.cnf")
        self._loaded: tuple[str, Formula, InstanceRecord] | None = None

    def _run(self, task: Task) -> Run:
        if self._loaded is None or self._loaded[0] != task.instance.key:
            self._loaded = None  # so that two formulas are never held at once
            self._loaded = task.instance.key, *task.instance.load()
        _, formula, record = self._loaded
        solver, identity = task.solver, identify(task.solver)
        self._driver.send((record, identity))  # in case the solver takes this process with it
        if isinstance(solver, Program):
            write_dimacs(formula, self._file)  # afresh: the last program may have changed it
            output = ProgramOutput(formula)
            body = partial(
                child.become_program,
                command=solver.command(self._file, task.seed),
                standard_input=self._file if solver.reads_standard_input else None,
            )
        else:
            output = None
            given = {"formula": formula, "seed": task.seed, "seconds": task.limits.seconds}
            body = partial(child.solve_in_process, solver=solver, **given)  # type: ignore[arg-type]
        ending = self._watcher.run(body, task.limits, output.add if output else None)
        return Run(
            record, identity, task.seed, describe_machine(), measure(ending, task.limits, output)
        )

    def serve(self) -> None:
        while True:
            task = self._driver.recv()
            try:
                reply: Run | Exception = self._run(task)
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
