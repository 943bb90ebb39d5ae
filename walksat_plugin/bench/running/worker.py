"""A worker: the child of a supervisor in which runs are made and timed.

Forking costs milliseconds, and leaves page faults for the first run to pay. So a worker makes one
small run of a built-in solver after another, for as long as each ends normally and leaves nothing
behind.
"""

from __future__ import annotations

import ctypes
import gc
import io
import os
import shutil
import signal
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from time import monotonic, process_time
from typing import Any, NamedTuple

import psutil

from walksat_plugin._native.clauses import Values
from walksat_plugin.assignment import Assignment
from walksat_plugin.bench.in_process import REHEARSAL, Reply, stand_ins
from walksat_plugin.bench.records import Limits
from walksat_plugin.bench.running import processes
from walksat_plugin.bench.running.processes import MEGABYTE
from walksat_plugin.bench.solvers import InProcess, OwnWalk, start_helper
from walksat_plugin.dimacs.reader import read_dimacs
from walksat_plugin.errors import WrongModel
from walksat_plugin.formula import Formula, clauses_of

# A run can reuse memory that earlier runs freed, and that part of its use does not show as growth.
_MOST_RETAINED_BYTES = 4 * MEGABYTE
_FIRST_WARM_UP_ROUNDS = 10  # a new worker still has pages to copy, and bytecode to specialise
UNTIMED_SECONDS = 300  # users' code may never return, so what it does off the clock has a limit too

Facts = dict[str, Any]  # what a worker reports when a run has ended


class Board(ctypes.Structure):
    """A run's state, in memory that the worker shares with its supervisor.

    A message would wake the supervisor up, at the cost of the run's time.
    """

    _fields_ = (
        ("began", ctypes.c_double),  # 0 until the clock starts
        ("loaded", ctypes.c_double),  # 0 until an in-process solver has taken in the clauses
        ("ended", ctypes.c_double),  # 0 until it stops
        ("cpu_began", ctypes.c_double),  # of the worker and all its descendants
        ("baseline", ctypes.c_int64),  # resident bytes that are not the run's; -1 until known
        ("allowed_until", ctypes.c_double),  # the deadline for untimed work; 0 if there is none
        ("is_rehearsing", ctypes.c_bool),  # set only while users' code is rehearsed
    )

    def clear(self) -> None:
        self.began = 0.0
        self.loaded = 0.0
        self.ended = 0.0
        self.cpu_began = 0.0
        self.baseline = -1
        self.allowed_until = 0.0
        self.is_rehearsing = False


class AsProcess(NamedTuple):
    """What is needed to time an in-process solver as if it were a program."""

    formula_file: str
    answer_file: str
    launch_seconds: float  # charged in place of the start that a program pays for


class Order(NamedTuple):
    """One run of an in-process solver."""

    solver: InProcess
    formula: Formula
    seed: int
    limits: Limits
    process: AsProcess | None


def wrong_model_detail(clause: int) -> str:
    return f"its model leaves clause {clause + 1} unsatisfied"


def _write_answer(reply: Reply, file: str) -> Values | None:
    model = reply.model() if reply.status else None
    with open(file, "wb") as answer:
        answer.write(b"s %r\n" % reply.status)
        if model:
            answer.writelines(Assignment(model, len(model) - 1).text(True))
    return model


def _on_the_clock(
    board: Board, solver: InProcess, prepared: Any, process: AsProcess | None
) -> tuple[Reply, Values | None, object]:
    """Also returns any model that was written, and what was loaded, whose freeing is not timed."""
    head_start = process.launch_seconds if process else 0
    board.began = monotonic() - head_start
    if process:
        read_dimacs(process.formula_file)  # for the time that it takes
    loaded: Any = solver.load(prepared)
    board.loaded = monotonic()
    reply = solver.solve(loaded)
    model = _write_answer(reply, process.answer_file) if process else None
    board.ended = monotonic()
    return reply, model, loaded


def warm_up(solver: InProcess, rehearsals: Sequence[Any]) -> None:
    """Takes the very path of a run, on what `prepare_rehearsal` has given."""
    for prepared in rehearsals:
        _on_the_clock(Board(), solver, prepared, None)


def rehearse(solver: InProcess, process: AsProcess | None) -> None:
    """Maps the solver's code and starts its helper, neither of which is part of a run."""
    if isinstance(solver, OwnWalk) and solver.fallback:
        start_helper(solver.fallback)
    prepared: Any = solver.prepare_rehearsal(REHEARSAL)
    loaded: Any = solver.load(prepared)
    reply = solver.solve(loaded)
    if process:
        _write_answer(reply, process.answer_file)
        read_dimacs(io.BytesIO(b"p cnf 1 1\n1 0\n"))


def _end_everything(*_: object) -> None:
    processes.kill_descendants(os.getpid())
    os.killpg(0, signal.SIGKILL)


