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
from collections.abc import Callable
from contextlib import closing, nullcontext, suppress
from functools import cached_property
from multiprocessing.connection import Connection
from operator import methodcaller
from pathlib import Path

from walksat_plugin._native.propagator import Propagator
from walksat_plugin._version import __version__
from walksat_plugin.bench.records import InstanceRecord, Limits, Measurement, Run
from walksat_plugin.bench.running.machine import describe_machine
from walksat_plugin.bench.running.monitor import PROGRAMS, DriverGone, Ending, Monitor
from walksat_plugin.bench.running.outcome import measure
from walksat_plugin.bench.running.output import ProgramOutput
from walksat_plugin.bench.running.processes import reserved_core
from walksat_plugin.bench.running.proofs import CheckerOutput, checking_limits
from walksat_plugin.bench.running.task import Outcome, Task
from walksat_plugin.bench.running.worker import AsProcess, Request
from walksat_plugin.bench.solvers import InProcess, OwnWalk, Program, PysatSolver, code_of
from walksat_plugin.bench.versions import Fingerprint, identify
from walksat_plugin.dimacs.writer import write_dimacs
from walksat_plugin.formula import Formula, clauses_of

_IDLE_LAUNCHES = 9
_MOST_SENT_LITERALS = 10**5  # a larger formula gets a new worker, which inherits it


def _library(solver: InProcess) -> str:
    if code := code_of(solver):
        return f"{solver.text} {code.digest}"
    if isinstance(solver, PysatSolver):
        return solver.text
    if isinstance(solver, OwnWalk):
        return f"ours, with {solver.fallback}" + " on one core" * solver.shares_a_core
    return "rivals"


