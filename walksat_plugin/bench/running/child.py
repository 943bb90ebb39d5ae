"""The life of a run's child process. It reports to its supervisor in lines of JSON."""

from __future__ import annotations

import ctypes
import gc
import json
import os
import resource
import signal
import sys
from time import monotonic, process_time
from typing import Any

import psutil

from walksat_plugin.bench.solvers import InProcess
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


def solve_in_process(
    channel: int, solver: InProcess, formula: Formula, seed: int, seconds: float
) -> None:
    gc.disable()
    # A first call after a fork spends a millisecond on page faults, whatever the formula.
    solver.solve(solver.load(solver.convert(_WARM_UP)), 0, seconds)  # type: ignore[arg-type]
    # Converted here, not before the fork, or the solver would pay for copying the lists' pages.
    converted: Any = solver.convert(formula)
    baseline = psutil.Process().memory_info().rss
    cpu_began, began = process_time(), monotonic()
    tell(channel, began=began, cpu_began=cpu_began, baseline=baseline)
    try:
        loaded: Any = solver.load(converted)
        middle = monotonic()
        claim = solver.solve(loaded, seed, seconds)
    except WrongModel as error:
        tell(channel, status="wrong", detail=str(error))
        return
    ended, cpu_ended = monotonic(), process_time()
    tell(
        channel,
        ended=ended,
        load_seconds=middle - began,
        solve_seconds=ended - middle,
        cpu_seconds=cpu_ended - cpu_began,
        peak=peak_bytes(resource.getrusage(resource.RUSAGE_SELF)) - baseline,
        flips=claim.flips,
        conflicts=claim.conflicts,
    )
    if claim.status and (clause := store_of(formula).first_unsatisfied(claim.model())) is not None:
        tell(channel, status="wrong", detail=wrong_model_detail(clause))
    else:
        tell(channel, status={True: "sat", False: "unsat", None: "unknown"}[claim.status])


def become_program(channel: int, command: list[str], standard_input: str | None) -> None:
    if standard_input is not None:
        os.dup2(os.open(standard_input, os.O_RDONLY), 0)
    for number in (signal.SIGPIPE, signal.SIGXFSZ):  # which Python ignores
        signal.signal(number, signal.SIG_DFL)
    tell(channel, began=monotonic(), cpu_began=process_time(), baseline=0)
    os.execvp(command[0], command)
