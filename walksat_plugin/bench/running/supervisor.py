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
from functools import cached_property, partial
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
from walksat_plugin.bench.running.template import run_users_code
from walksat_plugin.bench.running.worker import AsProcess, Order, Request
from walksat_plugin.bench.solvers import InProcess, OwnWalk, Program, PysatSolver, code_of
from walksat_plugin.bench.user_solvers import UserClass, UserFunction
from walksat_plugin.bench.versions import Fingerprint, identify
from walksat_plugin.dimacs.writer import write_dimacs
from walksat_plugin.formula import Formula, clauses_of

_IDLE_LAUNCHES = 9
_MOST_SENT_LITERALS = 10**5  # a larger formula gets a new worker, which inherits it
_MOST_LITERALS_FOR_A_TEMPLATE = 10**7  # a new one would import and compile again


def _worker_kind(solver: InProcess) -> str:
    """Names the code that the solver runs. Only solvers of one kind share a worker."""
    if isinstance(solver, OwnWalk | UserFunction | UserClass) and solver.code:
        # Numba compiles anew for an option of another type, and for other text.
        options = [(k, v if isinstance(v, str) else type(v)) for k, v in solver.code_options]
        return f"{solver.code.digest} {options}"
    if isinstance(solver, PysatSolver):
        return solver.text
    if isinstance(solver, OwnWalk):
        if solver.shares_a_core:
            return f"ours, with {solver.fallback} on one core"
        return f"ours, with {solver.fallback}"
    return "rivals"


class _Supervisor:
    def __init__(self, driver: Connection, monitor: Monitor, folder: str) -> None:
        self._driver = driver
        self._monitor = monitor
        self._file = os.path.join(folder, "formula.cnf")
        self._result = os.path.join(folder, "result.txt")
        self._proof = os.path.join(folder, "proof")
        self._loaded: tuple[str, Formula, InstanceRecord] | None = None
        self._is_small = False  # whether the formula may be sent to an idle worker
        self._unrehearsed: set[str] = set()  # users' solvers whose rehearsal did harm
        self._cores: set[int] | None = None  # to which the run under way is confined
        self._sent_records: dict[str, dict[str, object]] = {}  # each solver's, as the driver has it

    def _confined(self, request: Request) -> Request:
        if self._cores:
            return methodcaller("confined", self._cores, request)
        return request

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
        result_file = self._result if program.uses("{result}") else None
        output = ProgramOutput(formula, result_file)
        command = self._command(program, task)
        standard_input = None if program.uses("{file}") else self._file
        ending = self._spawn(command, task.limits, output.add, standard_input)
        output.finish()
        result = measure(ending, task.limits, output)
        is_puzzling = result.detail and result.status in ("unknown", "crash")
        if is_puzzling:
            return result, output.tail(ending.errors)
        return result, ""

    def _run_users_code(self, order: Order) -> Ending:
        kind = _worker_kind(order.solver)
        request = partial(run_users_code, order, kind not in self._unrehearsed)
        may_reuse = clauses_of(order.formula).size <= _MOST_LITERALS_FOR_A_TEMPLATE
        ending = self._monitor.run(kind, self._confined(request), order.limits, may_reuse)
        if "refusal" in ending.facts:
            raise ValueError(ending.facts["refusal"])
        if "ending" in ending.facts:  # of the fork that has made the run
            ending = ending.facts["ending"]
        if ending.was_rehearsing:
            self._unrehearsed.add(kind)
            return self._run_users_code(order)
        return ending

    def _run_in_process(
        self, solver: InProcess, formula: Formula, task: Task
    ) -> tuple[Measurement, str]:
        process = None
        if task.timing == "process":
            process = AsProcess(self._file, self._result, self._launch_seconds)
        order = Order(solver, formula, task.seed, task.limits, process)
        if code_of(solver):
            ending = self._run_users_code(order)
        else:
            request = methodcaller("solve", order)
            kind = _worker_kind(solver)
            ending = self._monitor.run(kind, self._confined(request), task.limits, self._is_small)
        return measure(ending, task.limits, None), ending.facts.get("traceback", "")

    def _run(self, task: Task) -> Outcome:
        is_new_formula = False
        if self._loaded is None or self._loaded[0] != task.instance.key:
            self._loaded = None  # so that two formulas are never held at once
            self._loaded = (task.instance.key, *task.instance.load())
            is_new_formula = True
        _, formula, record = self._loaded
        self._is_small = clauses_of(formula).size <= _MOST_SENT_LITERALS
        solver = task.solver
        identity = identify(solver, task.timing)
        # The driver needs both records to store a crash if the solver kills this process. Waking
        # the driver costs time, so they are sent only when one has changed.
        if is_new_formula or self._sent_records.get(solver.name) != identity._asdict():
            self._sent_records[solver.name] = identity._asdict()
            self._driver.send((record, identity))
        launch = None
        written = []
        if identity.timing == "process":
            launch = self._launch_seconds
            write_dimacs(formula, self._file)  # afresh: the last program may have changed it
        if isinstance(solver, Program):
            files = Fingerprint(solver)
            result, output = self._run_program(solver, formula, task)
            written = files.written_since()
            identity = identity._replace(version=files.version(written))
        elif isinstance(solver, OwnWalk) and task.timing == "process" and not solver.code:
            program = solver.as_program(task.limits.seconds)
            result, output = self._run_program(program, formula, task)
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
        is_proof_accepted = run.proof_checked and run.is_solved
        if is_proof_accepted:
            return Outcome(run, written, "a proof")
        return Outcome(run, written)

    def _with_proof_checked(self, run: Run, command: list[str], formula: Formula) -> Run:
        assert run.limits is not None
        write_dimacs(formula, self._file)  # afresh: the solver may have changed it
        if not os.path.lexists(self._proof):  # a missing proof is checked as an empty one
            Path(self._proof).touch()
        output = CheckerOutput()
        limits = checking_limits(run.limits)
        ending = self._spawn(command, limits, output.printed.add, on_errors=output.errors.add)
        return output.judged(run, ending)

    def serve(self) -> None:
        while True:
            task = self._driver.recv()
            try:
                shares_a_core = isinstance(task.solver, OwnWalk) and task.solver.shares_a_core
                reservation = reserved_core() if shares_a_core else nullcontext()
                with reservation as self._cores:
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
