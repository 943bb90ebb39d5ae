"""The life of a run's child process. It reports to its supervisor in lines of JSON."""

from __future__ import annotations

import ctypes
import gc
import io
import json
import os
import resource
import shutil
import signal
import sys
from time import monotonic, process_time
from typing import Any, NamedTuple

import psutil

from walksat_plugin._native.clauses import Values
from walksat_plugin.assignment import Assignment
from walksat_plugin.bench.solvers import Claim, InProcess
from walksat_plugin.dimacs.reader import read_dimacs
from walksat_plugin.errors import WrongModel
from walksat_plugin.formula import Formula, store_of

MEGABYTE = 2**20
SIGNAL_ON_PARENT_DEATH, ADOPT_ORPHANS = 1, 36  # PR_SET_PDEATHSIG, PR_SET_CHILD_SUBREAPER

_WARM_UP = Formula([[1, 2], [-1, 2]])
_LIBC = ctypes.CDLL(None)


def control_process(option: int, value: int) -> None:
    if sys.platform == "linux":
        _LIBC.prctl(option, *map(ctypes.c_ulong, (value, 0, 0, 0)))


def peak_bytes(usage: resource.struct_rusage) -> int:
    return usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def tell(channel: int, **facts: Any) -> None:
    os.write(channel, json.dumps(facts).encode() + b"\n")


def wrong_model_detail(clause: int) -> str:
    return f"its model leaves clause {clause + 1} unsatisfied"


class AsProcess(NamedTuple):
    """For process timing of a solver that is no program."""

    formula_file: str
    answer_file: str
    launch_seconds: float  # charged in place of the start that a program pays for


def _write_answer(claim: Claim, file: str) -> Values | None:
    model = claim.model() if claim.status else None
    with open(file, "wb") as answer:
        answer.write(b"s %r\n" % claim.status)
        answer.writelines(Assignment(model, len(model) - 1).text(True) if model else ())
    return model


def solve_in_process(
    channel: int,
    solver: InProcess,
    formula: Formula,
    seed: int,
    seconds: float,
    process: AsProcess | None,
) -> None:
    gc.disable()
    # A first call after a fork spends a millisecond on page faults, whatever the formula.
    rehearsal = solver.solve(solver.load(solver.convert(_WARM_UP)), 0, seconds)  # type: ignore[arg-type]
    if process:
        _write_answer(rehearsal, process.answer_file)
        read_dimacs(io.BytesIO(b"p cnf 1 1\n1 0\n"))
    # Converted here, not before the fork, or the solver would pay for copying the lists' pages.
    converted: Any = solver.convert(formula)
    baseline = psutil.Process().memory_info().rss
    cpu_began, began = process_time(), monotonic() - (process.launch_seconds if process else 0)
    tell(channel, began=began, cpu_began=cpu_began, baseline=baseline)
    if process:
        read_dimacs(process.formula_file)  # for the time that it takes
    try:
        loaded: Any = solver.load(converted)
        middle = monotonic()
        claim = solver.solve(loaded, seed, seconds)
    except WrongModel as error:
        tell(channel, status="wrong", detail=str(error))
        return
    model = _write_answer(claim, process.answer_file) if process else None
    ended, cpu_ended = monotonic(), process_time()
    tell(
        channel,
        ended=ended,
        load_seconds=middle - began,
        solve_seconds=ended - middle,
        cpu_seconds=cpu_ended - cpu_began + claim.helper_seconds,
        peak=peak_bytes(resource.getrusage(resource.RUSAGE_SELF)) - baseline,
        flips=claim.flips,
        conflicts=claim.conflicts,
    )
    if (
        claim.status
        and (clause := store_of(formula).first_unsatisfied(model or claim.model())) is not None
    ):
        tell(channel, status="wrong", detail=wrong_model_detail(clause))
    else:
        tell(channel, status={True: "sat", False: "unsat", None: "unknown"}[claim.status])


def run_program(channel: int, command: list[str], standard_input: str | None) -> None:
    """Spawns it and waits. An exec would put milliseconds of Python's teardown on its clock."""
    signal.signal(signal.SIGUSR2, lambda *_: os.killpg(0, signal.SIGKILL))
    control_process(SIGNAL_ON_PARENT_DEATH, signal.SIGUSR2)
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
    if standard_input is not None:
        os.dup2(os.open(standard_input, os.O_RDONLY), 0)
    path, environment = shutil.which(command[0]) or command[0], dict(os.environb)
    ignored_by_python = signal.SIGPIPE, signal.SIGXFSZ
    tell(channel, began=monotonic(), cpu_began=process_time(), is_program=True)
    began = monotonic()
    pid = os.posix_spawn(path, command, environment, setsigmask=(), setsigdef=ignored_by_python)
    _, status, usage = os.wait4(pid, 0)
    ended = monotonic()
    tell(
        channel,
        began=began,
        ended=ended,
        exit_code=os.waitstatus_to_exitcode(status),
        program_seconds=usage.ru_utime + usage.ru_stime,
        program_peak=peak_bytes(usage),
    )