class Worker:
    channel: Connection  # to the process that watches it

    def __init__(self, board: Board) -> None:
        self.board = board
        self._memory = processes.OwnMemory()
        self._helpers: list[psutil.Process] = []  # in which a fallback searches
        self._first_baseline = 0  # the resident bytes before the first run; 0 until then
        self._environment: dict[bytes, bytes] | None = None

    def serve(self, request: Request, channel: Connection) -> None:
        self.channel = channel
        gc.disable()
        while True:
            channel.send(request(self))
            request = channel.recv()

    def _resident_bytes(self) -> int:
        return self._memory.resident_bytes() + processes.resident_bytes(self._helpers)

    def _find_helpers(self) -> None:
        if not processes.has_children():
            self._helpers = []
        elif not self._helpers or not all(helper.is_running() for helper in self._helpers):
            self._helpers = processes.descendants(os.getpid())

    def confined(self, cores: set[int], request: Request) -> Facts:
        """Makes a run in which a walk and its fallback share these cores."""
        before = os.sched_getaffinity(0)
        for pid in (0, *(helper.pid for helper in self._helpers)):
            with suppress(ProcessLookupError):
                os.sched_setaffinity(pid, cores)
        try:
            return request(self)
        finally:
            os.sched_setaffinity(0, before)

    def solve(self, order: Order) -> Facts:
        """Makes a run of a built-in solver."""
        solver, formula, _, _, process = order
        is_first_run = not self._first_baseline
        if is_first_run or self._helpers:
            rehearse(solver, process)
        warm_ups = []
        if not process:
            warm_ups = [solver.prepare_rehearsal(easy) for easy in stand_ins(formula)]
        if is_first_run:
            warm_ups *= _FIRST_WARM_UP_ROUNDS
        return self.measure(order, partial(warm_up, solver, warm_ups))

    def measure(self, order: Order, last_step: Callable[[], None]) -> Facts:
        """Calls the solver on the formula once. `last_step` comes right before the clock starts."""
        prepared = order.solver.prepare(order.formula, order.seed, order.limits.seconds)
        self._find_helpers()
        self.board.baseline = self._resident_bytes()
        self._first_baseline = self._first_baseline or self.board.baseline
        earlier_peak = processes.own_peak_bytes()
        try:
            facts = self._timed(order, prepared, last_step)
        except WrongModel as error:
            self.board.ended = self.board.ended or monotonic()
            return {"status": "wrong", "detail": str(error)}
        peak = processes.own_peak_bytes()
        if peak > earlier_peak:
            facts["peak"] = max(facts["peak"], peak - self.board.baseline)
        del prepared
        retained = self._resident_bytes() - self._first_baseline
        can_go_on = facts["status"] != "wrong" and retained < _MOST_RETAINED_BYTES
        return facts | {"can_go_on": can_go_on}

    def _timed(self, order: Order, prepared: Any, last_step: Callable[[], None]) -> Facts:
        solver, formula, _, _, process = order
        board = self.board
        descendants_cpu = processes.children_seconds() + processes.live_seconds(self._helpers)
        last_step()
        cpu_began = process_time()
        board.cpu_began = cpu_began + descendants_cpu
        reply, model, _loaded = _on_the_clock(board, solver, prepared, process)
        facts = {
            "cpu_seconds": process_time() - cpu_began + reply.helper_seconds,
            "load_seconds": board.loaded - board.began,
            "solve_seconds": board.ended - board.loaded,
            "flips": reply.flips,
            "conflicts": reply.conflicts,
            "status": {True: "sat", False: "unsat", None: "unknown"}[reply.status],
            "peak": self._resident_bytes() - board.baseline,
        }
        if reply.status:
            board.allowed_until = board.ended + UNTIMED_SECONDS  # a user's `get_model` may hang
            clause = clauses_of(formula).first_unsatisfied(model or reply.model())
            if clause is not None:
                facts |= {"status": "wrong", "detail": wrong_model_detail(clause)}
        return facts

    def spawn(self, command: list[str], standard_input: str | None) -> Facts:
        """Runs a program. An exec would put milliseconds of Python's teardown on its clock."""
        if self._environment is None:
            self._environment = dict(os.environb)
            signal.signal(signal.SIGUSR2, _end_everything)
            processes.control_process(processes.SIGNAL_ON_PARENT_DEATH, signal.SIGUSR2)
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
        with open(standard_input or os.devnull, "rb", buffering=0) as file:
            os.dup2(file.fileno(), 0)
        for descriptor in (1, 2):  # the previous program may have made them non-blocking
            os.set_blocking(descriptor, True)
        board = self.board
        path = shutil.which(command[0]) or command[0]
        ignored_by_python = (signal.SIGPIPE, signal.SIGXFSZ)
        earlier_cpu = processes.children_seconds()
        board.baseline = 0
        board.cpu_began = process_time() + earlier_cpu
        board.began = monotonic()
        pid = os.posix_spawn(
            path, command, self._environment, setsigmask=(), setsigdef=ignored_by_python
        )
        _, status, usage = os.wait4(pid, 0)
        board.ended = monotonic()
        facts: Facts = {
            "exit_code": os.waitstatus_to_exitcode(status),
            "can_go_on": not processes.has_children() and processes.CAN_ADOPT_ORPHANS,
            "cpu_seconds": processes.children_seconds() - earlier_cpu,
        }
        # The kernel's peak includes what the program inherited, so only a higher one is its own.
        if processes.peak_bytes(usage) > processes.own_peak_bytes() + 4 * MEGABYTE:
            facts["peak"] = processes.peak_bytes(usage)
        return facts


Request = Callable[[Worker], Facts]