class _Supervisor:
    def __init__(self, driver: Connection, monitor: Monitor, folder: str) -> None:
        self._driver, self._monitor = driver, monitor
        self._file = os.path.join(folder, "formula.cnf")
        self._result = os.path.join(folder, "result.txt")
        self._proof = os.path.join(folder, "proof")
        self._loaded: tuple[str, Formula, InstanceRecord] | None = None
        self._is_small = False
        self._unrehearsed: set[str] = set()  # users' solvers whose rehearsal hangs or crashes
        self._cores: set[int] | None = None  # to which the run under way is confined
        self._told: dict[str, dict[str, object]] = {}  # each solver's record, as the driver has it

    def _confined(self, request: Request) -> Request:
        return methodcaller("confined", self._cores, request) if self._cores else request

    def _spawn(
        self,
        command: list[str],
        limits: Limits,
        on_output: Callable[[bytes], None] | None = None,
        standard_input: str | None = None,
        on_errors: Callable[[bytes], None] | None = None,
    ) -> Ending:
        request = methodcaller("spawn", command, standard_input)
        return self._monitor.run(
            PROGRAMS, self._confined(request), limits, self._is_small, on_output, on_errors
        )

    @cached_property
    def _launch_seconds(self) -> float:
        """What a program that does nothing is timed at."""
        launches = (self._spawn(["true"], Limits(60)) for _ in range(_IDLE_LAUNCHES))
        return statistics.median(ending.seconds for ending in launches)

    def _command(self, program: Program, task: Task) -> list[str]:
        files = {"file": self._file, "result": self._result, "proof": self._proof}
        return program.command(seed=str(task.seed), name=task.instance.name, **files)

    def _run_program(
        self, program: Program, formula: Formula, task: Task
    ) -> tuple[Measurement, str]:
        for path in (self._result, self._proof):
            with suppress(FileNotFoundError):
                os.unlink(path)
        output = ProgramOutput(formula, self._result if program.uses("{result}") else None)
        command = self._command(program, task)
        piped = None if program.uses("{file}") else self._file
        ending = self._spawn(command, task.limits, output.add, piped)
        output.finish()
        result = measure(ending, task.limits, output)
        is_puzzling = result.detail and result.status in ("unknown", "crash")
        return result, output.tail(ending.errors) if is_puzzling else ""

    def _run_in_process(
        self, solver: InProcess, formula: Formula, task: Task
    ) -> tuple[Measurement, str]:
        process = None
        if task.timing == "process":
            process = AsProcess(self._file, self._result, self._launch_seconds)
        kind, arguments = (
            _library(solver),
            (solver, formula, task.seed, task.limits.seconds, process),
        )
        request = methodcaller("solve", *arguments)
        if code_of(solver):
            rehearses = kind not in self._unrehearsed
            request = methodcaller("solve_with_users_code", rehearses, *arguments)
        ending = self._monitor.run(kind, self._confined(request), task.limits, self._is_small)
        if ending.was_rehearsing:
            self._unrehearsed.add(kind)
            return self._run_in_process(solver, formula, task)
        return measure(ending, task.limits, None), ending.facts.get("traceback", "")

    def _run(self, task: Task) -> Outcome:
        is_new = False
        if self._loaded is None or self._loaded[0] != task.instance.key:
            self._loaded = None  # so that two formulas are never held at once
            self._loaded, is_new = (task.instance.key, *task.instance.load()), True
        _, formula, record = self._loaded
        self._is_small = clauses_of(formula).size <= _MOST_SENT_LITERALS
        solver, identity = task.solver, identify(task.solver, task.timing)
        # In case the solver takes this process with it. Waking the driver costs time, so it is
        # told only what is new.
        if is_new or self._told.get(solver.name) != identity._asdict():
            self._told[solver.name] = identity._asdict()
            self._driver.send((record, identity))
        launch, output, written = None, "", []
        if identity.timing == "process":
            launch = self._launch_seconds
            write_dimacs(formula, self._file)  # afresh: the last program may have changed it
        if isinstance(solver, Program):
            files = Fingerprint(solver)
            result, output = self._run_program(solver, formula, task)
            identity = identity._replace(version=files.version(written := files.written_since()))
        elif isinstance(solver, OwnWalk) and task.timing == "process" and not solver.code:
            result, output = self._run_program(
                solver.as_program(task.limits.seconds), formula, task
            )
        else:
            result, output = self._run_in_process(solver, formula, task)
        facts = record, identity, task.seed, describe_machine(), result
        run = Run(
            *facts, limits=task.limits, launch_seconds=launch, output=output, timed_by=__version__
        )
        if result.status != "unsat":
            return Outcome(run, written)
        if task.checker and task.wants_proof:
            run = self._with_proof_checked(run, self._command(task.checker, task), formula)
        if Propagator().refutes(clauses_of(formula)):
            return Outcome(run, written, "unit propagation")
        return Outcome(run, written, "a proof" if run.proof_checked and run.is_solved else "")

    def _with_proof_checked(self, run: Run, command: list[str], formula: Formula) -> Run:
        assert run.limits is not None
        write_dimacs(formula, self._file)  # afresh: the solver may have changed it
        if not os.path.lexists(self._proof):  # it is judged as an empty one
            Path(self._proof).touch()
        output, limits = CheckerOutput(), checking_limits(run.limits)
        ending = self._spawn(command, limits, output.printed.add, on_errors=output.errors.add)
        return output.judged(run, ending)

    def serve(self) -> None:
        while True:
            task = self._driver.recv()
            try:
                is_pair = isinstance(task.solver, OwnWalk) and task.solver.shares_a_core
                with reserved_core() if is_pair else nullcontext() as self._cores:
                    reply: Outcome | Exception = self._run(task)
            except (OSError, ValueError, MemoryError) as error:
                reply = error
            self._driver.send(reply)


def main(descriptor: int) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with (
        suppress(EOFError, ConnectionError, DriverGone),
        tempfile.TemporaryDirectory(prefix="walksat-") as folder,
        closing(Monitor(descriptor)) as monitor,
    ):
        _Supervisor(Connection(descriptor), monitor, folder).serve()
